"""Estimate an effect, treatment against control, and its standard error from the summaries of a trial's two arms.

The formulas are the usual large-sample ones of meta-analysis. A ratio is estimated on the log scale.
"""

import math
from typing import NamedTuple

from assurance.basics.interval import whole

MEASURES = {"risk-difference": "difference in proportions", "odds-ratio": "odds ratio", "risk-ratio": "risk ratio"}
"""Two arms' counts give each of these measures of the effect, which a sentence names in these words."""


class Estimate(NamedTuple):
    value: float
    se: float
    is_corrected: bool = False
    """True if 0.5 was added to the counts, without which the estimate or its standard error would not exist."""


class Count(NamedTuple):
    responders: float
    n: float


def checked_count(responders: object, n: object, arm: str, suffix: str = "") -> Count:
    """Check one arm's counts. `arm` ends the phrases of a message, and `suffix` the names of its fields."""
    size = whole(n, f"n{suffix}", f"the number of subjects{arm}", 1, 10**9)
    return Count(whole(responders, f"responders{suffix}", f"the number of responders{arm}", 0, size), size)


def difference(treated: Estimate, control: Estimate) -> Estimate:
    """Subtract two independent estimates, each with its own variance."""
    return Estimate(treated.value - control.value, math.hypot(treated.se, control.se), treated.is_corrected)


def _in_one_arm(measure: str, arm: Count, is_corrected: bool) -> Estimate:
    events, others = arm.responders + 0.5 * is_corrected, arm.n - arm.responders + 0.5 * is_corrected
    n = events + others
    if measure == "odds-ratio":
        return Estimate(math.log(events / others), math.sqrt(1 / events + 1 / others), is_corrected)
    if measure == "risk-ratio":
        return Estimate(math.log(events / n), math.sqrt(1 / events - 1 / n), is_corrected)
    return Estimate(events / n, math.sqrt(events * others / n**3), is_corrected)


def from_counts(measure: str, treated: Count, control: Count) -> Estimate:
    """Estimate one of `MEASURES`.

    For a ratio, 0.5 is added to each cell of a 2x2 table that has an empty one. A difference needs that only if both
    arms have an empty cell, when its variance would be 0.
    """
    empty = [arm.responders in (0, arm.n) for arm in (treated, control)]
    is_corrected = all(empty) if measure == "risk-difference" else any(empty)
    return difference(_in_one_arm(measure, treated, is_corrected), _in_one_arm(measure, control, is_corrected))


def log_rate(events: float, time: float, is_corrected: bool) -> Estimate:
    """Estimate the logarithm of a rate from a Poisson count of events in a total time at risk."""
    events += 0.5 * is_corrected
    return Estimate(math.log(events / time), 1 / math.sqrt(events), is_corrected)
