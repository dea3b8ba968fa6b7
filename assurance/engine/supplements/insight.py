"""Explain a study's assurance, by splitting it by the true effect and by varying each prior."""

from dataclasses import replace
from typing import Literal, NamedTuple

from assurance.basics.arrays import Numbers, Values
from assurance.basics.errors import InputError
from assurance.engine.integration.mixture_component import Integrand
from assurance.engine.model.differing_trials import DifferingTrials
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant, probability
from assurance.priors.joint_prior import JointPrior
from assurance.priors.marginal import Marginal, Points
from assurance.priors.shifting import shift_of, shifted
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
        power = model.success(values, side)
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

    def assurance(joint_prior: JointPrior, others: DifferingTrials | None) -> float | None:
        changed, decision = variant.with_prior(joint_prior), model.decision_with(others)

        def success(values: Values) -> Numbers:
            power = decision.success(model.analyses(values), side)
            return power * variant.is_relevant(values) if is_conditional else power

        try:
            expectation, chance = changed.expectation, changed.relevant_chance if is_conditional else 1.0
        except InputError:
            return None
        if not chance:
            return None
        return probability(expectation.average(success, model.hints)(SENSITIVITY_TOLERANCE * chance).value / chance)

    joint_prior, others = variant.joint_prior, variant.other_trials

    def when_shifted(name: str, steps: float, factor: float) -> float | None:
        allowed, moved = variant.procedure.parameters[name].range, others
        if others and others.name == name:
            moved = replace(others, shift=shift_of(joint_prior.marginal(name), allowed, steps, factor))
        return assurance(shifted(joint_prior, name, allowed, steps, factor), moved)

    def when_known(name: str) -> float | None:
        known = joint_prior.with_marginal(name, Marginal.of(Points.at(variant.centres[name])))
        return assurance(known, None if others and others.name == name else others)

    return [
        Sensitivity(
            name,
            [when_shifted(name, steps, 1) for steps in CENTRE_STEPS],
            [when_shifted(name, 0, factor) for factor in SPREAD_FACTORS],
            when_known(name),
        )
        for name in uncertain_names(variant)
    ]
