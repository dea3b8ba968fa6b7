"""Fisher's exact test, which conditions on the total number with the outcome."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.design.hypothesis import Tail
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.normal import NormalStatistic, Score
from assurance.power.proportions import Statistic, pooled

_REACH = 14
"""A count that is further than this many of the largest possible SDs from its mean is taken as impossible."""
_TIE = 1 + 1e-7
"""Two tables are equally likely if their probabilities are within this factor, which allows for rounding."""


def _no_more_likely(chances: Array) -> Array:
    """Return, for each table in a row, the sum of the row's probabilities that are no greater than its own."""
    order = np.argsort(chances, axis=1)
    rising = np.take_along_axis(chances, order, axis=1)
    sums = np.cumsum(rising, axis=1)
    sums[:, :-1] += rising[:, 1:] * (rising[:, 1:] <= _TIE * rising[:, :-1])
    np.put_along_axis(rising, order, sums, axis=1)
    return rising


def p_values(x1: Numbers, x2: Numbers, n1: int, n2: int, sign: int, *, two_sided: bool) -> Array:
    """Return the p-value of each table in one direction. A two-sided one is split between the two directions."""
    x1, x2 = np.broadcast_arrays(x1, x2)
    totals, which = np.unique(x1 + x2, return_inverse=True)
    which, means = which.reshape(x1.shape), totals * n1 / (n1 + n2)
    reach = math.ceil(_REACH * math.sqrt(n1 * n2 / (n1 + n2)) / 2) + 2
    treated = np.round(means).astype(int)[:, None] + np.arange(-reach, reach + 1)
    cells = (treated, n1 - treated, totals[:, None] - treated, n2 - totals[:, None] + treated)
    # A negative cell has an infinite log-gamma, and so no probability.
    log_chances = -sum(special.gammaln(np.maximum(cell + 1, 0)) for cell in cells)
    chances = np.exp(log_chances - np.max(log_chances, axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)
    at = which, np.clip(x1 - treated[which, 0], 0, 2 * reach).astype(int)
    if not two_sided:
        return np.asarray(np.cumsum(chances[:, ::-sign], axis=1)[:, ::-sign][at])
    half = _no_more_likely(chances)[at] / 2
    return np.where(sign * (x1 - means[which]) > 0, half, 1 - half)


@dataclass(frozen=True)
class Fisher(Statistic):
    """The score statistic gives the estimate, and the approximate power of groups too large to enumerate."""

    def excess(self, x1: Numbers, x2: Numbers, tail: Tail, trial: Trial) -> Numbers:
        found = p_values(x1, x2, trial.n1, trial.n2, tail.sign, two_sided=trial.hypothesis.is_from_two_sided)
        # A p-value that equals alpha rejects.
        return special.ndtri(tail.alpha) - special.ndtri(np.clip(found, 1e-30, 1 - 1e-16)) + 1e-10


def large_sample(values: Values, trial: Trial, statistic: Fisher) -> Distribution:
    """Return the corrected pooled z against no effect. Any other null asks about the estimate, on its own scale."""
    p1, p2, n1, n2 = values["p1"], values["p2"], trial.n1, trial.n2

    def score(null: float) -> Score:
        if null in trial.hypothesis.nulls:
            return Statistic(pooled, continuity=True).score(p1, p2, n1, n2, 0.0, trial)
        return statistic.scorer(p1, p2, n1, n2, null)

    return NormalStatistic(score, trial.hypothesis)
