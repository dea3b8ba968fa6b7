"""The chance of success of a trial that is under way."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from assurance.basics import text
from assurance.basics.arrays import Numbers, Row, Values
from assurance.basics.errors import InputError
from assurance.decisions.boundaries import Bounds, Rule, later_success_at_drift
from assurance.decisions.plan import Plan
from assurance.decisions.sequential import Sequential
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.model.estimates import estimate_at_z
from assurance.engine.model.interim_data import InterimStatistic, statistic_seen
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import probability
from assurance.study.decisions import Observed

_SURPRISING = 0.005
"""A tail probability, under the prior, of what has been observed."""
_WORST_ERROR = 1e-4


def sequential_of(model: TrialModel) -> Sequential:
    """Return one trial's decision as a sequential one. A single analysis is a plan with no looks."""
    if isinstance(trial := model.decision.one_trial, Sequential):
        return trial
    hypothesis = model.variant.hypothesis
    return Sequential(hypothesis, Plan((1.0,), hypothesis.alpha, False, Rule("none")))


def _closeness(z: float, mean: Numbers) -> Numbers:
    return np.exp(-(np.minimum(np.abs(z - mean), 37) ** 2) / 2)


class Update:
    """What the observed data make of a model's prior."""

    def __init__(self, model: TrialModel) -> None:
        observed = model.variant.study.observed
        assert observed
        self.model, self.plan, self.look = model, sequential_of(model), observed.look or 0
        self.seen: InterimStatistic | None = statistic_seen(model, observed) if observed.is_unblinded else None

    @staticmethod
    def row_keys(observed: Observed) -> tuple[str, ...]:
        of_data = ("conditional_power_trend", "observed_information", "observed_z") * observed.is_unblinded
        return ("predictive", "predictive_error", "conditional_power", *of_data)

    def likelihood(self, values: Values) -> Numbers:
        """Of the data, scaled to at most 1."""
        statistic = self.model.analyses(values)
        if self.seen:
            return _closeness(self.seen.z, self.plan.mean_at(statistic, self.seen.information))
        return self.plan.stops(statistic, self.plan.hypothesis.tails[0]).onward[self.look - 1]

    def likelihood_and_power(self, values: Values) -> tuple[Numbers, Numbers]:
        """That, and the chance of later success given the data."""
        statistic = self.model.analyses(values)
        if self.seen:
            mean, later = self.plan.after(statistic, *self.seen)
            return _closeness(self.seen.z, mean), later
        stops = self.plan.stops(statistic, self.plan.hypothesis.tails[0])
        going_on = stops.onward[self.look - 1]
        return going_on, np.minimum(stops.upper[self.look :].sum(axis=0) / np.maximum(going_on, 1e-300), 1)

    def predictive(self) -> Estimate:
        model, variant = self.model, self.model.variant
        if not variant.study.has_priors:
            likelihood, later = self.likelihood_and_power(variant.centres)
            if not self.seen and likelihood < 1e-8:
                raise self._too_unlikely()
            return Estimate(float(later), 0.0)

        def weighted(values: Values) -> tuple[Numbers, list[Numbers]]:
            likelihood, later = self.likelihood_and_power(values)
            return likelihood, [later]

        expectation = variant.expectation_cut_at(*self._likeliest_effects())
        evidence, (average,) = expectation.reweighted(weighted, 1, model.hints)
        if evidence < (1e-200 if self.seen else 1e-8) or (found := average(variant.tolerance)).error > self._allowed:
            raise self._too_unlikely()
        return found

    @property
    def _allowed(self) -> float:
        return max(_WORST_ERROR, 10 * self.model.variant.promised_error)

    def _likeliest_effects(self) -> list[float]:
        """Around which the likelihood changes fastest."""
        bounds, look = self.plan.bounds, self.look - 1
        places = (
            [self.seen] if self.seen else [InterimStatistic(bounds.fractions[look], z) for z in _finite(bounds, look)]
        )
        found = (estimate_at_z(self.model, z, fraction, self.plan.hypothesis.tails[0]) for fraction, z in places)
        return [effect for effect in found if effect is not None]

    def _too_unlikely(self) -> InputError:
        return InputError(
            "observed",
            "What has been observed is so unlikely under these inputs that no reliable chance follows from them. Check "
            "the sign and scale of the data, or widen the prior or make it robust.",
        )

    def figures(self) -> Row:
        found, at_means = self.predictive(), self.likelihood_and_power(self.model.variant.centres)
        can_condition = self.seen or at_means[0] >= 1e-8
        row = {
            "predictive": probability(found.value),
            "predictive_error": found.error,
            "conditional_power": probability(float(at_means[1])) if can_condition else None,
        }
        if not self.seen:
            return row
        fraction, z = self.seen
        trend = later_success_at_drift(self.plan.bounds, fraction, z, z / math.sqrt(fraction))
        return row | {"conditional_power_trend": float(trend), "observed_information": fraction, "observed_z": z}

    def _tail_probability(self) -> float:
        """Under the prior: of a statistic as extreme as the one seen, or of getting past the look."""

        def chance(values: Values) -> list[Numbers]:
            if not self.seen:
                return [self.likelihood(values)]
            mean = self.plan.mean_at(self.model.analyses(values), self.seen.information)
            return [special.ndtr(self.seen.z - mean)]

        below = probability(self.model.averages(chance, 1)[0](2e-4).value)
        return min(below, 1 - below) if self.seen else below

    def warnings(self) -> Iterator[str]:
        basis = "the prior" if self.model.variant.study.has_priors else "the assumed values"
        if (chance := self._tail_probability()) < _SURPRISING:
            event = "a result this far out" if self.seen else "getting past this look"
            yield (
                f"The interim data conflict with {basis}, under which {event} has a chance of "
                f"{text.percent(max(chance, 1e-4))}. Check the data's sign and scale. If they are right, the chance of "
                f"success leans on {basis} more than it should: try a wider or a robust prior."
            )
        bounds = self.plan.bounds
        for look, fraction in enumerate(bounds.fractions[:-1]):
            if self.seen and abs(self.seen.information - fraction) <= 0.01:
                low, high = bounds.futility[look], bounds.efficacy[look]
                if not low <= self.seen.z <= high:
                    kind, bound = ("futility", low) if self.seen.z < low else ("efficacy", high)
                    yield (
                        f"The statistic (z = {self.seen.z:.2f}) is beyond the {kind} bound of look {look + 1} "
                        f"(z = {bound:.2f}), where the plan stops the trial. The chances given are for going on."
                    )


def _finite(bounds: Bounds, look: int) -> list[float]:
    return [z for z in (bounds.futility[look], bounds.efficacy[look]) if math.isfinite(z)]
