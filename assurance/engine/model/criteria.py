"""What a target can apply to."""

from collections.abc import Callable

from assurance.engine.integration.mixture_component import Average
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant
from assurance.study.model import Fields


def favourable_assurance(model: TrialModel) -> Average:
    return model.assurance(side=model.variant.favourable_side)


def conditional_assurance(model: TrialModel) -> Average:
    part, chance = model.assurance(where=model.variant.is_relevant), model.variant.relevant_chance
    return lambda tolerance: part(tolerance * chance).over(chance)


def power_assumed(model: TrialModel) -> Average:
    """Return the power at the assumed values, which for a two-sided test counts benefit alone."""
    return favourable_assurance(TrialModel(model.variant.as_assumed, model.sizes))


CRITERIA: dict[str, Callable[[TrialModel], Average]] = {
    "assurance": TrialModel.assurance,
    "assurance_favourable": favourable_assurance,
    "conditional_assurance": conditional_assurance,
    "power_assumed": power_assumed,
}
MEASURES = {
    "power": "power",
    "assurance": "assurance",
    "assurance_favourable": "favourable assurance",
    "conditional_assurance": "conditional assurance",
    "power_assumed": "power at the assumed values",
}
"""The words for each measure, by its key in a row."""


def measure_words(study: Fields, key: str) -> str:
    """Name the measure that has this row key. With nothing to average over, every kind of assurance is a power."""
    if key == "assurance_favourable" and study.criterion == "power_assumed":
        # Beside a power that counts benefit alone, so does assurance, and it needs no longer name.
        key = "assurance"
    return MEASURES[key if study.has_priors or key == "power_assumed" else "power"]


def criterion_of(model: TrialModel) -> Average:
    """Return what the study's target applies to, or assurance where there is nothing to condition on."""
    variant, key = model.variant, model.variant.study.criterion
    return CRITERIA["assurance" if key == "conditional_assurance" and not variant.relevant_chance else key](model)


def measure_of(model: TrialModel) -> Average:
    """Return the chance of success under the prior. It is the criterion, unless that is power at assumed values."""
    return (favourable_assurance if model.variant.study.criterion == "power_assumed" else criterion_of)(model)


def ceiling_words(variant: Variant) -> str:
    """Say what the ceiling is the probability of, in a phrase that follows "the prior probability"."""
    if variant.family:
        return "that the effects which success needs are real"
    where = " in enough of the trials" * bool(variant.other_trials)
    if variant.success_hypothesis.nulls != variant.hypothesis.nulls:
        return f"that the true effect is beyond the threshold{where}"
    return ("that H1 holds" if variant.success_hypothesis == variant.hypothesis else "of benefit") + where
