"""One prior, test and hypothesis: everything that a row of results needs but its sizes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product

import numpy as np

from assurance.basics.arrays import Array, Numbers, Values
from assurance.design.hypothesis import Hypothesis, Tail, Trial, ZeroRule
from assurance.engine.integration.enumeration import Predictive, exact_assurance
from assurance.engine.integration.expectation import Expectation
from assurance.engine.integration.meter import Meter
from assurance.engine.integration.quadrature import FEW_AXES, Estimate
from assurance.engine.integration.rounding import power_spread
from assurance.engine.integration.stratum import Average, Integrand, Nature
from assurance.power.exact import Region
from assurance.priors.belief import Belief
from assurance.procedures.declaration import Procedure, Test
from assurance.study import beliefs
from assurance.study.framing import framing_of
from assurance.study.study import Study

Sizes = tuple[int, int]


@dataclass(frozen=True)
class Scenario:
    study: Study
    belief: Belief
    test: Test
    hypothesis: Hypothesis
    meter: Meter

    @property
    def procedure(self) -> Procedure:
        return self.study.declared

    @property
    def promised_error(self) -> float:
        return 1e-6 if self.belief.continuous_count <= FEW_AXES else 1e-5

    @property
    def tolerance(self) -> float:
        return 0.8 * self.promised_error

    @cached_property
    def relevant(self) -> Tail | None:
        """The effects that are worth finding."""
        threshold, tails = self.study.relevant, self.hypothesis.tails
        if threshold is None:
            return None
        sign = tails[0].sign
        if len(tails) == 2:
            sign = (threshold > tails[0].null) - (threshold < tails[0].null) or framing_of(self.study).benefit
        return Tail(sign, threshold, 0.0)

    @cached_property
    def expectation(self) -> Expectation:
        thresholds = [*self.hypothesis.boundaries, *([self.relevant.null] if self.relevant else [])]
        return Expectation(self.procedure, self.belief, thresholds, self.meter)

    @cached_property
    def given_centres(self) -> dict[str, float]:
        """The prior means, or medians, of the parameters that the study gives."""
        centres = {name: self.belief.marginal(name).centre for name in self.belief.names}
        arms = self.procedure.effect.arms
        if arms and self.procedure.can_overshoot(centres) and self.study.has_priors:
            heavy = self.belief.marginal(self.procedure.effect.parameter.name).mean is None
            if self.expectation.removed > 1e-7 or not (heavy or self.procedure.possible(centres)):
                for name in (self.procedure.effect.parameter.name, arms.control.name):
                    centres[name] = self._conditioned_mean(name, centres[name])
        return centres

    def _conditioned_mean(self, name: str, centre: float) -> float:
        marginal = self.belief.marginal(name)
        if marginal.mean is None or marginal.ppf(1e-9) == marginal.ppf(1 - 1e-9):
            return centre
        return self.expectation.of_effect(lambda values: values[name])

    def possible_values(self, uniform: Array) -> dict[str, Array]:
        """Draws of every parameter, given and derived, less any that put a derived one out of range."""
        drawn, count = self.belief.draw(uniform), uniform.shape[1]
        kept = np.broadcast_to(self.procedure.possible(drawn), count)
        return {name: np.broadcast_to(x, count)[kept] for name, x in self.procedure.complete(drawn).items()}

    @cached_property
    def centres(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.procedure.complete(self.given_centres).items()}

    def effect(self, values: Values) -> Numbers:
        return values[self.procedure.effect.parameter.name]

    def trial(self, sizes: Sizes) -> Trial:
        rule = self.study.enumeration
        zero_rule = ZeroRule(rule.zero_value, rule.zero_adjust == "all-cells")
        return Trial(*sizes, self.hypothesis, zero_rule, pass_quantiles=self.study.numerics == "pass")

    def is_exact(self, sizes: Sizes) -> bool:
        return self.study.power_method == "exact" and max(sizes) <= self.study.enumeration.max_n

    def _region(self, sizes: Sizes) -> Region:
        assert self.test.statistic
        return Region(self.test.statistic, self.trial(sizes), self.meter.spend)

    def power(self, sizes: Sizes) -> Integrand:
        """Power as a function of the parameters."""
        arms, trial = self.procedure.effect.arms, self.trial(sizes)
        if arms and self.is_exact(sizes):
            region = self._region(sizes)
            return lambda values: region.power(values[arms.treated.name], values[arms.control.name])
        return lambda values: self.test.power(values, trial)

    def power_at(self, sizes: Sizes, values: Values) -> float:
        self.meter.spend(1)
        return probability(float(self.power(sizes)(values)))

    @cached_property
    def _predictives(self) -> list[Predictive]:
        """One for each group, if their priors are independent."""
        arms, belief = self.procedure.effect.arms, self.belief
        if not arms or belief.table or belief.pair or arms.treated.name not in belief.marginals:
            return []
        return [Predictive(belief.marginals[group.name], self.meter) for group in (arms.treated, arms.control)]

    def average(self, sizes: Sizes, where: Integrand | None = None) -> Average:
        """Assurance, or the part of it that comes from parameters for which `where` holds."""
        if not self.study.has_priors:
            value = self.power_at(sizes, self.centres) * (float(where(self.centres)) if where else 1)
            return lambda _: Estimate(value, 1e-9)
        if not where and self.is_exact(sizes) and self._predictives:
            return exact_assurance(self._region(sizes), self.trial(sizes), *self._predictives)
        power = self.power(sizes)
        integrand = (lambda values: power(values) * where(values)) if where else power
        average, lost = self.expectation.average(integrand, self.nature(sizes)), self.expectation.unresolved
        if lost < 1e-8:
            return average
        lost *= power_spread(self.procedure, self.given_centres, power) if not where else 1

        def with_rounding(tolerance: float) -> Estimate:
            value, error = average(max(tolerance - lost, lost))
            return Estimate(value, error + lost)

        return with_rounding

    @cached_property
    def _draws_in_h1(self) -> dict[str, Array]:
        drawn = self.possible_values(self.belief.even_uniforms(10_000))
        return {name: values[self.in_h1(drawn)] for name, values in drawn.items()}

    def nature(self, sizes: Sizes) -> Nature:
        if self.is_exact(sizes):
            return Nature(cost=100)
        cost = self.test.cost * len(self.hypothesis.tails)
        if not self.hypothesis.needs_both or self.test.exact_equivalence:
            return Nature(cost)
        # Approximate power for equivalence is cut off at zero in a trial too small for both tests to reject.
        probe = self.belief.continuous_count and len(self.effect(self._draws_in_h1))
        return Nature(cost, True, bool(probe and np.any(self.power(sizes)(self._draws_in_h1) == 0)))

    def chance(self, where: Integrand) -> float:
        """The prior probability of a set of effects."""
        if not self.study.has_priors:
            return float(where(self.centres))
        return probability(self.expectation.of_effect(lambda values: 1.0 * where(values)))

    def in_h1(self, values: Values) -> Numbers:
        return self.hypothesis.holds(self.effect(values))

    def is_relevant(self, values: Values) -> Numbers:
        assert self.relevant
        return self.relevant.beyond(self.effect(values))

    @cached_property
    def ceiling(self) -> float:
        return self.chance(self.in_h1)

    @cached_property
    def relevant_chance(self) -> float:
        """Zero where it is too small to condition on."""
        chance = self.chance(self.is_relevant)
        return chance if chance > 1e-6 else 0.0

    def criterion(self, sizes: Sizes) -> Average:
        """What the target applies to."""
        if self.study.criterion == "assurance":
            return self.average(sizes)
        part, chance = self.average(sizes, self.is_relevant), self.relevant_chance
        return lambda tolerance: Estimate(*(x / chance for x in part(tolerance * chance)))

    @property
    def stated_belief(self) -> Belief:
        """The prior as the study states it, which differs from `belief` where that is a PASS grid."""
        return replace(self.belief, marginals={**self.belief.marginals, **beliefs.restricted_priors(self.study)[0]})

    def with_belief(self, belief: Belief) -> "Scenario":
        return replace(self, belief=belief)


def probability(value: float) -> float:
    """Rounding can carry a sum of probabilities just past 0 or 1."""
    return min(max(value, 0.0), 1.0)


def scenarios(study: Study, meter: Meter, start: int = 0) -> Iterator[Scenario]:
    """In the order of the result's rows."""
    priors = beliefs.restricted_priors(study)[0]
    combinations = product(study.test, study.alpha, study.boundaries, beliefs.fixed_values(study))
    for test, alpha, boundaries, fixed in islice(combinations, start, None):
        hypothesis = Hypothesis(study.alternative, boundaries, alpha)
        yield Scenario(
            study, beliefs.belief_of(study, priors, fixed), study.declared.tests_by_key[test], hypothesis, meter
        )
