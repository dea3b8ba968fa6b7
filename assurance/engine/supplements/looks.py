"""A row's interim plan, analysis by analysis, and what the plan costs or saves."""

import math
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from scipy import special

from assurance.basics.arrays import Numbers, Row, Values
from assurance.design.looks import TIE, Ending
from assurance.engine.model.criteria import criterion_of
from assurance.engine.model.estimates import critical_count, estimate_at_z
from assurance.engine.model.stopping import stopping_at
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import probability
from assurance.engine.solving.search import Search
from assurance.sampling.sampling import Allocation
from assurance.study.study import replace_unchecked

_TOLERANCE = 2e-4
"""The integration error allowed in figures that are shown to a tenth of a point."""


class Bound(NamedTuple):
    z: float
    p: float
    """The nominal p-value on the bound. It has as many sides as the test for efficacy, and one for futility."""
    effect: float | None
    """The estimate that lies on the bound."""
    responders: int | None = None
    """In a test of one count, the least extreme count that stops the trial at this bound, if any does."""


class Look(NamedTuple):
    fraction: float
    size: float
    efficacy: Bound | None
    futility: Bound | None
    alpha_spent: float
    """The alpha spent up to and including this analysis."""


def looks_of(model: TrialModel) -> list[Look]:
    """Return every analysis of the plan, the final one included."""
    variant, decision, tail = model.variant, model.sequential(), model.decision.benefit_tail
    bounds, total = decision.bounds, float(model.planned_information(variant.centres))
    futile_effects = variant.study.interim.futile_effects if variant.study.interim else ()

    def bound(z: float, fraction: float, stated: float | None = None, *, is_futility: bool = False) -> Bound | None:
        if not math.isfinite(z):
            return None
        p = float(special.ndtr(-z)) * (1 if is_futility else 1 + bounds.two_sided)
        if not variant.test.counting:
            return Bound(z, p, estimate_at_z(model, z, fraction, tail) if stated is None else stated)
        count, n = critical_count(model, z + TIE * is_futility, fraction, tail)
        count -= tail.sign * is_futility
        return Bound(z, p, count / n, count) if 0 <= count <= n else Bound(z, p, None)

    def size(fraction: float) -> float:
        is_rounded = model.is_enumerated or (decision.at_own_size and variant.test.differs_by_look)
        return variant.study.sampling.total(model.trial.sizes_at(fraction)) if is_rounded else fraction * total

    stated, futility = dict(enumerate(futile_effects)), (*bounds.futility, -math.inf)
    spent = list(accumulate(decision.plan.alpha_spent()))
    return [
        Look(t, size(t), bound(bounds.efficacy[k], t), bound(futility[k], t, stated.get(k), is_futility=True), spent[k])
        for k, t in enumerate(bounds.fractions)
    ]


def stopping_under_h0(model: TrialModel) -> Row | None:
    """Return the chances of stopping with the effect on the null, or None if the prior means make that impossible."""
    variant = model.variant
    given = variant.as_estimated(variant.hypothesis.nulls[0])
    return stopping_at(model, variant.procedure.complete(given)) if variant.procedure.possible(given) else None


def futility_when_it_works(model: TrialModel) -> float | None:
    """Return the chance of a stop for futility, given that the true effect is relevant or else that H1 holds."""
    variant, looks = model.variant, model.sequential()
    works = variant.is_relevant if variant.relevant else variant.in_h1
    chance = variant.chance(works)
    if chance < 0.001:
        return None

    def stopped(values: Values) -> list[Numbers]:
        return [looks.stopping(model.analyses(values))(Ending.FUTILE).sum(axis=0) * works(values)]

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
