"""Power of a test whose statistic is approximately normal."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers
from assurance.design.hypothesis import Hypothesis, Tail
from assurance.design.statistic import Distribution


class Score(NamedTuple):
    """A statistic (distance ∓ correction) / null_se, whose numerator has standard deviation true_se."""

    distance: Numbers
    null_se: Numbers
    true_se: Numbers
    correction: Numbers = None
    df: float | None = None
    """Set where the critical value is a t quantile."""

    def critical(self, tail: Tail) -> float:
        return -float(special.ndtri(tail.alpha) if self.df is None else special.stdtrit(self.df, tail.alpha))


class NormalStatistic(Distribution):
    """Each tail has power Φ((±e - c - z·s0) / s1). `score_at` gives the score for an effect under H0."""

    def __init__(self, score_at: Callable[[float], Score], hypothesis: Hypothesis) -> None:
        self.hypothesis, self._score_at = hypothesis, score_at
        self._scores = {null: score_at(null) for null in hypothesis.nulls}

    def _probit_of_power(self, tail: Tail) -> Numbers:
        score = self._scores[tail.null]
        needed = score.critical(tail) * score.null_se
        if score.correction is not None:
            needed = needed + score.correction
        margin = score.distance - needed if tail.sign > 0 else -score.distance - needed
        return margin / score.true_se

    def tail_power(self, tail: Tail) -> Numbers:
        return special.ndtr(self._probit_of_power(tail))

    def drift(self, tail: Tail) -> Numbers:
        return self._probit_of_power(tail) - special.ndtri(tail.alpha)

    def power_beyond(self, threshold: float) -> Numbers:
        return special.ndtr(np.minimum(*self._probits_beyond(threshold)))

    def corner(self, threshold: float | None) -> Numbers | None:
        return super().corner(None) if threshold is None else np.subtract(*self._probits_beyond(threshold))

    def _probits_beyond(self, threshold: float) -> tuple[Numbers, Numbers]:
        """Of rejecting, and of an estimate beyond the threshold."""
        (tail,), score = self.hypothesis.tails, self._score_at(threshold)
        return self._probit_of_power(tail), tail.sign * score.distance / score.true_se

    def observed_z(self, tail: Tail, fraction: float) -> Numbers:
        score = self._scores[tail.null]
        distance = tail.sign * score.distance - (0 if score.correction is None else score.correction / fraction)
        return normal_score(distance * np.sqrt(fraction) / score.null_se, score.df, fraction)


def normal_score(statistic: Numbers, df: Numbers, fraction: float) -> Numbers:
    """Of a t statistic after a fraction of a trial that ends with `df` degrees of freedom; None for a normal one."""
    if df is None:
        return statistic
    tail = special.stdtr(np.maximum((df + 2) * fraction - 2, 1), -np.abs(statistic))
    return -np.sign(statistic) * special.ndtri(np.maximum(tail, 1e-300))


def wald(distance_from: Callable[[float], Numbers], se: Numbers, hypothesis: Hypothesis) -> NormalStatistic:
    """A test whose standard error is the true one."""
    return NormalStatistic(lambda null: Score(distance_from(null), se, se), hypothesis)
