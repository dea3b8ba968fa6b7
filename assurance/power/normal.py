"""Compute the power of a test whose statistic is approximately normal."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers
from assurance.design.hypothesis import Hypothesis, Tail
from assurance.design.statistic import NearlyNormal


class Score(NamedTuple):
    """The test statistic is (distance ∓ correction) / null_se, and its numerator has standard deviation true_se."""

    distance: Numbers
    null_se: Numbers
    true_se: Numbers
    correction: Numbers = None
    df: float | None = None
    """The critical value is a t quantile with these degrees of freedom, or a normal quantile if they are None."""

    def critical(self, tail: Tail) -> float:
        return -float(special.ndtri(tail.alpha) if self.df is None else special.stdtrit(self.df, tail.alpha))


class NormalStatistic(NearlyNormal):
    """Each tail of a normal test has power Φ((±distance - correction - z·null_se) / true_se).

    Here z is the critical value, and `score_at` gives the other terms for a value of the effect under H0.
    """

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
        """Return the probits of two probabilities: that the test rejects, and that the estimate passes `threshold`."""
        (tail,) = self.hypothesis.tails
        return self._probit_of_power(tail), self.drift_of_estimate(tail._replace(null=threshold))

    def drift_of_estimate(self, beyond: Tail) -> Numbers:
        score = self._score_at(beyond.null)
        return beyond.sign * score.distance / score.true_se

    def observed_z(self, tail: Tail, fraction: float) -> Numbers:
        score = self._scores[tail.null]
        distance = tail.sign * score.distance - (0 if score.correction is None else score.correction / fraction)
        return normal_score(distance * np.sqrt(fraction) / score.null_se, score.df, fraction)


def normal_score(statistic: Numbers, df: Numbers, fraction: float) -> Numbers:
    """Convert a t statistic, seen after a fraction of the trial, to the z value with the same p-value.

    `df` is the degrees of freedom at the end of the trial. If it is None, the statistic is already normal.
    """
    if df is None:
        return statistic
    tail = special.stdtr(np.maximum((df + 2) * fraction - 2, 1), -np.abs(statistic))
    return -np.sign(statistic) * special.ndtri(np.maximum(tail, 1e-300))


def wald(distance_from: Callable[[float], Numbers], se: Numbers, hypothesis: Hypothesis) -> NormalStatistic:
    """Return the distribution of a z statistic that divides by the true standard error."""
    return NormalStatistic(lambda null: Score(distance_from(null), se, se), hypothesis)
