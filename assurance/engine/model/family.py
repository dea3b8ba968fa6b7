"""A variant's family of hypotheses: every arm against control, on every endpoint."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.decisions.decision import SUCCESS
from assurance.decisions.multiplicity import Strategy
from assurance.decisions.several import ONE_TRIAL
from assurance.design.trial import Sizes
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.integration.sobol import Replicates, Sequences
from assurance.engine.model import family_chances
from assurance.engine.model.family_chances import Knots, Region, Scores, above, above_at, between
from assurance.engine.model.family_prior import ArmPrior, EndpointPrior, FamilyPrior
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant, variant_of
from assurance.study import comparisons
from assurance.study.decisions import Success
from assurance.study.framing import framing_of
from assurance.study.model import Comparisons
from assurance.study.resolving import stated_effect
from assurance.study.study import endpoint_studies, replace_unchecked, resolved

ANY, ALL = "assurance_any", "assurance_all"
_MOST_POINTS, _KEPT_POINTS, _POINTS_AT_ONCE = 4_000_000, 4096, 25_000
_CEILING_ERROR, _POINTS_FOR_CEILING = 5e-4, 100_000


def rejected_key(index: int) -> str:
    """Return the row key of the chance of rejecting a hypothesis, which is counted from 0."""
    return f"rejected_{index + 1}"


class Batch(NamedTuple):
    """Equally many points from each of some Sobol sequences, side by side."""

    values: list[Values]
    """The true values of each hypothesis, or none if they are not drawn."""
    normals: Array
    """Standard normal numbers by trial of the programme, by hypothesis and one more, and by point."""
    sequences: int


class Family:
    """What the hypotheses have in common, whatever the trial's size."""

    def __init__(self, variant: Variant) -> None:
        study = variant.study
        assert study.comparisons
        self.variant, self.named = variant, comparisons.hypotheses(study)
        self.keys: Comparisons = study.comparisons
        alone = replace_unchecked(study, comparisons=None, success=Success(), criterion="assurance")
        self.endpoints = [replace(variant, study=alone)]
        """Each endpoint's comparison of the first arm with control, as a trial by itself at the whole of alpha."""
        for own in endpoint_studies(study):
            setting = resolved(own).settings[0]._replace(alpha=variant.hypothesis.alpha)
            self.endpoints.append(variant_of(own, setting, variant.meter))
        self.populations = [1.0, *(endpoint.population for endpoint in self.keys.endpoints)]
        self._at_levels: dict[tuple[int, float], Variant] = {}
        self._knots: dict[float, Knots] = {}
        self._batches: dict[tuple[int, bool], list[Batch]] = {}

    @property
    def outcome_keys(self) -> list[str]:
        """The names of the outcomes. All but success are those of one trial, and are keys of a row."""
        several = [ONE_TRIAL] * (self.variant.study.success.trials > 1)
        return [SUCCESS, *several, ANY, ALL, *map(rejected_key, range(self.keys.count))]

    def benefit(self, endpoint: int) -> int:
        """Return the sign of the change in an endpoint's effect that counts as benefit."""
        own = self.endpoints[endpoint]
        return framing_of(own.study).benefit if own.hypothesis.needs_both else own.decision.benefit_tail.sign

    @cached_property
    def prior(self) -> FamilyPrior:
        endpoints = [
            EndpointPrior(own.procedure, own.joint_prior, stated_effect(own.study).name, self.benefit(index))
            for index, own in enumerate(self.endpoints)
        ]
        marginals = resolved(self.variant.study).arms
        arms = [ArmPrior(own, arm.prior is None) for own, arm in zip(marginals, self.keys.arms, strict=True)]
        order = comparisons.effects_with_priors(self.keys)
        return FamilyPrior(endpoints, arms, comparisons.as_matrix(self.keys.prior_correlation, order))

    def given_at(self, values: Values) -> list[dict[str, Numbers]]:
        """Return each hypothesis's given parameters, from these of the first and the prior means of the rest."""
        return self.prior.at_centres([values, *(own.centres for own in self.endpoints[1:])])

    @cached_property
    def centres(self) -> list[Values]:
        """Each hypothesis's true values at the prior means."""
        return self.prior.completed(self.given_at(self.endpoints[0].centres))

    def has_own_size(self, endpoint: int) -> bool:
        return bool(endpoint and self.keys.endpoints[endpoint - 1].size)

    def sizes_of(self, endpoint: int, sizes: Sizes) -> Sizes:
        """Return the sizes of one arm's comparison on an endpoint, in a trial of these sizes."""
        study, share = self.endpoints[endpoint].study, self.populations[endpoint]
        if self.has_own_size(endpoint):
            return resolved(study).allocations[0].sizes()
        return sizes if share == 1 else study.sampling.in_subgroup(sizes, share)

    def at_level(self, endpoint: int, level: float) -> Variant:
        if (endpoint, level) not in self._at_levels:
            own = self.endpoints[endpoint]
            self._at_levels[endpoint, level] = replace(own, hypothesis=replace(own.hypothesis, alpha=level))
        return self._at_levels[endpoint, level]

    def knots(self, between_arms: float) -> Knots:
        key = between_arms if self.keys.method in comparisons.DUNNETT else 0.0
        if key not in self._knots:
            self._knots[key] = Knots(comparisons.strategy_of(self.variant.study, self.variant.hypothesis.alpha, key))
        return self._knots[key]

    def correlation(self, sizes: Sizes, *, by_variances: bool = False) -> Array:
        """Return the correlations between the hypotheses' statistics, given the true values.

        Arms share the control's part of their variance. That is taken from the sizes alone, unless the procedure states
        each group's variance or `by_variances` asks for those at the prior means.
        """
        overlap = np.minimum.outer(self.populations, self.populations) / np.maximum.outer(*[self.populations] * 2)
        endpoints = comparisons.as_matrix(self.keys.correlation, self.keys.endpoint_count) * np.sqrt(overlap)
        shared = np.full(self.keys.count, float(sizes[0] / sum(sizes)))
        for index, named in enumerate(self.named):
            procedure = self.endpoints[named.endpoint].procedure
            if procedure.variances and (by_variances or procedure.states_variances):
                treated, control = procedure.variances(self._stand_ins[index])
                shared[index] = control * sizes[0] / (control * sizes[0] + treated * sizes[1])
        arm, endpoint = np.array([named[:2] for named in self.named]).T
        by_group = np.sqrt(np.outer(shared, shared)) + np.equal.outer(arm, arm) * np.sqrt(
            np.outer(1 - shared, 1 - shared)
        )
        found: Array = endpoints[np.ix_(endpoint, endpoint)] * by_group
        return found

    @cached_property
    def _stand_ins(self) -> list[Values]:
        """The true values at the prior means, with no effect in place of one that is being solved for."""
        first = self.endpoints[0]
        if stated_effect(first.study).name in first.joint_prior.names:
            return self.centres
        return self.prior.completed(self.given_at(first.with_effect(first.procedure.effect.neutral).centres))

    def outcomes(self, shifts: Array) -> Array:
        """Turn the shifts that reject each hypothesis into those for success, for any, for all, and for each."""
        needed = np.min([shifts[one].max(axis=0) for one in comparisons.winning_sets(self.keys)], axis=0)
        return np.array([needed, shifts.min(axis=0), shifts.max(axis=0), *shifts])

    @cached_property
    def _sequences(self) -> dict[bool, Sequences]:
        normals = self.variant.study.success.trials * (self.keys.count + 1)
        return {
            is_drawn: Sequences(normals + is_drawn * self.prior.dimensions) for is_drawn in {False, self.has_priors}
        }

    @property
    def has_priors(self) -> bool:
        return bool(self.prior.dimensions)

    def batches(self, start: int, count: int, is_drawn: bool) -> Iterator[Batch]:
        """Yield points of all the sequences in turn, with or without true values that are drawn from the prior."""
        if (start, is_drawn) in self._batches:
            yield from self._batches[start, is_drawn]
            return
        points, kept = self._sequences[is_drawn].points(start, count), []
        at_once = _POINTS_AT_ONCE // count if count <= _KEPT_POINTS else 1
        while group := list(islice(points, at_once)):
            batch = self._batch(group, is_drawn)
            kept += [batch] * (start < _KEPT_POINTS)
            yield batch
        if kept:
            self._batches[start, is_drawn] = kept

    def _batch(self, points: list[Array], is_drawn: bool) -> Batch:
        leading, drawn = len(self.prior.copula) * is_drawn, self.prior.dimensions * is_drawn
        # The first dimensions are the most even, so they go to the effects and then to the statistics.
        last = len(points[0]) - drawn + leading
        normals = special.ndtri(np.hstack([one[leading:last] for one in points]))
        normals = normals.reshape(-1, self.keys.count + 1, normals.shape[1])
        if not is_drawn:
            return Batch([], normals, len(points))
        # Each sequence is drawn by itself, so that the sequences stay independent.
        each = [self.prior.draw(np.vstack([one[:leading], one[last:]])) for one in points]
        joined = [
            {name: np.concatenate([one[name] for one in draws]) if np.ndim(x) else x for name, x in draws[0].items()}
            for draws in zip(*each, strict=True)
        ]
        return Batch(self.prior.completed(joined), normals, len(points))

    def at(self, sizes: Sizes) -> "FamilyTrial":
        return FamilyTrial(self, sizes)

    def in_a_large_trial(self, *, counts_false_positives: bool) -> float:
        """Return what the chance of success tends to as the size grows. An endpoint with its own size keeps that."""
        trial = FamilyTrial(self, (1, 1))

        def regions(index: int, values: Values) -> list[Region]:
            endpoint = self.named[index].endpoint
            if self.has_own_size(endpoint):
                return trial.regions(index, values)
            own = self.endpoints[endpoint]
            tested = own.hypothesis.one_tail(own.favourable_side) if own.favourable_side else own.hypothesis
            on_null = counts_false_positives & tested.is_on_boundary(own.effect(values))
            settled, share = above(1.0 * tested.holds(own.effect(values))), tested.alpha / own.hypothesis.alpha
            return [Region(np.where(on_null, above(share * x).low, settled.low)) for x in trial.knots.levels[index]]

        replicates = trial.over_prior(regions, _POINTS_FOR_CEILING)
        return round(float(replicates.estimates(slice(1), _CEILING_ERROR)[0][0]), 6)


