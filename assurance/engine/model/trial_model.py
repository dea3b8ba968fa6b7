"""A scenario at given sizes: where belief, sampling, test and decision meet."""

from functools import cached_property

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.decisions.decision import Decision
from assurance.design.statistic import Distribution
from assurance.design.trial import Sizes, Trial, ZeroRule
from assurance.engine.integration.enumeration import averaged_over
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.integration.rounding import power_spread
from assurance.engine.integration.stratum import Average, Integrand, Integrands, Traits
from assurance.engine.model.deciding import decision_for
from assurance.engine.model.scenario import Scenario, probability
from assurance.power.exact import Enumerated, Regions


def is_enumerated(scenario: Scenario, sizes: Sizes) -> bool:
    """Is power found from a table of both groups' counts?"""
    study = scenario.study
    return study.power_method == "exact" and study.declared.enumerable and max(sizes) <= study.enumeration.max_n


def _known(value: float, error: float = 1e-9) -> Average:
    return lambda _: Estimate(value, error)


class TrialModel:
    """A `side` of 1 or -1 counts only that tail of a two-sided test."""

    def __init__(self, scenario: Scenario, sizes: Sizes) -> None:
        study, rule = scenario.study, scenario.study.enumeration
        zero_rule = ZeroRule(rule.zero_value, rule.zero_adjust == "all-cells")
        self.scenario, self.sizes = scenario, sizes
        self.trial = Trial(sizes, scenario.hypothesis, zero_rule, pass_quantiles=study.numerics == "pass")
        self.is_enumerated = is_enumerated(scenario, sizes)

    @cached_property
    def decision(self) -> Decision:
        return decision_for(self.scenario, self.statistic)

    @cached_property
    def _regions(self) -> Regions:
        assert self.scenario.test.statistic
        return Regions(self.scenario.test.statistic, self.trial, self.scenario.meter.spend)

    def statistic(self, values: Values) -> Distribution:
        arms = self.scenario.procedure.effect.arms
        if arms and self.is_enumerated:
            p1, p2 = values[arms.treated.name], values[arms.control.name]
            return Enumerated(self._regions, lambda region: region.power(p1, p2))
        return self.scenario.test.formula(values, self.trial)

    def power(self, values: Values, side: int = 0) -> Numbers:
        """The chance of success, as a function of the true parameters."""
        return self.decision.success(self.statistic(values), side)

    def extent(self, values: Values) -> Numbers:
        """What interim looks are fractions of: the total size, or the expected events where those set the pace."""
        pace = self.scenario.procedure.paced_by
        return pace.compute(values, self.trial) if pace else self.scenario.study.sampling.total(self.sizes)

    def power_at(self, values: Values, side: int = 0) -> float:
        self.scenario.meter.spend(1)
        return probability(float(self.power(values, side)))

    @cached_property
    def traits(self) -> Traits:
        scenario = self.scenario
        if self.is_enumerated:
            return Traits(cost=20)
        cost, is_coarse = scenario.test.cost * len(scenario.hypothesis.tails), scenario.test.accuracy >= 1e-4
        if not scenario.hypothesis.needs_both or scenario.test.exact_equivalence:
            is_smooth = not self.decision.has_corners or self._corner(scenario.centres) is None
            has_corners = scenario.test.has_corners or self.decision.has_corners
            corner = None if is_smooth else self._corner
            return Traits(cost * self.decision.analyses, has_corners, is_coarse=is_coarse, corner=corner)
        # Approximate power for equivalence is cut off at zero in a trial too small for both tests to reject.
        can_probe = scenario.belief.continuous_count and len(scenario.effect(scenario.draws_in_h1))
        clipped = bool(can_probe and np.any(self.statistic(scenario.draws_in_h1).power() == 0))
        return Traits(cost, has_corners=True, clipped=clipped, is_coarse=is_coarse, corner=self._corner)

    def _corner(self, values: Values) -> Numbers:
        return self.statistic(values).corner(self.scenario.study.success.estimate)

    def averages(self, integrands: Integrands, count: int) -> list[Average]:
        """Over the prior, in one pass. Each integrand is about as hard as power."""
        scenario = self.scenario
        if not scenario.study.has_priors:
            scenario.meter.spend(1)
            return [_known(float(value)) for value in integrands(scenario.centres)]
        return scenario.expectation.averages(integrands, count, self.traits)

    @cached_property
    def _averaged_statistic(self) -> tuple[Distribution, float]:
        return averaged_over(self._regions, *self.scenario.predictives)

    def assurance(self, side: int = 0, where: Integrand | None = None) -> Average:
        """All of it, or the part that comes from parameters for which `where` holds."""
        scenario = self.scenario
        by_predictives = self.decision.is_linear and self.is_enumerated and not where
        if by_predictives and scenario.study.has_priors and scenario.predictives:
            statistic, error = self._averaged_statistic
            return _known(float(self.decision.success(statistic, side)), error)

        def integrand(values: Values) -> list[Numbers]:
            power = self.power(values, side)
            return [power * where(values) if where else power]

        (average,) = self.averages(integrand, 1)
        lost = scenario.expectation.unresolved if scenario.study.has_priors else 0
        if lost < 1e-8:
            return average
        lost *= 1 if where else power_spread(scenario.procedure, scenario.given_centres, self.power)

        def with_rounding(tolerance: float) -> Estimate:
            found = average(max(tolerance - lost, lost))
            return found._replace(error=found.error + lost)

        return with_rounding
