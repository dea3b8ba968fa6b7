"""Why assurance is what it is: its split by the true effect, and its sensitivity to each prior."""

from dataclasses import replace
from typing import Literal, NamedTuple

from assurance.basics.arrays import Numbers, Values
from assurance.basics.errors import InputError
from assurance.engine.integration.stratum import Integrand
from assurance.engine.scenario import Scenario, Sizes, probability
from assurance.priors.belief import Belief
from assurance.priors.distributions import Marginal, Points
from assurance.priors.shifting import shifted
from assurance.study.framing import framing_of

SENSITIVITY_TOLERANCE = 3e-4
CENTRE_STEPS = (-1.0, -0.5, 0.5, 1.0)
SPREAD_FACTORS = (0.5, 2.0)


class Part(NamedTuple):
    kind: Literal["relevant", "short", "h1", "h0"]
    prior: float
    """The prior probability of such an effect."""
    assurance: float
    """The probability of such an effect and of success."""


def split(scenario: Scenario, sizes: Sizes) -> list[Part]:
    """Parts that add up to the assurance."""

    def relevant(values: Values) -> Numbers:
        return scenario.in_h1(values) & scenario.is_relevant(values)

    def part(kind: Literal["relevant", "short", "h1", "h0"], where: Integrand) -> Part:
        return Part(kind, scenario.chance(where), probability(scenario.average(sizes, where)(scenario.tolerance).value))

    false_positives = part("h0", lambda values: ~scenario.in_h1(values))
    if not scenario.relevant:
        return [part("h1", scenario.in_h1), false_positives]
    return [part("relevant", relevant), part("short", lambda v: scenario.in_h1(v) & ~relevant(v)), false_positives]


def wrong_direction(scenario: Scenario, sizes: Sizes) -> float:
    """Of a two-sided test: the probability of a significant result that favours control."""
    harmful = replace(scenario, hypothesis=scenario.hypothesis.one_tail(-framing_of(scenario.study).benefit))
    return probability(harmful.average(sizes)(scenario.tolerance).value)


class Sensitivity(NamedTuple):
    """Assurance as one prior changes; None where the changed prior is not possible."""

    name: str
    by_centre: list[float | None]
    by_spread: list[float | None]
    if_known: float | None
    """With the parameter fixed at its prior mean."""


def uncertain_names(scenario: Scenario) -> list[str]:
    marginals = {name: scenario.belief.marginal(name) for name in scenario.study.names}
    return [name for name, marginal in marginals.items() if marginal.ppf(1e-9) < marginal.ppf(1 - 1e-9)]


def sensitivities(scenario: Scenario, sizes: Sizes) -> list[Sensitivity]:
    def assurance(belief: Belief) -> float | None:
        try:
            changed = scenario.with_belief(belief).expectation
        except InputError:
            return None
        return probability(changed.average(power, nature)(SENSITIVITY_TOLERANCE).value)

    power, nature, belief, found = scenario.power(sizes), scenario.nature(sizes), scenario.belief, []
    for name in uncertain_names(scenario):
        allowed = scenario.procedure.parameters[name].range
        found.append(
            Sensitivity(
                name,
                [assurance(shifted(belief, name, allowed, steps, 1)) for steps in CENTRE_STEPS],
                [assurance(shifted(belief, name, allowed, 0, factor)) for factor in SPREAD_FACTORS],
                assurance(belief.with_marginal(name, Marginal.of(Points.at(scenario.centres[name])))),
            )
        )
    return found
