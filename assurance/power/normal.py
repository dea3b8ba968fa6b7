"""Power of a test whose statistic is approximately normal."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers
from assurance.design.hypothesis import Hypothesis, Tail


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


def combine(by_tail: list[Numbers], hypothesis: Hypothesis) -> Numbers:
    """Power from that of each tail. For equivalence this is the usual lower bound."""
    if len(by_tail) == 1:
        return by_tail[0]
    both = by_tail[0] + by_tail[1]
    return np.maximum(both - 1, 0) if hypothesis.needs_both else both


def normal_power(score_at: Callable[[float], Score], hypothesis: Hypothesis) -> Numbers:
    """Φ((±e - c - z·s0) / s1) in each tail; `score_at` gives the score for an effect under H0."""
    scores = {null: score_at(null) for null in hypothesis.boundaries}
    by_tail = []
    for tail in hypothesis.tails:
        score = scores[tail.null]
        needed = score.critical(tail) * score.null_se
        if score.correction is not None:
            needed = needed + score.correction
        margin = score.distance - needed if tail.sign > 0 else -score.distance - needed
        by_tail.append(special.ndtr(margin / score.true_se))
    return combine(by_tail, hypothesis)


def wald_power(distance_from: Callable[[float], Numbers], se: Numbers, hypothesis: Hypothesis) -> Numbers:
    """Power when the test's standard error is the true one."""
    return normal_power(lambda null: Score(distance_from(null), se, se), hypothesis)
