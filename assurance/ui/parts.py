"""The groups of inputs on a procedure's page, and the conversion between a study and the page's fields."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from assurance.study.framing import implied_framing
from assurance.study.model import Joint
from assurance.study.study import Study, replace_unchecked
from assurance.ui.drafts import goal, hypotheses, interim, observed, options, parameters, sizes, success, unfinished
from assurance.ui.drafts.draft import Draft
from assurance.ui.inputs.form import Form
from assurance.ui.inputs.goal import goal_input
from assurance.ui.inputs.hypothesis import hypothesis_input, test_input
from assurance.ui.inputs.interim import interim_input
from assurance.ui.inputs.observed import observed_input
from assurance.ui.inputs.options import names_input, options_input
from assurance.ui.inputs.parameters import parameters_input
from assurance.ui.inputs.sizes import sizes_input
from assurance.ui.inputs.success import success_input


class Part(NamedTuple):
    draw: Callable[[Form], None]
    fields_of: Callable[[Study], dict[str, Any]]
    """Returns the group's fields, filled in from a study."""
    keys_of: Callable[[Draft], dict[str, Any]]
    """Returns the group's keys of the study, from the fields that are on view. Raises InputError."""
    follow: Callable[[Draft, Draft], None] = lambda *_: None
    """Takes the draft after and before the user's last change, and restates the fields that the change outdated."""


PARTS = (
    Part(goal_input, goal.fields_of, goal.keys_of),
    Part(sizes_input, sizes.fields_of, sizes.keys_of, sizes.follow),
    Part(hypothesis_input, hypotheses.fields_of, hypotheses.keys_of, hypotheses.follow),
    Part(test_input, options.test_fields, options.test_keys, options.follow_test),
    Part(parameters_input, parameters.fields_of, parameters.keys_of, parameters.follow),
    Part(interim_input, interim.fields_of, interim.keys_of),
    Part(success_input, success.fields_of, success.keys_of),
    Part(observed_input, observed.fields_of, observed.keys_of),
    Part(names_input, options.name_fields, options.name_keys),
    Part(options_input, options.fields_of, options.keys_of),
)
"""The groups of inputs are listed from the top of the page down."""


def draft_of(study: Study) -> Draft:
    fields = {name: value for part in PARTS for name, value in part.fields_of(study).items()}
    return Draft(study.declared, fields, scenarios=study.scenarios)


def study_of(draft: Draft) -> Study:
    """Return the study that the fields give, without scenarios. Raises InputError with the path of a faulty field."""
    keys = {key: value for part in PARTS for key, value in part.keys_of(draft).items()}
    return _without_implied_names(Study.from_dict({"procedure": draft.procedure.key, **keys}))


def unfinished_of(draft: Draft) -> tuple[Study, dict[str, Any]]:
    """Return the last valid study, with the present scenarios, and the fields that have been typed over it."""
    assert draft.last_valid
    study = replace_unchecked(draft.last_valid, scenarios=draft.scenarios)
    return study, unfinished.edits_of(draft, draft_of(study))


def follow(draft: Draft, before: Draft) -> None:
    if draft.fields != before.fields:
        draft.notes = {}
        for part in PARTS:
            part.follow(draft, before)


def change(draft: Draft, study: Study, keys: Mapping[str, Any]) -> None:
    """Replace some keys of the draft's study, and leave whatever else was typed."""
    old, new = draft_of(study).fields, draft_of(study.model_copy(update=keys)).fields
    for name, value in new.items():
        if not isinstance(value, Joint) and value != old.get(name):
            draft.put(name, value)


def _without_implied_names(study: Study) -> Study:
    """The hypothesis and direction are saved only where the null and alternative do not already say them."""
    bare = replace_unchecked(study, hypothesis=None, higher=None)
    if implied_framing(bare).higher != study.higher:
        bare = replace_unchecked(bare, higher=study.higher)
    return (
        bare
        if implied_framing(bare).claim == study.hypothesis
        else replace_unchecked(bare, hypothesis=study.hypothesis)
    )
