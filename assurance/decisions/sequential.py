"""Interim looks, for any test: its drift gives the mean of a normal statistic at each look."""

import math
from dataclasses import dataclass

import numpy as np

from assurance.basics.arrays import Mask, Numbers, Row
from assurance.decisions import boundaries
from assurance.decisions.boundaries import FINE, Accuracy, Bounds, Stops
from assurance.decisions.decision import FAVOURABLE, SHARE_USED, SUCCESS, Decision, RunTrials
from assurance.design.hypothesis import Hypothesis, Tail
from assurance.design.statistic import Distribution, SimulatedAnalysis


def by_look(key: str, values: Numbers) -> dict[str, Numbers]:
    """A row's keys for each analysis, counted from 1."""
    return {f"{key}_{look}": value for look, value in enumerate(values, 1)}


@dataclass(frozen=True)
class Sequential(Decision):
    """Every probability assumes that futility bounds are obeyed."""

    hypothesis: Hypothesis
    bounds: Bounds
    accuracy: Accuracy = FINE
    """Where no table serves, because the means are not drift·√t."""

    @property
    def analyses(self) -> int:
        return len(self.bounds.fractions)

    def stops(self, statistic: Distribution, tail: Tail) -> Stops:
        means = statistic.means_at(tail, self.bounds.fractions)
        if means is None:
            return boundaries.stopping_table(self.bounds).stops(statistic.drift(tail))
        return boundaries.stopping(self.bounds, means, self.accuracy)

    def _crossings(self, statistic: Distribution, tail: Tail) -> Numbers:
        """Of the upper and of the lower bound, at each analysis."""
        means = statistic.means_at(tail, self.bounds.fractions)
        if means is None:
            return boundaries.stopping_table(self.bounds).crossings(statistic.drift(tail))
        return boundaries.stopping(self.bounds, means, self.accuracy)[:2]

    def _success(self, statistic: Distribution, tail: Tail) -> Numbers:
        means = statistic.means_at(tail, self.bounds.fractions)
        if means is None:
            return boundaries.stopping_table(self.bounds).success(statistic.drift(tail))
        return boundaries.stopping(self.bounds, means, self.accuracy).upper.sum(axis=0)

    def success(self, statistic: Distribution, side: int = 0) -> Numbers:
        tails = [self.hypothesis.tail(side)] if side else self.hypothesis.tails
        return sum(self._success(statistic, tail) for tail in tails)

    def constants(self) -> Row:
        bounds = by_look("z_efficacy", self.bounds.efficacy) | by_look("z_futility", self.bounds.futility)
        return {key: float(z) if math.isfinite(z) else None for key, z in bounds.items()}

    def stopping_probabilities(self, statistic: Distribution, side: int) -> dict[str, Numbers]:
        crossings = {tail.sign: self._crossings(statistic, tail) for tail in self.hypothesis.tails}
        success = np.sum([upper for upper, _ in crossings.values()], axis=0)
        _, lower = crossings[self.hypothesis.tails[0].sign]
        futility = 0 * success[:-1] if self.bounds.two_sided else lower[:-1]
        return self._named(success, futility, crossings[side][0] if side else [])

    def _named(self, success: Numbers, futility: Numbers, favourable: Numbers) -> dict[str, Numbers]:
        early = zip(self.bounds.fractions, success, futility, strict=False)
        return {
            **by_look("success_at", success),
            **by_look("favourable_at", favourable),
            **by_look("futility_at", futility),
            SHARE_USED: 1 - sum((1 - fraction) * (won + lost) for fraction, won, lost in early),
        }

    def simulate(self, run: RunTrials, side: int) -> dict[str, Mask]:
        crossings, futility = self.follow(run(self.bounds.fractions))
        success = np.any(list(crossings.values()), axis=0)
        found = self._named(success, futility[:-1], crossings[side] if side else []) | {SUCCESS: success.any(axis=0)}
        return found | {FAVOURABLE: crossings[side].any(axis=0)} if side else found

    def follow(self, analyses: list[SimulatedAnalysis]) -> tuple[dict[int, Numbers], Numbers]:
        """Simulated trials through the last analyses of the plan, as many as are given.

        Gives, by analysis, which of them stop at each tail's efficacy bound, and which for futility.
        """
        efficacy, futility = (np.array(z[-len(analyses) :])[:, None] for z in (self.bounds.efficacy, self._futility))
        z = {tail.sign: np.array([analysis.z(tail) for analysis in analyses]) for tail in self.hypothesis.tails}
        crosses = {sign: each > efficacy for sign, each in z.items()}
        futile = z[self.hypothesis.tails[0].sign] < futility
        stops = futile | np.any(list(crosses.values()), axis=0)
        running = np.cumsum(stops, axis=0) == stops
        return {sign: each & running for sign, each in crosses.items()}, futile & running

    @property
    def _futility(self) -> tuple[float, ...]:
        return (*self.bounds.futility, -math.inf)

    def mean_at(self, statistic: Distribution, information: float) -> Numbers:
        """Of a one-sided statistic."""
        (tail,) = self.hypothesis.tails
        means = statistic.means_at(tail, (information,))
        return statistic.drift(tail) * math.sqrt(information) if means is None else means[0]

    def after(self, statistic: Distribution, information: float, z: float) -> tuple[Numbers, Numbers]:
        """Given a one-sided statistic of z at this information: its mean there, and the chance of later success."""
        (tail,) = self.hypothesis.tails
        means = statistic.means_at(tail, (information, *self.bounds.fractions))
        if means is None:
            drift = statistic.drift(tail)
            return drift * math.sqrt(information), boundaries.later_success_at_drift(self.bounds, information, z, drift)
        return means[0], boundaries.later_success(self.bounds, information, z, means[0], means[1:], self.accuracy)
