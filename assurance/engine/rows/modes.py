"""The rows for one scenario, in each solve mode."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from assurance.basics import text
from assurance.basics.arrays import Row
from assurance.basics.errors import InputError
from assurance.design.trial import Sizes
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.integration.stratum import Average
from assurance.engine.model.criteria import aimed_at
from assurance.engine.model.scenario import Scenario
from assurance.engine.model.trial_model import TrialModel, is_enumerated
from assurance.engine.rows import cells
from assurance.engine.rows.decision_figures import decision_figures
from assurance.engine.solving.detectable import detectable_effects
from assurance.engine.solving.search import Search
from assurance.engine.solving.teeth import Teeth
from assurance.engine.solving.unreachable import why_unreachable
from assurance.sampling.sampling import Allocation
from assurance.study.framing import framing_of
from assurance.study.resolving import Setting


class Solved(NamedTuple):
    row: Row
    scenario: Scenario
    """That the row describes, which for a solved effect includes that effect."""
    model: TrialModel | None = None
    """None unless the row's status is "ok"."""
    by_sobol: bool = False


def _reached(model: TrialModel, more: Row, note: str = "", assurance: Average | None = None) -> Solved:
    """`assurance` saves working it out again."""
    scenario, study = model.scenario, model.scenario.study
    found = None if study.is_classical else (assurance or model.assurance())(scenario.tolerance)
    row = {
        "status": "ok",
        **cells.figures(scenario, model, found),
        **study.sampling.counts(model.sizes, scenario.centres),
        **cells.inputs(scenario, model),
        **decision_figures(scenario, model),
        "note": note,
    }
    return Solved(row | more, scenario, model, bool(found and found.by_sobol))


def _unreachable(scenario: Scenario, known: Sizes, more: Row, note: str) -> Solved:
    counts = scenario.study.sampling.counts(known, scenario.centres)
    row = {"status": "unreachable", **cells.figures(scenario, None, None), **counts, **cells.inputs(scenario, None)}
    return Solved(row | decision_figures(scenario, None) | {"note": note} | more, scenario)


def impossible(scenario: Scenario, setting: Setting, allocation: Allocation, why: str) -> list[Solved]:
    """Rows that hold only what sets them apart from the others."""
    study = scenario.study
    row = {"status": "impossible", **setting.fixed, **cells.test_inputs(scenario), "note": why}
    if study.solve_for != "sample_size":
        stand_in = scenario.with_effect(scenario.hypothesis.boundaries[0]).belief
        centres = scenario.procedure.complete({name: stand_in.marginal(name).centre for name in stand_in.names})
        row |= study.sampling.counts(allocation.sizes(), centres)
    if study.solve_for in ("sample_size", "effect_size"):
        return [Solved(row | {"target": target}, scenario) for target in study.target or ()]
    return [Solved(row, scenario)]


def _given(scenario: Scenario, allocation: Allocation) -> TrialModel:
    study, sizes = scenario.study, allocation.sizes()
    study.sampling.require_possible(study.size, sizes)
    scenario.procedure.check(scenario.centres, sizes)
    return TrialModel(scenario, sizes)


def at_sizes(scenario: Scenario, allocation: Allocation) -> Iterator[Solved]:
    yield _reached(_given(scenario, allocation), {})


