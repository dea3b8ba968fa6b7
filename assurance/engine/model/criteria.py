"""What a target can apply to."""

from collections.abc import Callable

from assurance.engine.integration.mixture_component import Average
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant


def favourable_assurance(model: TrialModel) -> Average:
    return model.assurance(side=model.variant.favourable_side)


def conditional_assurance(model: TrialModel) -> Average:
    part, chance = model.assurance(where=model.variant.is_relevant), model.variant.relevant_chance
    return lambda tolerance: part(tolerance * chance).over(chance)


CRITERIA: dict[str, Callable[[TrialModel], Average]] = {
    "assurance": TrialModel.assurance,
    "assurance_favourable": favourable_assurance,
    "conditional_assurance": conditional_assurance,
}
MEASURES = {
    "power": "power",
    "assurance": "assurance",
    "assurance_favourable": "favourable assurance",
    "conditional_assurance": "conditional assurance",
}
"""The words for each measure, by its key in a row."""


def criterion_of(model: TrialModel) -> Average:
    """Return the study's criterion, or assurance where there is nothing to condition on."""
    variant, key = model.variant, model.variant.study.criterion
    return CRITERIA["assurance" if key == "conditional_assurance" and not variant.relevant_chance else key](model)


def ceiling_words(variant: Variant) -> str:
    """Say what the ceiling is the probability of, in a phrase that follows "the prior probability"."""
    where = " in enough of the trials" * bool(variant.other_trials)
    if variant.success_hypothesis.nulls != variant.hypothesis.nulls:
        return f"that the true effect is beyond the threshold{where}"
    return ("that H1 holds" if variant.success_hypothesis == variant.hypothesis else "of benefit") + where
