"""From a test statistic to success or failure."""

from collections.abc import Callable

import numpy as np
from scipy import special

from assurance.basics.arrays import Mask, Numbers
from assurance.design.hypothesis import Hypothesis


def succeeds(statistic: Callable[[float, int], Numbers], hypothesis: Hypothesis, df: Numbers = None) -> Mask:
    """Compare one-sided p-values with alpha. `statistic` takes the null and the tail's sign.

    A trial whose statistic does not exist, for want of events, fails.
    """
    rejects = []
    for tail in hypothesis.tails:
        with np.errstate(all="ignore"):
            away = -tail.sign * statistic(tail.null, tail.sign)
        rejects.append((special.ndtr(away) if df is None else special.stdtr(df, away)) < tail.alpha)
    return hypothesis.decide(rejects)


def bisect(falling: Callable[[Numbers], Numbers], low: Numbers, high: Numbers) -> Numbers:
    """Where a falling function of an array passes zero."""
    for _ in range(45):
        middle = (low + high) / 2
        above = falling(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return (low + high) / 2
