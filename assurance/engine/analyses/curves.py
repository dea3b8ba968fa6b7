"""Curves to draw: assurance and power against size, and the prior for the effect with power over it."""

from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array
from assurance.design.trial import Sizes
from assurance.engine.analyses.focus import Focus
from assurance.engine.model.criteria import aimed_at
from assurance.engine.model.effects import effect_range
from assurance.engine.model.scenario import Scenario, probability
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.result import Result
from assurance.engine.solving.teeth import corners
from assurance.priors import spec
from assurance.priors.distributions import Marginal, Points
from assurance.sampling.sampling import Allocation

_TOLERANCE = 0.02
"""For drawing. Estimates of error this large are some twenty times too high, so the line is true to a pixel."""
_MOST_CORNERS = 400


def rows_by_curve(result: Result) -> dict[int, list[int]]:
    """The indices of each curve's rows, without those that are impossible."""
    curves: dict[int, list[int]] = {}
    for index, (row, origin) in enumerate(zip(result.rows, result.origins, strict=True)):
        if row["status"] != "impossible":
            curves.setdefault(origin.curve, []).append(index)
    return curves


def counted_power(focus: Focus) -> float:
    """At the prior means."""
    side = focus.scenario.counted_side
    return focus.model.power_at(focus.scenario.centres, side) if side else float(focus.row["power"])


class SizeCurve(NamedTuple):
    sizes: list[Sizes]
    success: Array
    """Assurance, or whatever else the study's target applies to."""
    power: Array


def size_curve(scenario: Scenario, allocation: Allocation, low: int, high: int, points: int) -> SizeCurve:
    """Between two free sizes; the points crowd where the curve bends most."""
    low = max(low, allocation.smallest)
    high = int(min(max(high, low + 4), scenario.study.sampling.most(scenario.centres)))
    spread = np.geomspace(low, high, points) if high > 100 * low else np.linspace(low**0.25, high**0.25, points) ** 4
    teeth = corners(scenario, range(low, high + 1), _MOST_CORNERS) if scenario.test.discrete else None
    sizes = [allocation.sizes(int(free)) for free in teeth or np.unique(np.round(spread))]
    success, power = [], []
    for model in (TrialModel(scenario, each) for each in sizes):
        success.append(probability(aimed_at(model)(_TOLERANCE).value))
        has_priors = scenario.study.has_priors
        power.append(model.power_at(scenario.centres, scenario.counted_side) if has_priors else success[-1])
    return SizeCurve(sizes, np.array(success), np.array(power))


def effect_prior(scenario: Scenario) -> Marginal:
    """The prior that the inputs imply for the effect: its own where it has one, and otherwise from draws."""
    name, belief = scenario.procedure.effect.parameter.name, scenario.stated_belief
    if name in belief.names and scenario.expectation.removed < spec.WARN_ABOVE:
        return belief.marginal(name)
    effects = scenario.effect(scenario.with_belief(belief).possible_values(belief.even_uniforms(60_000)))
    return Marginal.of(Points(effects, np.full(len(effects), 1 / len(effects))))


def power_by_effect(model: TrialModel, low: float, high: float) -> tuple[Array, Array]:
    """Effects between `low` and `high`, and power at each with the other parameters at their prior means."""
    scenario, procedure = model.scenario, model.scenario.procedure
    effects = (np.geomspace if procedure.effect.ratio else np.linspace)(low, high, 161)
    effects = effects[effect_range(scenario).holds(effects)]
    if not len(effects):
        return effects, effects
    return effects, model.power(procedure.complete(scenario.at_effect(effects)), scenario.counted_side)
