"""Defines a group of inputs: where it stands, how it is drawn, and how it converts to and from a study."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.inputs.form import Form

Section = Literal["Design", "Assumptions", "Analysis", "Decision", "Foot"]


class Part(NamedTuple):
    section: Section
    draw: Callable[[Form], None]
    fields_of: Callable[[Study], dict[str, Any]]
    """Returns the group's fields, filled in from a study."""
    keys_of: Callable[[Draft], dict[str, Any]]
    """Returns the group's keys of the study, from the fields that are on view. Raises InputError."""
    follow: Callable[[Draft, Draft], None] = lambda *_: None
    """Takes the draft after and before the user's last change, and restates the fields that the change outdated."""
    is_in_heading: bool = False
    """If set, the group is one control, which stands beside its section's heading."""
