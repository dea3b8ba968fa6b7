"""Interim looks, for any test: its drift gives the mean of a normal statistic at each look."""

import math
from dataclasses import dataclass

import numpy as np

from assurance.basics.arrays import Numbers, Row
from assurance.decisions import boundaries
from assurance.decisions.boundaries import FINE, Accuracy, Bounds, Stops
from assurance.decisions.decision import EXPECTED_SIZE, FAVOURABLE, SHARE_USED, SUCCESS, Decision, RowKeys
from assurance.decisions.plan import Plan
from assurance.design.analyses import Analyses, SimulatedTrials
from assurance.design.hypothesis import Hypothesis, Tail
from assurance.design.statistic import SimulatedAnalysis, nearly_normal


def by_look(key: str, values: Numbers) -> dict[str, Numbers]:
    """A row's keys for each analysis, counted from 1."""
    return {f"{key}_{look}": value for look, value in enumerate(values, 1)}


@dataclass(frozen=True)
class Sequential(Decision):
    """A group-sequential trial. Every probability assumes that futility bounds are obeyed."""

    hypothesis: Hypothesis
    plan: Plan
    benefit: int = 0
    threshold: float | None = None
    accuracy: Accuracy = FINE
    """The accuracy of the recursion where no table serves, because the means are not drift·√t."""

    @property
    def bounds(self) -> Bounds:
        return self.plan.bounds

    @property
    def analysis_count(self) -> int:
        return len(self.plan.fractions)

    @property
    def row_keys(self) -> RowKeys:
        at_each = ("z_efficacy", "success_at", *["favourable_at"] * bool(self.benefit))
        keys = [name for key in at_each for name in by_look(key, self.plan.fractions)]
        keys += [name for key in ("z_futility", "futility_at") for name in by_look(key, self.plan.looks)]
        return super().row_keys._replace(of_stopping=(EXPECTED_SIZE, *keys))

    def stops(self, analyses: Analyses, tail: Tail) -> Stops:
        means = nearly_normal(analyses.final).means_at(tail, self.bounds.fractions)
        if means is None:
            return boundaries.stopping_table(self.bounds).stops(nearly_normal(analyses.final).drift(tail))
        return boundaries.stopping(self.bounds, means, self.accuracy)

    def _crossings(self, analyses: Analyses, tail: Tail) -> Numbers:
        """Of the upper and of the lower bound, at each analysis."""
        means = nearly_normal(analyses.final).means_at(tail, self.bounds.fractions)
        if means is None:
            return boundaries.stopping_table(self.bounds).crossings(nearly_normal(analyses.final).drift(tail))
        return boundaries.stopping(self.bounds, means, self.accuracy)[:2]

    def _success(self, analyses: Analyses, tail: Tail) -> Numbers:
        means = nearly_normal(analyses.final).means_at(tail, self.bounds.fractions)
        if means is None:
            return boundaries.stopping_table(self.bounds).success(nearly_normal(analyses.final).drift(tail))
        return boundaries.stopping(self.bounds, means, self.accuracy).upper.sum(axis=0)

    def success(self, analyses: Analyses, side: int = 0) -> Numbers:
        tails = [self.hypothesis.tail(side)] if side else self.hypothesis.tails
        return sum(self._success(analyses, tail) for tail in tails)

    def constants(self) -> Row:
        bounds = by_look("z_efficacy", self.bounds.efficacy) | by_look("z_futility", self.bounds.futility)
        return {key: float(z) if math.isfinite(z) else None for key, z in bounds.items()}

    def outcomes(self, analyses: Analyses) -> dict[str, Numbers]:
        crossings = {tail.sign: self._crossings(analyses, tail) for tail in self.hypothesis.tails}
        success = np.sum([upper for upper, _ in crossings.values()], axis=0)
        _, lower = crossings[self.hypothesis.tails[0].sign]
        futility = 0 * success[:-1] if self.bounds.two_sided else lower[:-1]
        return self._named(success, futility, crossings[self.benefit][0] if self.benefit else [])

    def _named(self, success: Numbers, futility: Numbers, favourable: Numbers) -> dict[str, Numbers]:
        early = zip(self.bounds.fractions, success, futility, strict=False)
        return {
            **by_look("success_at", success),
            **by_look("favourable_at", favourable),
            **by_look("futility_at", futility),
            SHARE_USED: 1 - sum((1 - fraction) * (won + lost) for fraction, won, lost in early),
        }

    def simulate(self, trials: SimulatedTrials) -> dict[str, Numbers]:
        side = self.benefit
        crossings, futility = self.follow(trials.run(self.bounds.fractions))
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

    def mean_at(self, analyses: Analyses, information: float) -> Numbers:
        """Of a one-sided statistic."""
        (tail,) = self.hypothesis.tails
        means = nearly_normal(analyses.final).means_at(tail, (information,))
        return nearly_normal(analyses.final).drift(tail) * math.sqrt(information) if means is None else means[0]

    def after(self, analyses: Analyses, information: float, z: float) -> tuple[Numbers, Numbers]:
        """Given a one-sided statistic of z at this information: its mean there, and the chance of later success."""
        (tail,) = self.hypothesis.tails
        means = nearly_normal(analyses.final).means_at(tail, (information, *self.bounds.fractions))
        if means is None:
            drift = nearly_normal(analyses.final).drift(tail)
            return drift * math.sqrt(information), boundaries.later_success_at_drift(self.bounds, information, z, drift)
        return means[0], boundaries.later_success(self.bounds, information, z, means[0], means[1:], self.accuracy)
