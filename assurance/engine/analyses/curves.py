"""Curves to draw: assurance and power against size, and the prior for the effect with power over it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array
from assurance.engine.integration.meter import Meter
from assurance.engine.result import Result, Row
from assurance.engine.running import allocations_of, dropouts_of
from assurance.engine.scenario import Scenario, Sizes, probability, scenarios
from assurance.engine.solving.detectable import effect_range
from assurance.engine.solving.modes import with_effect
from assurance.priors import spec
from assurance.priors.distributions import Marginal, Points
from assurance.study.allocation import Allocation, spelt
from assurance.study.checks import series_lengths
from assurance.study.study import Study

_TOLERANCE = 0.02
"""For drawing. Estimates of error this large are some twenty times too high, so the line is true to a pixel."""


class Source(NamedTuple):
    """Where a row of a result came from."""

    scenario: Scenario
    allocation: Allocation
    row: Row


def source_of(result: Result, index: int, meter: Meter) -> Source:
    study, row = result.study, result.rows[index]
    allocations, targets = allocations_of(study), series_lengths(study)["target"]
    position, within = divmod(index, len(dropouts_of(study)) * len(allocations) * targets)
    scenario = next(scenarios(study, meter, start=position))
    if study.solve_for == "effect_size":
        scenario = with_effect(scenario, study.declared.effect.neutral if row["effect"] is None else row["effect"])
    return Source(scenario, allocations[within // targets % len(allocations)], row)


def open_allocation(study: Study, allocation: Allocation) -> Allocation:
    """The allocation with the size that a curve runs over left free."""
    if study.solve_for == "sample_size":
        return allocation
    first, second = (len(study.size.get(spelt(key, bool(study.declared.cluster_sizes)), ())) for key in ("n1", "n2"))
    return replace(allocation, n2=None) if first == 1 < second else replace(allocation, n1=None, total=None)


def rows_by_curve(result: Result) -> list[list[int]]:
    """The indices of rows that differ only in size, target or dropout."""
    study, curves = result.study, dict[tuple[int, Allocation], list[int]]()
    allocations, targets = (
        [open_allocation(study, each) for each in allocations_of(study)],
        series_lengths(study)["target"],
    )
    block = len(dropouts_of(study)) * len(allocations) * targets
    for index in range(len(result.rows)):
        curves.setdefault((index // block, allocations[index // targets % len(allocations)]), []).append(index)
    return list(curves.values())


class SizeCurve(NamedTuple):
    sizes: list[Sizes]
    success: Array
    """Assurance, or whatever else the study's target applies to."""
    power: Array


def size_curve(scenario: Scenario, allocation: Allocation, low: int, high: int, points: int) -> SizeCurve:
    """Between two free sizes; the points crowd where the curve bends most."""
    low = max(low, allocation.smallest)
    high = max(high, low + 4)
    spread = np.geomspace(low, high, points) if high > 100 * low else np.linspace(low**0.25, high**0.25, points) ** 4
    sizes = [allocation.sizes(int(free)) for free in np.unique(np.round(spread))]
    usable = scenario.study.criterion == "assurance" or scenario.relevant_chance
    success = [
        probability((scenario.criterion if usable else scenario.average)(pair)(_TOLERANCE).value) for pair in sizes
    ]
    power = [scenario.power_at(pair, scenario.centres) for pair in sizes] if scenario.study.has_priors else success
    return SizeCurve(sizes, np.array(success), np.array(power))


def effect_prior(scenario: Scenario) -> Marginal:
    """The prior that the inputs imply for the effect: its own where it has one, and otherwise from draws."""
    name, belief = scenario.procedure.effect.parameter.name, scenario.stated_belief
    if name in belief.names and scenario.expectation.removed < spec.WARN_ABOVE:
        return belief.marginal(name)
    effects = scenario.effect(scenario.with_belief(belief).possible_values(belief.even_uniforms(60_000)))
    return Marginal.of(Points(effects, np.full(len(effects), 1 / len(effects))))


def power_by_effect(scenario: Scenario, sizes: Sizes, low: float, high: float) -> tuple[Array, Array]:
    """Effects between `low` and `high`, and power at each with the other parameters at their prior means."""
    procedure = scenario.procedure
    others = {name: x for name, x in scenario.given_centres.items() if name not in procedure.effect_input}
    effects = (np.geomspace if procedure.effect.ratio else np.linspace)(low, high, 161)
    effects = effects[effect_range(scenario, others).holds(effects)]
    if not len(effects):
        return effects, effects
    return effects, scenario.power(sizes)(procedure.complete({**others, procedure.effect.parameter.name: effects}))
