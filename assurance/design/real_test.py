"""How to find the power of the real test, for a test whose trials are too slow to simulate at every size."""

from collections.abc import Callable
from typing import NamedTuple

from assurance.basics.arrays import Values
from assurance.design.hypothesis import Tail
from assurance.design.trial import Trial


class RealStatistic(NamedTuple):
    """The real test's statistic in one analysis, taken as normal. It is positive for an effect above the null."""

    mean: float
    sd: float
    information: float
    """The variance of the score, from which the correlation between two analyses follows."""
    error: float
    """A chance that is near one half may be off by this much."""


class RealPower(NamedTuple):
    value: float
    error: float
    """The estimate may be off by this much. With few events, the statistic takes few values and power jumps."""
    at_look: Callable[[float, float], RealStatistic] = lambda *_: RealStatistic(0.0, 1.0, 1.0, 1.0)
    """Gives the statistic from a share of the events that the final analysis expects, and the effect under H0."""


class RealTest(NamedTuple):
    """An estimate of the real test's power that is good in large trials, and a way to simulate small ones quickly."""

    words: str
    """The test's name in a sentence, such as "the real log-rank test"."""
    estimate: Callable[[Values, Trial, Tail], RealPower]
    """This function estimates the power of one tail, at one value of each parameter."""
    with_fewer_subjects: Callable[[Values, Trial], tuple[Values, Trial]]
    """This function gives a trial with nearly the same power that is quicker to simulate."""
    cause: str
    """A sentence that says when the formulas miss the real test."""
