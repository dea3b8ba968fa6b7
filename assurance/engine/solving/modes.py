"""The rows for one scenario, in each solve mode."""

from collections.abc import Iterator

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.engine import rows
from assurance.engine.integration.stratum import Average
from assurance.engine.result import Row
from assurance.engine.scenario import Scenario, Sizes
from assurance.engine.solving.detectable import detectable_effects
from assurance.engine.solving.search import Search
from assurance.priors.distributions import Marginal, Points
from assurance.study.allocation import Allocation
from assurance.study.framing import framing_of

Solved = Iterator[tuple[Scenario, Row]]
"""Each row with the scenario that it describes, which for a solved effect includes that effect."""


def _row(scenario: Scenario, sizes: Sizes, note: str = "", assurance: Average | None = None) -> Row:
    found = rows.figures(scenario, sizes, assurance) | rows.counts(scenario, sizes) | rows.inputs(scenario, sizes)
    return {"status": "ok", **found, "note": note}


def at_sizes(scenario: Scenario, allocation: Allocation) -> Solved:
    yield scenario, _row(scenario, allocation.sizes())


def for_size(scenario: Scenario, allocation: Allocation) -> Solved:
    study = scenario.study
    if study.criterion != "assurance" and not scenario.relevant_chance:
        raise InputError(
            "relevant",
            "The prior gives no weight to effects beyond this one, so there is nothing to condition on. Change either.",
        )
    search = Search(
        lambda free: scenario.criterion(allocation.sizes(free)),
        allocation.smallest,
        int(allocation.max),
        scenario.tolerance,
    )
    for target in study.target or ():
        more: Row = {"target": target}
        note = ""
        if study.power_method == "exact":
            found = search.smallest_on_sawtooth(target, lambda free: scenario.is_exact(allocation.sizes(free)))
            free, steady = found or (None, None)
            more["holds_from"] = steady
            if free and steady != free:
                note = "Exact power is a sawtooth: " + (
                    "the target holds at every size from {:,} and {:,}.".format(*allocation.sizes(steady))
                    if steady
                    else "the target does not keep holding at larger sizes."
                )
        else:
            free = search.smallest(target, allocation.period)
            if free and study.numerics != "pass" and (doubt := search.doubt(free)):
                note = f"The curve is so flat here that its error leaves this size uncertain by up to {doubt:,}."
        if free:
            assurance = search.curve(free) if study.criterion == "assurance" else None
            yield scenario, _row(scenario, allocation.sizes(free), note, assurance) | more
        else:
            known = (int(allocation.n1 or 0) or None, int(allocation.n2 or 0) or None)
            blank = rows.figures(scenario, None) | rows.counts(scenario, known) | rows.inputs(scenario, None)
            note = _why_unreachable(scenario, allocation, search, target)
            yield scenario, {"status": "unreachable", **blank, "note": note} | more


def _why_unreachable(scenario: Scenario, allocation: Allocation, search: Search, target: float) -> str:
    study, hypothesis = scenario.study, scenario.hypothesis
    effect, conditional = scenario.effect(scenario.centres), study.criterion != "assurance"
    if not conditional and scenario.ceiling < target:
        ceiling = f"the ceiling, the prior probability that H1 holds, is {text.percent(scenario.ceiling)}"
        if hypothesis.holds(effect):
            return f"No size is enough: {ceiling}, which is below the target."
        where = "lies outside the equivalence bounds" if hypothesis.needs_both else "points the wrong way"
        if any(abs(effect - null) <= 1e-12 * abs(null) for null in hypothesis.boundaries):
            where = "lies on the null"
        cause = f"No size is enough: the effect ({text.number(effect)}) {where}"
        return f"{cause}, and {ceiling}." if study.has_priors else f"{cause}, so H1 does not hold."
    size, best = search.best
    fixed = allocation.n1 or allocation.n2
    if fixed and scenario.criterion(allocation.sizes(10**12))(scenario.tolerance).value < target:
        return (
            f"The fixed group of {int(fixed):,} is too small: the most that any size of the other group gives is "
            f"about {text.percent(best)}."
        )
    at = "there" if size == allocation.max else "below it"
    return f"The search stopped at its limit of {int(allocation.max):,}; the most reached {at} is {text.percent(best)}."


def for_effect(scenario: Scenario, allocation: Allocation) -> Solved:
    effect, sizes = scenario.procedure.effect, allocation.sizes()
    benefit = framing_of(scenario.study).benefit
    for target in scenario.study.target or ():
        found = detectable_effects(scenario, sizes, target)
        first, *other = [found[sign] for sign in (benefit, -benefit) if sign in found] or [effect.neutral]
        solved = with_effect(scenario, first)
        if found:
            note = f"In the other direction the target is reached at {text.number(other[0])}." if other else ""
            yield solved, _row(solved, sizes, note) | {"target": target}
            continue
        row = rows.figures(solved, None) | rows.counts(solved, sizes) | rows.inputs(solved, None)
        row |= dict.fromkeys(name for name in ("effect", *scenario.procedure.effect_input) if name in row)
        note = f"No possible {effect.parameter.words} gives this power with groups of this size."
        yield solved, {"status": "unreachable", **row, "note": note, "target": target}


def with_effect(scenario: Scenario, effect: float) -> Scenario:
    name = scenario.procedure.effect.parameter.name
    return scenario.with_belief(scenario.belief.with_marginal(name, Marginal.of(Points.at(effect))))
