"""Why assurance is what it is: its split by the true effect, and its sensitivity to each prior."""

from typing import Literal, NamedTuple

from assurance.basics.arrays import Numbers, Values
from assurance.basics.errors import InputError
from assurance.engine.integration.stratum import Integrand
from assurance.engine.model.scenario import Scenario, probability
from assurance.engine.model.trial_model import TrialModel
from assurance.priors.belief import Belief
from assurance.priors.distributions import Marginal, Points
from assurance.priors.shifting import shifted
from assurance.study.framing import framing_of

SENSITIVITY_TOLERANCE = 3e-4
CENTRE_STEPS = (-1.0, -0.5, 0.5, 1.0)
SPREAD_FACTORS = (0.5, 2.0)


Kind = Literal["relevant", "short", "h1", "h0"]


class Part(NamedTuple):
    kind: Kind
    prior: float
    """The prior probability of such an effect."""
    assurance: float
    """The probability of such an effect and of success."""


def split(model: TrialModel) -> list[Part]:
    """Parts that add up to the assurance, or to the favourable assurance where the study aims at that."""
    scenario, side = model.scenario, model.scenario.counted_side
    hypothesis = scenario.hypothesis.one_tail(side) if side else scenario.hypothesis

    def is_aimed_at(values: Values) -> Numbers:
        return hypothesis.holds(scenario.effect(values))

    sets: dict[Kind, Integrand] = {"h1": is_aimed_at}
    if scenario.relevant:
        sets = {
            "relevant": lambda values: is_aimed_at(values) & scenario.is_relevant(values),
            "short": lambda values: is_aimed_at(values) & ~scenario.is_relevant(values),
        }
    sets["h0"] = lambda values: ~is_aimed_at(values)

    def successes(values: Values) -> list[Numbers]:
        power = model.power(values, side)
        return [power * where(values) for where in sets.values()]

    return [
        Part(kind, scenario.chance(where), probability(average(scenario.tolerance).value))
        for (kind, where), average in zip(sets.items(), model.averages(successes, len(sets)), strict=True)
    ]


def wrong_direction(model: TrialModel) -> float:
    """Of a two-sided test: the probability of a significant result that favours control."""
    harm = model.assurance(side=-framing_of(model.scenario.study).benefit)
    return probability(harm(model.scenario.tolerance).value)


class Sensitivity(NamedTuple):
    """The study's criterion as one prior changes; None where the changed prior is not possible."""

    name: str
    by_centre: list[float | None]
    by_spread: list[float | None]
    if_known: float | None
    """With the parameter fixed at its prior mean."""


def uncertain_names(scenario: Scenario) -> list[str]:
    marginals = {name: scenario.belief.marginal(name) for name in scenario.study.names}
    return [name for name, marginal in marginals.items() if marginal.ppf(1e-9) < marginal.ppf(1 - 1e-9)]


def sensitivities(model: TrialModel) -> list[Sensitivity]:
    """The trial stays as it was designed, whatever the prior becomes."""
    scenario, side = model.scenario, model.scenario.counted_side
    is_conditional = scenario.study.criterion == "conditional_assurance" and bool(scenario.relevant_chance)

    def success(values: Values) -> Numbers:
        power = model.power(values, side)
        return power * scenario.is_relevant(values) if is_conditional else power

    def assurance(belief: Belief) -> float | None:
        changed = scenario.with_belief(belief)
        try:
            expectation, chance = changed.expectation, changed.relevant_chance if is_conditional else 1.0
        except InputError:
            return None
        if not chance:
            return None
        return probability(expectation.average(success, model.traits)(SENSITIVITY_TOLERANCE * chance).value / chance)

    belief, found = scenario.belief, []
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
