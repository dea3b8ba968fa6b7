"""A scenario at given sizes: where belief, sampling, test and decision meet."""

from functools import cached_property

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.decisions.decision import Decision
from assurance.design.statistic import Distribution
from assurance.design.trial import Sizes, Trial, ZeroRule
from assurance.engine.integration.enumeration import averaged_over
from assurance.engine.integration.mixture_component import Average, Integrand, IntegrandHints, Integrands
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.integration.rounding import power_spread
from assurance.engine.model.deciding import decision_for
from assurance.engine.model.variant import Variant, probability
from assurance.power.exact import Enumerated, Regions


def is_enumerated(variant: Variant, sizes: Sizes) -> bool:
    """Is power found from a table of both groups' counts?"""
    study = variant.study
    return study.power_method == "exact" and study.declared.enumerable and max(sizes) <= study.enumeration.max_n


def _known(value: float, error: float = 1e-9) -> Average:
    return lambda _: Estimate(value, error)


class TrialModel:
    """A `side` of 1 or -1 counts only that tail of a two-sided test."""

    def __init__(self, variant: Variant, sizes: Sizes) -> None:
        study, rule = variant.study, variant.study.enumeration
        zero_rule = ZeroRule(rule.zero_value, rule.zero_adjust == "all-cells")
        self.variant, self.sizes = variant, sizes
        self.trial = Trial(sizes, variant.hypothesis, zero_rule, pass_quantiles=study.numerics == "pass")
        self.is_enumerated = is_enumerated(variant, sizes)

    @cached_property
    def decision(self) -> Decision:
        return decision_for(self.variant, self.statistic)

    @cached_property
    def _regions(self) -> Regions:
        assert self.variant.test.statistic
        return Regions(self.variant.test.statistic, self.trial, self.variant.meter.spend)

    def statistic(self, values: Values) -> Distribution:
        by_group = self.variant.procedure.effect.by_group
        if by_group and self.is_enumerated:
            p1, p2 = values[by_group.treated.name], values[by_group.control.name]
            return Enumerated(self._regions, lambda region: region.power(p1, p2))
        return self.variant.test.formula(values, self.trial)

    def power(self, values: Values, side: int = 0) -> Numbers:
        """The chance of success, as a function of the true parameters."""
        return self.decision.success(self.statistic(values), side)

    def planned_information(self, values: Values) -> Numbers:
        """What interim looks are fractions of: the total size, or the expected events where those set the pace."""
        pace = self.variant.procedure.information_measure
        return pace.compute(values, self.trial) if pace else self.variant.study.sampling.total(self.sizes)

    def power_at(self, values: Values, side: int = 0) -> float:
        self.variant.meter.spend(1)
        return probability(float(self.power(values, side)))

    @cached_property
    def hints(self) -> IntegrandHints:
        variant = self.variant
        if self.is_enumerated:
            return IntegrandHints(cost=20)
        cost, is_coarse = variant.test.cost * len(variant.hypothesis.tails), variant.test.accuracy >= 1e-4
        if not variant.hypothesis.needs_both or variant.test.exact_equivalence:
            is_smooth = not self.decision.has_corners or self._corner(variant.centres) is None
            has_corners = variant.test.has_corners or self.decision.has_corners
            corner = None if is_smooth else self._corner
            return IntegrandHints(cost * self.decision.analyses, has_corners, is_coarse=is_coarse, corner=corner)
        # Approximate power for equivalence is cut off at zero in a trial too small for both tests to reject.
        can_probe = variant.joint_prior.continuous_count and len(variant.effect(variant.draws_in_h1))
        clipped = bool(can_probe and np.any(self.statistic(variant.draws_in_h1).power() == 0))
        return IntegrandHints(cost, has_corners=True, clipped=clipped, is_coarse=is_coarse, corner=self._corner)

    def _corner(self, values: Values) -> Numbers:
        return self.statistic(values).corner(self.variant.study.success.estimate)

    def averages(self, integrands: Integrands, count: int) -> list[Average]:
        """Over the prior, in one pass. Each integrand is about as hard as power."""
        variant = self.variant
        if not variant.study.has_priors:
            variant.meter.spend(1)
            return [_known(float(value)) for value in integrands(variant.centres)]
        return variant.expectation.averages(integrands, count, self.hints)

    @cached_property
    def _averaged_statistic(self) -> tuple[Distribution, float]:
        return averaged_over(self._regions, *self.variant.predictives)

    def assurance(self, side: int = 0, where: Integrand | None = None) -> Average:
        """All of it, or the part that comes from parameters for which `where` holds."""
        variant = self.variant
        by_predictives = self.decision.is_linear and self.is_enumerated and not where
        if by_predictives and variant.study.has_priors and variant.predictives:
            statistic, error = self._averaged_statistic
            return _known(float(self.decision.success(statistic, side)), error)

        def integrand(values: Values) -> list[Numbers]:
            power = self.power(values, side)
            return [power * where(values) if where else power]

        (average,) = self.averages(integrand, 1)
        lost = variant.expectation.unresolved if variant.study.has_priors else 0
        if lost < 1e-8:
            return average
        lost *= 1 if where else power_spread(variant.procedure, variant.given_centres, self.power)

        def with_rounding(tolerance: float) -> Estimate:
            found = average(max(tolerance - lost, lost))
            return found._replace(error=found.error + lost)

        return with_rounding
