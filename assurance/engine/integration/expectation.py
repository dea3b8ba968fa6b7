"""Averages of any function of the parameters over a prior."""

from collections.abc import Sequence
from functools import cached_property

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.engine.integration import quadrature
from assurance.engine.integration.axes import arrange
from assurance.engine.integration.meter import Meter
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.integration.rounding import unresolved_share
from assurance.engine.integration.stratum import BUDGET, Average, Integrand, Nature, Stratum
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
        self._possible = [Estimate(1.0, 0.0)] * len(choices)
        if procedure.can_overshoot(belief.names):
            self._possible = [s.average(lambda _: 1.0, Nature())(2e-8) for s in self._effect_strata]
            self._refuse_if_mostly_impossible()

    @cached_property
    def _effect_strata(self) -> list[Stratum]:
        return [stratum.for_effect() if stratum.layout.rest else stratum for stratum in self._strata]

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

    def average(self, integrand: Integrand, nature: Nature) -> Average:
        return self._mixed(self._strata, integrand, nature)

    def of_effect(self, integrand: Integrand) -> float:
        """The mean of a cheap function of just the parameters that fix the effect."""
        return self._mixed(self._effect_strata, integrand, Nature())(max(1e-7, self.unresolved)).value

    def _mixed(self, strata: list[Stratum], integrand: Integrand, nature: Nature) -> Average:
        averages = [stratum.average(integrand, nature, BUDGET / len(strata) ** 0.5) for stratum in strata]

        def estimate(tolerance: float) -> Estimate:
            value, error = 0.0, self._floor
            for weight, average, kept in zip(self._weights, averages, self._possible, strict=True):
                found = average(tolerance * kept.value)
                value += weight * found.value / kept.value
                error += weight * (found.error + kept.error) / kept.value
            return Estimate(float(value), float(error))

        return estimate
