"""A variant at given sizes, where the prior, the sampling, the test and the decision meet."""

from functools import cached_property

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Numbers, Values
from assurance.basics.errors import InputError
from assurance.decisions.decision import Decision
from assurance.design.analyses import Analyses
from assurance.design.statistic import Distribution, nearly_normal
from assurance.design.trial import Sizes, Trial, ZeroRule
from assurance.engine.integration.enumeration import averaged_over
from assurance.engine.integration.mixture_component import Average, Integrand, IntegrandHints, Integrands
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.integration.rounding import power_spread
from assurance.engine.model.deciding import decision_for
from assurance.engine.model.variant import Variant, probability
from assurance.power.exact import Enumerated, Regions


def is_enumerated(variant: Variant, sizes: Sizes) -> bool:
    """Say whether power at these sizes is a sum over the tables of both groups' counts."""
    return variant.test.enumerated and max(sizes) <= variant.study.enumeration.max_n


def _known(value: float, error: float = 1e-9) -> Average:
    return lambda _: Estimate(value, error)


class TrialModel:
    """One trial of given sizes. In its methods, a `side` of 1 or -1 counts only that tail of a two-sided test."""

    def __init__(self, variant: Variant, sizes: Sizes) -> None:
        study, rule = variant.study, variant.study.enumeration
        zero_rule = ZeroRule(rule.zero_value, rule.zero_adjust == "all-cells")
        self.variant, self.sizes = variant, sizes
        constants = {key: getattr(study, key) for key in variant.procedure.constants}
        self.trial = Trial(sizes, variant.hypothesis, zero_rule, study.numerics == "pass", constants)
        self.is_enumerated = is_enumerated(variant, sizes)
        self._regions: dict[Trial, Regions] = {}

    @cached_property
    def decision(self) -> Decision:
        variant = self.variant
        return decision_for(variant.study, variant.hypothesis, is_rough=variant.is_rough, z_of=self._z_of_bound)

    def _z_of_bound(self, look: float, effect: float) -> float:
        variant = self.variant
        given = variant.as_estimated(effect)
        if not variant.procedure.possible(given):
            raise InputError(
                "interim.futility.values",
                f"{text.exact(effect)} is not a possible {variant.procedure.effect.parameter.words} beside the control "
                "group's prior mean. Choose a bound nearer to no effect.",
            )
        statistic = nearly_normal(variant.test.formula(variant.procedure.complete(given), self.trial))
        # Rounded, so that a bound at no effect is the same at every size and one table serves them all.
        return round(float(statistic.drift(variant.decision.benefit_tail)) * look**0.5, 10)

    def regions(self, trial: Trial) -> Regions:
        """Return the tables for which a trial succeeds. They are kept, as they do not depend on the true values."""
        assert self.variant.test.statistic
        if trial not in self._regions:
            self._regions[trial] = Regions(self.variant.test.statistic, trial, self.variant.meter.spend)
        return self._regions[trial]

    def _statistic(self, values: Values, trial: Trial) -> Distribution:
        by_group = self.variant.procedure.effect.by_group
        if by_group and is_enumerated(self.variant, trial.sizes):
            p1, p2 = values[by_group.treated.name], values[by_group.control.name]
            return Enumerated(self.regions(trial), lambda region: region.power(p1, p2))
        return self.variant.test.formula(values, trial)

    def analyses(self, values: Values) -> Analyses:
        return Analyses(self._statistic, values, self.trial)

    def power(self, values: Values, side: int = 0) -> Numbers:
        """Return the chance of success at each set of true parameter values."""
        return self.decision.success(self.analyses(values), side)

    def planned_information(self, values: Values) -> Numbers:
        """Return what interim looks are fractions of: the total size, or the expected events of a survival trial."""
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
            has_threshold = self.decision.threshold is not None
            is_smooth = not has_threshold or self._corner(variant.centres) is None
            has_corners = variant.test.has_corners or has_threshold
            corner = None if is_smooth else self._corner
            return IntegrandHints(cost * self.decision.analysis_count, has_corners, is_coarse=is_coarse, corner=corner)
        # Approximate power for equivalence is cut off at zero in a trial too small for both tests to reject.
        can_probe = variant.joint_prior.continuous_count and len(variant.effect(variant.draws_in_h1))
        clipped = bool(can_probe and np.any(self.analyses(variant.draws_in_h1).final.power() == 0))
        return IntegrandHints(cost, has_corners=True, clipped=clipped, is_coarse=is_coarse, corner=self._corner)

    def _corner(self, values: Values) -> Numbers:
        return self.decision.corner(self.analyses(values))

    def averages(self, integrands: Integrands, count: int) -> list[Average]:
        """Average several functions over the prior in one pass. Each should be about as hard to integrate as power."""
        variant = self.variant
        if not variant.study.has_priors:
            variant.meter.spend(1)
            return [_known(float(value)) for value in integrands(variant.centres)]
        return variant.expectation.averages(integrands, count, self.hints)

    @cached_property
    def _averaged_statistic(self) -> tuple[Distribution, float]:
        return averaged_over(self.regions(self.trial), *self.variant.predictives)

    def assurance(self, side: int = 0, where: Integrand | None = None) -> Average:
        """Return the assurance, or the part of it that comes from the true values for which `where` holds."""
        variant = self.variant
        by_predictives = self.decision.is_linear and self.is_enumerated and not where
        if by_predictives and variant.study.has_priors and variant.predictives:
            statistic, error = self._averaged_statistic
            return _known(float(self.decision.success(Analyses(lambda *_: statistic, {}, self.trial), side)), error)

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
