"""What a target can apply to."""

from collections.abc import Callable

from assurance.engine.integration.stratum import Average
from assurance.engine.model.scenario import Scenario
from assurance.engine.model.trial_model import TrialModel


def favourable_assurance(model: TrialModel) -> Average:
    return model.assurance(side=model.scenario.favourable_side)


def conditional_assurance(model: TrialModel) -> Average:
    part, chance = model.assurance(where=model.scenario.is_relevant), model.scenario.relevant_chance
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


def aimed_at(model: TrialModel) -> Average:
    """The study's criterion; or assurance, where there is nothing to condition on."""
    scenario, key = model.scenario, model.scenario.study.criterion
    return CRITERIA["assurance" if key == "conditional_assurance" and not scenario.relevant_chance else key](model)


def ceiling_words(scenario: Scenario) -> str:
    """What the ceiling is the probability of, as it reads after "the prior probability"."""
    if scenario.aim.boundaries != scenario.hypothesis.boundaries:
        return "that the true effect is beyond the threshold"
    return "that H1 holds" if scenario.aim == scenario.hypothesis else "of benefit"
