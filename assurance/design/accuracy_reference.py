"""What an approximate power formula is measured against, to tell the user when it is off."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial

WORTH_A_WARNING = 0.015
"""A formula that is further than this from a closer method or from simulated trials gets a warning."""

QuickTrials: TypeAlias = Callable[[np.random.Generator, Values, Trial, tuple[int, int]], SimulatedAnalysis]
"""Draws an array of trials of the given shape, from parameters that are columns, in a time that no size affects."""


class AccuracyReference(NamedTuple):
    error_bound: Callable[[Values, Trial], Numbers]
    """Gives a generous bound on the error in one tail's power. The bound must not grow with either size."""
    trials: QuickTrials | None = None
    """The simulated trials to measure against, where the test has no closer method."""
    cause: str = ""
    """A sentence that tells the user why the formula is off."""
