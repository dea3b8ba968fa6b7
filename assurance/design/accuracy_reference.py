"""What an approximate power formula is measured against, to tell the user when it is off."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial

WORTH_A_WARNING = 0.015
"""The gap between a formula and something closer to the truth."""

QuickTrials: TypeAlias = Callable[[np.random.Generator, Values, Trial, tuple[int, int]], SimulatedAnalysis]
"""Draws an array of trials of the given shape, from parameters that are columns, in a time that no size affects."""


class AccuracyReference(NamedTuple):
    error_bound: Callable[[Values, Trial], Numbers]
    """A generous bound on the error in one tail's power, which must not grow with either size."""
    trials: QuickTrials | None = None
    """For a test with no better method."""
    cause: str = ""
    """Of the error, in a sentence."""