def for_size(scenario: Scenario, allocation: Allocation) -> Iterator[Solved]:
    study = scenario.study
    if study.criterion == "conditional_assurance" and not scenario.relevant_chance:
        raise InputError(
            "relevant",
            "The prior gives no weight to effects beyond this one, so there is nothing to condition on. Change either.",
        )

    @lru_cache(maxsize=6)
    def model_at(free: int) -> TrialModel:
        return TrialModel(scenario, allocation.sizes(free))

    def curve(free: int) -> Average:
        try:
            return aimed_at(model_at(free))
        except InputError as clash:
            # A bound on the observed effect grows with the size, and may pass the efficacy bound.
            if free == allocation.smallest or not clash.field.startswith("interim"):
                raise
            clashes[free] = clash.message
            return lambda _: Estimate(0.0, 0.0)

    clashes: dict[int, str] = {}
    scenario.procedure.check(scenario.centres, allocation.sizes(allocation.smallest))
    largest = int(min(allocation.largest, study.sampling.most(scenario.centres)))
    search = Search(curve, allocation.smallest, largest, scenario.tolerance)
    find = _by_teeth if scenario.test.discrete else _on_sawtooth if study.power_method == "exact" else _on_smooth_curve
    for target in study.target or ():
        free, more, note = find(scenario, allocation, search, target)
        more = {"target": target} | ({"holds_from": None} if study.has_discrete_test else {}) | more
        if free:
            yield _reached(model_at(free), more, note, search.curve(free) if study.criterion == "assurance" else None)
        else:
            note = why_unreachable(scenario, allocation, search, target, clashes)
            yield _unreachable(scenario, allocation.known, more, note)


Found = tuple[int | None, Row, str]
"""The free size if there is one, further keys of its row, and a note."""


def _on_smooth_curve(scenario: Scenario, allocation: Allocation, search: Search, target: float) -> Found:
    free = search.smallest(target, allocation.period)
    if free and (note := _flatness(scenario, allocation, search, free)):
        return free, {}, note
    if free and scenario.study.criterion != "conditional_assurance" and scenario.limit < target:
        falls_to = text.percent(scenario.limit)
        return free, {}, f"A larger trial is not always better here: in the end the chance falls to {falls_to}."
    return free, {}, ""


def _on_sawtooth(scenario: Scenario, allocation: Allocation, search: Search, target: float) -> Found:
    found = search.smallest_on_sawtooth(target, lambda free: is_enumerated(scenario, allocation.sizes(free)))
    return _with_steady_size(scenario, allocation, *(found or (None, None)))


def _by_teeth(scenario: Scenario, allocation: Allocation, search: Search, target: float) -> Found:
    teeth = Teeth(scenario, search, allocation.smallest)
    if not (free := teeth.smallest(target)):
        return None, {}, ""
    _, more, note = _with_steady_size(scenario, allocation, free, teeth.holds_from(target, free))
    return free, more, f"{note} {_flatness(scenario, allocation, teeth, free)}".strip()


def _flatness(scenario: Scenario, allocation: Allocation, search: Search | Teeth, free: int) -> str:
    if scenario.study.numerics == "pass" or not (doubt := search.doubt(free)):
        return ""
    return (
        f"The curve is so flat here that its error leaves this size uncertain by up to {allocation.searched(doubt):,}."
    )


def _with_steady_size(scenario: Scenario, allocation: Allocation, free: int | None, steady: int | None) -> Found:
    note, sampling = "", scenario.study.sampling
    if free and not steady:
        note = "Exact power is a sawtooth: the target does not keep holding at larger sizes."
    elif steady and steady != free:
        sizes = f"{sampling.brief(allocation.sizes(steady))} {sampling.unit}"
        note = f"Exact power is a sawtooth: the target holds at every size from {sizes}."
    return free, {"holds_from": steady and allocation.searched(steady)}, note


def for_effect(scenario: Scenario, allocation: Allocation) -> Iterator[Solved]:
    effect, sizes = scenario.procedure.effect, allocation.sizes()
    benefit = framing_of(scenario.study).benefit
    _given(scenario.with_effect(scenario.hypothesis.boundaries[0]), allocation)
    for target in scenario.study.target or ():
        found = detectable_effects(TrialModel(scenario, sizes), target)
        first, *other = [found[sign] for sign in (benefit, -benefit) if sign in found] or [effect.neutral]
        solved = scenario.with_effect(first)
        if found:
            note = f"In the other direction the target is reached at {text.number(other[0])}." if other else ""
            yield _reached(TrialModel(solved, sizes), {"target": target}, note)
            continue
        sought = [name for name in ("effect", *scenario.procedure.effect_input) if name in cells.inputs(solved, None)]
        note = f"No possible {effect.parameter.words} gives this power with a trial of this size."
        yield _unreachable(solved, sizes, dict.fromkeys(sought) | {"target": target}, note)
