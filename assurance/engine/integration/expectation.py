"""Averages of any function of the parameters over a prior."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

from assurance.basics import text
from assurance.basics.arrays import Numbers, Values
from assurance.basics.errors import InputError
from assurance.engine.integration import quadrature
from assurance.engine.integration.axes import arrange
from assurance.engine.integration.meter import Meter
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.integration.rounding import unresolved_share
from assurance.engine.integration.stratum import BUDGET, Average, Integrand, Integrands, Stratum, Traits
from assurance.priors import spec
from assurance.priors.belief import Belief
from assurance.procedures.declaration import Procedure

_KEPT_POINTS = 1_500_000


class Expectation:
    """A prior, ready to average over. Its grids are cut where the effect crosses `thresholds`."""

    def __init__(self, procedure: Procedure, belief: Belief, thresholds: Sequence[float], meter: Meter) -> None:
        self._procedure, self._belief = procedure, belief
        choices = list(belief.strata())
        self._weights = [weight for weight, _ in choices]
        self._strata = [
            Stratum(
                procedure, one, arrange(procedure, one, sorted(set(thresholds))), meter, _KEPT_POINTS // len(choices)
            )
            for _, one in choices
        ]
        self.unresolved = unresolved_share(procedure, belief)
        self._floor = quadrature.TAIL_ERROR if belief.continuous_count else 1e-9
        self._unreached = quadrature.UNREACHED * belief.continuous_count
        self._possible = [Estimate(1.0, 0.0)] * len(choices)
        if procedure.can_overshoot(belief.names):
            self._possible = [s.averages(lambda _: [1.0], 1, Traits())[0](2e-8) for s in self._effect_strata]
            self._refuse_if_mostly_impossible()

    @cached_property
    def _effect_strata(self) -> list[Stratum]:
        return [stratum.for_effect() if stratum.layout.nuisance_steps else stratum for stratum in self._strata]

    @property
    def removed(self) -> float:
        """The share of the prior that put the treated group's parameter out of range."""
        return 1 - sum(weight * kept.value for weight, kept in zip(self._weights, self._possible, strict=True))

    def _refuse_if_mostly_impossible(self) -> None:
        effect, worst = self._procedure.effect, 1 - min(self._possible).value
        if worst > spec.REFUSE_ABOVE + 1e-7:
            assert effect.arms
            in_table = effect.parameter.name not in self._belief.marginals
            raise InputError(
                f"{'joint.columns' if in_table else 'parameters'}.{effect.parameter.name}",
                f"{text.capital(text.percent(worst))} of the prior for {effect.parameter.phrase}, or of one of its "
                f"components, puts {effect.arms.treated.phrase} outside its range ({effect.arms.treated.range}). "
                f"Change it or {effect.arms.control.phrase}.",
            )

    def average(self, integrand: Integrand, traits: Traits) -> Average:
        return self.averages(lambda values: [integrand(values)], 1, traits)[0]

    def averages(self, integrands: Integrands, count: int, traits: Traits) -> list[Average]:
        return self._mixed(self._strata, integrands, count, traits)

    def reweighted(
        self, weight_and_integrands: Callable[[Values], tuple[Numbers, Sequence[Numbers]]], count: int, traits: Traits
    ) -> tuple[float, list[Average]]:
        """E[w], and each E[w·f] / E[w], for a weight w between 0 and 1.

        The weight is normalised over the whole prior, so it moves probability between a mixture's components too.
        """

        def weighted(values: Values) -> list[Numbers]:
            weight, integrands = weight_and_integrands(values)
            return [weight, *(weight * each for each in integrands)]

        total, *parts = self.averages(weighted, count + 1, traits)
        rough = total(1e-4)
        while (doubt := rough.error - self._floor) > max(rough.value / 20, self._unreached, 1e-200):
            rough = total(doubt / 100)
            if rough.error - self._floor >= doubt:
                break

        def estimate(part: Average, tolerance: float) -> Estimate:
            allowed = max(tolerance * rough.value, self._unreached / 2) / 4
            above, below = part(allowed), total(allowed)
            # What lies beyond the grids' reach is bounded apart, as the weight may be largest there.
            error = above.error + below.error - 2 * self._floor + self._unreached
            return Estimate(above.value, error, above.by_sobol).over(max(below.value, 1e-300))

        return rough.value, [partial(estimate, part) for part in parts]

    def of_effect(self, integrand: Integrand) -> float:
        """The mean of a cheap function of just the parameters that fix the effect."""
        (average,) = self._mixed(self._effect_strata, lambda values: [integrand(values)], 1, Traits())
        return average(max(1e-7, self.unresolved)).value

    def _mixed(self, strata: list[Stratum], integrands: Integrands, count: int, traits: Traits) -> list[Average]:
        by_stratum = [stratum.averages(integrands, count, traits, BUDGET / len(strata) ** 0.5) for stratum in strata]

        def estimate(index: int, tolerance: float) -> Estimate:
            value, error, by_sobol = 0.0, self._floor, False
            for weight, averages, kept in zip(self._weights, by_stratum, self._possible, strict=True):
                found = averages[index](tolerance * kept.value)
                value += weight * found.value / kept.value
                error += weight * (found.error + kept.error * abs(found.value) / kept.value) / kept.value
                by_sobol |= found.by_sobol
            return Estimate(float(value), float(error), by_sobol)

        return [partial(estimate, index) for index in range(count)]