class FamilyTrial:
    """The family of hypotheses in a trial of given sizes."""

    def __init__(self, family: Family, sizes: Sizes, correlation: Array | None = None) -> None:
        """A `correlation` between the statistics replaces the family's own."""
        self.family, self.sizes, self.between_arms = family, sizes, float(sizes[0] / sum(sizes))
        self.knots = family.knots(self.between_arms)
        self.correlation = family.correlation(sizes) if correlation is None else correlation
        self._scores = Scores(self.correlation)
        self._models: dict[tuple[int, float], TrialModel] = {}

    @property
    def strategy(self) -> Strategy:
        return self.knots.strategy

    def model(self, endpoint: int, level: float) -> TrialModel:
        """Return one arm's comparison on an endpoint, as a trial by itself at this level."""
        if (endpoint, level) not in self._models:
            family = self.family
            self._models[endpoint, level] = TrialModel(
                family.at_level(endpoint, level), family.sizes_of(endpoint, self.sizes)
            )
        return self._models[endpoint, level]

    def regions(self, index: int, values: Values) -> list[Region]:
        """Return where a hypothesis's W rejects, at each level that its power is computed at."""
        endpoint, levels = self.family.named[index].endpoint, self.knots.levels[index]
        own, sign = self.family.endpoints[endpoint], self.family.benefit(endpoint)
        work = max(map(np.size, values.values())) * (20 if own.test.enumerated else own.test.cost)

        def power_at(level: float) -> Numbers:
            own.meter.spend(work)
            return self.model(endpoint, level).power(values, own.favourable_side)

        def for_equivalence(level: float) -> Region:
            own.meter.spend(3 * work)
            final = self.model(endpoint, level).analyses(values).final
            return between(final.power(), *(final.tail_power(final.hypothesis.tail(side)) for side in (sign, -sign)))

        if own.hypothesis.needs_both:
            return list(map(for_equivalence, levels))
        return [above(power_at(level)) for level in levels] if own.test.sums_counts else above_at(levels, power_at)

    def _chances(self, regions: Sequence[Sequence[Region]], normals: Array) -> Array:
        """Return each outcome's chance at each point, in the order of the family's keys."""
        family, rule = self.family, self.family.variant.study.success
        family.variant.meter.spend(normals.size * family.keys.count // 4)
        first, *others = (
            family_chances.chances(self.knots, regions, self._scores, x, family.outcomes) for x in normals
        )
        if not others:
            return first
        by_successes = np.zeros((rule.trials + 1, first.shape[1]))
        by_successes[0] = 1
        for trial in (first, *others):
            by_successes = by_successes * (1 - trial[0]) + np.roll(by_successes, 1, axis=0) * trial[0]
        return np.vstack([by_successes[rule.required :].sum(axis=0), first])

    def over_prior(
        self, regions_of: Callable[[int, Values], list[Region]], most_points: int = _MOST_POINTS
    ) -> Replicates:
        """Average the outcomes over the prior. `regions_of` takes a hypothesis's position and its true values."""

        def of_each(values: list[Values]) -> list[list[Region]]:
            return [regions_of(*each) for each in enumerate(values)]

        if self.family.has_priors:
            return self._replicates(of_each, True, most_points)
        fixed = of_each(self.family.centres)
        return self._replicates(lambda _: fixed, False, most_points)

    def _replicates(
        self, regions: Callable[[list[Values]], list[list[Region]]], is_drawn: bool, most_points: int = _MOST_POINTS
    ) -> Replicates:
        def sums(start: int, count: int) -> Array:
            found = []
            for batch in self.family.batches(start, count, is_drawn):
                chances = self._chances(regions(batch.values), batch.normals)
                found.append(chances.reshape(-1, batch.sequences, count).sum(axis=2).T)
            return np.vstack(found)

        return Replicates(sums, most_points)

    @cached_property
    def _under_prior(self) -> Replicates:
        return self.over_prior(self.regions)

    def chances(self, tolerance: float) -> dict[str, Estimate]:
        """Return every outcome's chance under the prior. They come from the same points, so they all agree."""
        means, error = self._under_prior.estimates(slice(None), tolerance)
        found = (Estimate(min(max(float(mean), 0.0), 1.0), error + 1e-9, by_sobol=True) for mean in means)
        return dict(zip(self.family.outcome_keys, found, strict=True))

    def power(self, values: Values) -> Numbers:
        """Return the chance of success at these values of the first hypothesis, with the rest at their prior means."""
        family, shape = self.family, np.broadcast_shapes(*map(np.shape, values.values()))
        regions = [self.regions(*each) for each in enumerate(family.prior.completed(family.given_at(values)))]
        # A curve of many values can be rougher than a figure in a row.
        tolerance = family.variant.tolerance * (1 if np.prod(shape) < 40 else 10)

        def power_at(at: tuple[int, ...]) -> float:
            here = [[region.at(at, shape) for region in each] for each in regions]
            return float(self._replicates(lambda _: here, False).estimates(slice(None), tolerance)[0][0])

        return np.reshape(list(map(power_at, np.ndindex(shape))), shape)[()]
