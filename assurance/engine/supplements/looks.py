"""A row's interim plan, analysis by analysis, and what the plan costs or saves."""

import math
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from scipy import special

from assurance.basics.arrays import Numbers, Row, Values
from assurance.engine.model.criteria import criterion_of
from assurance.engine.model.deciding import sequential
from assurance.engine.model.estimates import benefit_tail, estimate_at_z
from assurance.engine.model.stopping import stopping_at
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import probability
from assurance.engine.rows.decision_figures import alpha_spent
from assurance.engine.solving.search import Search
from assurance.sampling.sampling import Allocation
from assurance.study.study import replace_unchecked

_TOLERANCE = 2e-4
"""For figures that are shown to a tenth of a point."""


class Bound(NamedTuple):
    z: float
    p: float
    """Nominal, with as many sides as the test."""
    effect: float | None
    """The estimate that lies on the bound."""


class Look(NamedTuple):
    fraction: float
    size: float
    efficacy: Bound | None
    futility: Bound | None
    alpha_spent: float
    """Up to and including this analysis."""


def looks_of(model: TrialModel) -> list[Look]:
    """Every analysis, the final one included."""
    variant, plan, tail = model.variant, model.variant.study.interim, benefit_tail(model)
    assert plan
    bounds, planned_information = (
        sequential(variant, model.statistic, plan).bounds,
        float(model.planned_information(variant.centres)),
    )

    def bound(z: float, fraction: float, stated: float | None = None) -> Bound | None:
        if not math.isfinite(z):
            return None
        effect = estimate_at_z(model, z, fraction, tail) if stated is None else stated
        return Bound(z, float(special.ndtr(-z)) * (1 + bounds.two_sided), effect)

    stated, futility = dict(enumerate(plan.futile_effects)), (*bounds.futility, -math.inf)
    spent = list(accumulate(alpha_spent(bounds, binding=plan.binding)))
    return [
        Look(t, t * planned_information, bound(bounds.efficacy[k], t), bound(futility[k], t, stated.get(k)), spent[k])
        for k, t in enumerate(bounds.fractions)
    ]


def endings_under_h0(model: TrialModel) -> Row | None:
    """With the effect on the null; None if the other parameters' prior means make that impossible."""
    variant = model.variant
    given = variant.as_estimated(variant.hypothesis.nulls[0])
    return stopping_at(model, variant.procedure.complete(given)) if variant.procedure.possible(given) else None


def futility_when_it_works(model: TrialModel) -> float | None:
    """The chance of a stop for futility, given that the true effect is relevant or else that H1 holds."""
    variant, plan = model.variant, model.variant.study.interim
    assert plan
    works, looks = (
        variant.is_relevant if variant.relevant else variant.in_h1,
        sequential(variant, model.statistic, plan),
    )
    chance = variant.chance(works)
    if chance < 0.001:
        return None

    def stopped(values: Values) -> list[Numbers]:
        return [looks.stops(model.statistic(values), benefit_tail(model)).lower.sum(axis=0) * works(values)]

    return probability(model.averages(stopped, 1)[0](_TOLERANCE * chance).value / chance)


class WithoutLooks(NamedTuple):
    chance: float
    """The study's criterion, with a single analysis of the same size."""
    total: int | None
    """The size at which a single analysis reaches the row's target, if it has one that can be reached."""


def without_looks(model: TrialModel, allocation: Allocation, target: float | None) -> WithoutLooks:
    study = model.variant.study
    variant = replace(model.variant, study=replace_unchecked(study, interim=None, observed=None))
    chance = probability(criterion_of(TrialModel(variant, model.sizes))(_TOLERANCE).value)
    if target is None:
        return WithoutLooks(chance, None)
    largest = int(min(allocation.largest, study.sampling.most(variant.centres)))
    search = Search(
        lambda free: criterion_of(TrialModel(variant, allocation.sizes(free))),
        allocation.smallest,
        largest,
        variant.tolerance,
    )
    free = search.smallest(target, allocation.period)
    return WithoutLooks(chance, study.sampling.total(allocation.sizes(free)) if free else None)
