"""How to find the power of the real test, for a test whose trials are too slow to simulate at every size."""

from collections.abc import Callable
from typing import NamedTuple

from assurance.basics.arrays import Values
from assurance.design.hypothesis import Tail
from assurance.design.trial import Trial


class RealPower(NamedTuple):
    value: float
    error: float
    """The estimate may be off by this much. With few events, the statistic takes few values and power jumps."""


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
