"""Each page's draft, and the states that Undo and Redo return it to."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import streamlit as st

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.examples import examples_of
from assurance.study.model import Joint
from assurance.study.study import Study, replace_unchecked
from assurance.ui import parts, session
from assurance.ui.drafts import example_values
from assurance.ui.drafts.draft import Draft

_MOST_STEPS = 50


class State(NamedTuple):
    draft: Draft
    signature: Hashable
    """Two states have equal signatures if the user would see no step between them."""


@dataclass
class History:
    past: list[State] = field(default_factory=list)
    present: State | None = None
    future: list[State] = field(default_factory=list)
    last_drawn: Draft | None = None
    """The draft as it was last drawn, or None if it has been replaced since."""


def history_of(procedure: str) -> History:
    found: History = st.session_state.setdefault(f"history-{procedure}", History())
    return found


def install(draft: Draft) -> Draft:
    key = draft.procedure.key
    old = session.drafts().get(key)
    draft.version = old.version + 1 if old else 0
    session.drafts()[key], history_of(key).last_drawn = draft, None
    return draft


def load(study: Study) -> Draft:
    """Replace what is typed on the study's page with the study."""
    draft = parts.draft_of(study)
    draft.last_valid = study
    with suppress(InputError):
        draft.opened = {parts.study_of(draft).digest: replace_unchecked(study, scenarios=())}
    return install(draft)


def load_example(study: Study) -> Draft:
    """Load a study whose values are not the user's, and mark them so."""
    draft = load(study)
    example_values.mark_all(draft, study)
    return draft


def draft_for(procedure: str) -> Draft:
    """Return the page's draft, after restating the fields that the user's last change has outdated."""
    draft = session.drafts().get(procedure) or load_example(examples_of(procedure)[0].study)
    history = history_of(procedure)
    if history.last_drawn:
        parts.follow(draft, replace(history.last_drawn, found_sizes=draft.found_sizes))
    history.last_drawn = draft.with_fields()
    return draft


def _bytes_held(states: list[State]) -> int:
    uploads = (upload for state in states for upload in state.draft.uploads.values())
    files = {id(x.content): len(x.content) for upload in uploads for x in upload.files}
    tables = (x for state in states for x in state.draft.fields.values() if isinstance(x, Joint))
    return sum(files.values()) + sum({id(x): 8 * x.rows * len(x.columns) for x in tables}.values())


def record(draft: Draft, study: Study | None) -> Hashable:
    """Note the drawn inputs for Undo, and return their signature. `study` is None while they have a mistake."""
    draft.found_sizes, draft.last_valid = None, study or draft.last_valid
    history, copy = history_of(draft.procedure.key), draft.with_fields()
    inputs = study.digest if study else repr([x for x in draft.fields.items() if not isinstance(x[1], Joint)])
    signature = (inputs, tuple((one.name, one.study.digest, one.row) for one in draft.scenarios))
    if history.present and history.present.signature != signature:
        history.past, history.future = [*history.past, history.present][-_MOST_STEPS:], []
        while len(history.past) > 1 and _bytes_held(history.past) > 2 * limits.FILE_BYTES:
            del history.past[0]
    history.present, history.last_drawn = State(copy, signature), copy
    return signature


def _step(history: History, source: list[State], target: list[State]) -> None:
    if source and history.present:
        target.append(history.present)
        history.present = source.pop()
        install(history.present.draft.with_fields())


def undo(procedure: str) -> None:
    history = history_of(procedure)
    _step(history, history.past, history.future)


def redo(procedure: str) -> None:
    history = history_of(procedure)
    _step(history, history.future, history.past)
