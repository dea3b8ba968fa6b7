"""Explain a study's assurance, by splitting it by the true effect and by varying each prior."""

from typing import Literal, NamedTuple

from assurance.basics.arrays import Numbers, Values
from assurance.basics.errors import InputError
from assurance.engine.integration.mixture_component import Integrand
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant, probability
from assurance.priors.joint_prior import JointPrior
from assurance.priors.marginal import Marginal, Points
from assurance.priors.shifting import shifted
from assurance.study.framing import framing_of

SENSITIVITY_TOLERANCE = 3e-4
CENTRE_STEPS = (-1.0, -0.5, 0.5, 1.0)
SPREAD_FACTORS = (0.5, 2.0)


Kind = Literal["relevant", "short", "h1", "h0"]


class Part(NamedTuple):
    kind: Kind
    prior: float
    """The true effect is of this kind with this prior probability."""
    assurance: float
    """This is the joint probability that the true effect is of this kind and that the trial succeeds."""


def split(model: TrialModel) -> list[Part]:
    """Split the assurance by the kind of true effect, or the favourable assurance if that is the study's criterion."""
    variant, side = model.variant, model.variant.counted_side
    hypothesis = variant.hypothesis.one_tail(side) if side else variant.hypothesis

    def is_aimed_at(values: Values) -> Numbers:
        return hypothesis.holds(variant.effect(values))

    sets: dict[Kind, Integrand] = {"h1": is_aimed_at}
    if variant.relevant:
        sets = {
            "relevant": lambda values: is_aimed_at(values) & variant.is_relevant(values),
            "short": lambda values: is_aimed_at(values) & ~variant.is_relevant(values),
        }
    sets["h0"] = lambda values: ~is_aimed_at(values)

    def successes(values: Values) -> list[Numbers]:
        power = model.power(values, side)
        return [power * where(values) for where in sets.values()]

    return [
        Part(kind, variant.chance(where), probability(average(variant.tolerance).value))
        for (kind, where), average in zip(sets.items(), model.averages(successes, len(sets)), strict=True)
    ]


def wrong_direction(model: TrialModel) -> float:
    """Return the probability that a two-sided test gives a significant result in favour of control."""
    harm = model.assurance(side=-framing_of(model.variant.study).benefit)
    return probability(harm(model.variant.tolerance).value)


class Sensitivity(NamedTuple):
    """The study's criterion takes these values as one prior changes, or None where the changed prior is impossible."""

    name: str
    by_centre: list[float | None]
    by_spread: list[float | None]
    if_known: float | None
    """The criterion takes this value when the parameter is fixed at its prior mean."""


def uncertain_names(variant: Variant) -> list[str]:
    marginals = {name: variant.joint_prior.marginal(name) for name in variant.study.names}
    return [name for name, marginal in marginals.items() if marginal.ppf(1e-9) < marginal.ppf(1 - 1e-9)]


def sensitivities(model: TrialModel) -> list[Sensitivity]:
    """Recompute the criterion as each prior is moved, narrowed, widened or fixed, with the design unchanged."""
    variant, side = model.variant, model.variant.counted_side
    is_conditional = variant.study.criterion == "conditional_assurance" and bool(variant.relevant_chance)

    def success(values: Values) -> Numbers:
        power = model.power(values, side)
        return power * variant.is_relevant(values) if is_conditional else power

    def assurance(joint_prior: JointPrior) -> float | None:
        changed = variant.with_prior(joint_prior)
        try:
            expectation, chance = changed.expectation, changed.relevant_chance if is_conditional else 1.0
        except InputError:
            return None
        if not chance:
            return None
        return probability(expectation.average(success, model.hints)(SENSITIVITY_TOLERANCE * chance).value / chance)

    joint_prior, found = variant.joint_prior, []
    for name in uncertain_names(variant):
        allowed = variant.procedure.parameters[name].range
        found.append(
            Sensitivity(
                name,
                [assurance(shifted(joint_prior, name, allowed, steps, 1)) for steps in CENTRE_STEPS],
                [assurance(shifted(joint_prior, name, allowed, 0, factor)) for factor in SPREAD_FACTORS],
                assurance(joint_prior.with_marginal(name, Marginal.of(Points.at(variant.centres[name])))),
            )
        )
    return found
