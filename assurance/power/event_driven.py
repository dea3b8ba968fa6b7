"""Compute the power of the log-rank test in a trial that is analysed at a set number of events.

The trial's two sizes are the events, split in the allocation ratio, so only their sum and their ratio matter.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.design.hypothesis import Tail
from assurance.design.statistic import NearlyNormal
from assurance.design.trial import Sizes, Trial
from assurance.power import lakatos
from assurance.power.cohort import Cohort, cohort_of

_NODES = 8


def cohort(values: Values, sizes: Sizes) -> Cohort:
    return cohort_of(values, *(values["subjects"] * float(size / sum(sizes)) for size in sizes))


def duration(values: Values, trial: Trial) -> Array:
    """Return the date of the final analysis, if events come as expected."""
    return cohort(values, trial.sizes).date_of(int(sum(trial.sizes)), values["max_duration"])


class EventDrivenLogrank(NearlyNormal):
    """The log-rank statistic is taken to be normal with variance 1.

    Its mean is Lakatos's drift on the date when the expected events reach the planned number.
    """

    def __init__(self, values: Values, trial: Trial) -> None:
        self.hypothesis, self._events = trial.hypothesis, int(sum(trial.sizes))
        self._cohort, self._latest = cohort(values, trial.sizes), values["max_duration"]
        self._dates: dict[float, Array] = {}
        self._means: dict[tuple[float, float], Numbers] = {}

    def _mean(self, null: float, fraction: float = 1.0) -> Numbers:
        """Return the statistic's mean at a fraction of the events. It is positive for a hazard ratio above `null`."""
        if fraction not in self._dates:
            self._dates[fraction] = self._cohort.date_of(fraction * self._events, self._latest)
        if (null, fraction) not in self._means:
            self._means[null, fraction] = lakatos.drift(self._cohort, self._dates[fraction], null, _NODES)
        return self._means[null, fraction]

    def drift(self, tail: Tail) -> Numbers:
        return tail.sign * self._mean(tail.null)

    def drift_of_estimate(self, beyond: Tail) -> Numbers:
        return self.drift(beyond)

    def information_in_time(self) -> tuple[Numbers, Numbers]:
        mean, variance = self._cohort.event_moments(self._latest)
        return mean / self._events, np.sqrt(np.maximum(variance, 1e-12)) / self._events

    def means_at(self, tail: Tail, fractions: Sequence[float]) -> Numbers:
        return tail.sign * np.array([self._mean(tail.null, fraction) for fraction in fractions])

    def tail_power(self, tail: Tail) -> Numbers:
        return special.ndtr(self.drift(tail) + special.ndtri(tail.alpha))

    def power_beyond(self, threshold: float) -> Numbers:
        (tail,) = self.hypothesis.tails
        return np.minimum(self.tail_power(tail), self.tail_power(Tail(tail.sign, threshold, 0.5)))
