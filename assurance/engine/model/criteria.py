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
"""In words, by their keys in a row."""


def criterion_of(model: TrialModel) -> Average:
    """The study's criterion; or assurance, where there is nothing to condition on."""
    variant, key = model.variant, model.variant.study.criterion
    return CRITERIA["assurance" if key == "conditional_assurance" and not variant.relevant_chance else key](model)


def ceiling_words(variant: Variant) -> str:
    """What the ceiling is the probability of, as it reads after "the prior probability"."""
    if variant.success_hypothesis.nulls != variant.hypothesis.nulls:
        return "that the true effect is beyond the threshold"
    return "that H1 holds" if variant.success_hypothesis == variant.hypothesis else "of benefit"
