"""What a test hands to a decision: its statistic's distribution from a formula, or its values from a simulator."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Mask, Numbers, Values
from assurance.design.hypothesis import Hypothesis, Tail
from assurance.design.trial import Trial


class Distribution(ABC):
    """Of a test's statistic at the final analysis, for each of an array of true parameter values."""

    hypothesis: Hypothesis

    @abstractmethod
    def tail_power(self, tail: Tail) -> Numbers: ...

    def power(self) -> Numbers:
        """For equivalence this is the usual lower bound, unless a test knows better."""
        first, *others = (self.tail_power(tail) for tail in self.hypothesis.tails)
        if not others:
            return first
        return np.maximum(first + others[0] - 1, 0) if self.hypothesis.needs_both else first + others[0]

    @abstractmethod
    def power_beyond(self, threshold: float) -> Numbers:
        """The chance that a one-sided test rejects with an estimate beyond `threshold`."""

    def corner(self, threshold: float | None) -> Numbers | None:
        """Changes sign smoothly where `power`, or `power_beyond` the threshold, has a corner. None if it has none."""
        tails = self.hypothesis.tails
        if threshold is not None or not self.hypothesis.needs_both:
            return None
        return sum(self.drift(tail) + special.ndtri(tail.alpha) for tail in tails)

    def drift(self, tail: Tail) -> Numbers:
        """The mean of the normal statistic that has this tail's power: z + Φ⁻¹(power)."""
        return special.ndtri(np.clip(self.tail_power(tail), 1e-300, 1 - 1e-16)) - special.ndtri(tail.alpha)

    def means_at(self, tail: Tail, fractions: Sequence[float]) -> Numbers | None:
        """That statistic's mean at each information fraction t, along a new first axis; None where it is drift·√t."""
        return None

    def observed_z(self, tail: Tail, fraction: float) -> Numbers:
        """The normal score of the p-value, were these values the estimates after this fraction of the trial."""
        return self.drift(tail) * np.sqrt(fraction)


class SimulatedAnalysis(NamedTuple):
    """One analysis of many simulated trials."""

    statistic: Callable[[float, int], Numbers]
    """From the effect under H0 and the tail's sign. Sign 0 asks for it without corrections."""
    df: Numbers = None
    """Set where it is referred to a t distribution."""

    def z(self, tail: Tail) -> Numbers:
        """The normal score of the tail's p-value. NaN where there is no statistic, for want of events."""
        with np.errstate(all="ignore"):
            found = tail.sign * self.statistic(tail.null, tail.sign)
            return found if self.df is None else -special.ndtri(special.stdtr(self.df, -found))

    def rejects(self, tail: Tail) -> Mask:
        return np.asarray(self.z(tail) > -special.ndtri(tail.alpha))

    def is_beyond(self, threshold: float, sign: int) -> Mask:
        """The statistic for a null is zero where the estimate equals that null."""
        with np.errstate(all="ignore"):
            return np.asarray(sign * self.statistic(threshold, 0) > 1e-9)


Simulator = Callable[[np.random.Generator, Values, Trial, Sequence[float]], list[SimulatedAnalysis]]
"""Draws a trial for each row of parameters, and analyses it at each information fraction."""
