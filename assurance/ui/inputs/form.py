"""Widgets that are bound to a draft's fields."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from assurance.basics.errors import InputError
from assurance.ui import session
from assurance.ui.blocks import literal
from assurance.ui.drafts.draft import Draft


class Form:
    """Lives for one run of the page."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.fields = draft, draft.fields
        self._slots: dict[str, Any] = {}

    def key(self, name: str) -> str:
        return session.widget_key(self.draft, name)

    def text(self, name: str, label: str, help: str, start: str = "", placeholder: str | None = None) -> str:
        value = self.fields.setdefault(name, start)
        typed: str = st.text_input(
            label, value, key=self.key(name), help=help, placeholder=placeholder, autocomplete="off"
        )
        self.fields[name] = typed
        return typed

    def pick(self, name: str, label: str, help: str, options: Mapping[str, str], *, buttons: bool = False) -> str:
        """A stored choice that is not on offer now is kept for when it is again."""
        keys, stored = list(options), self.fields.setdefault(name, next(iter(options)))
        value = stored if stored in options else keys[0]
        shared: dict[str, Any] = {
            "format_func": options.__getitem__,
            "help": help,
            "key": self.key(name if stored in options else f"{name}:instead"),
        }
        if buttons:
            picked = st.segmented_control(label, keys, default=value, required=True, **shared) or value
        else:
            picked = st.selectbox(label, keys, keys.index(value), **shared)
        if picked != value:
            self.fields[name] = picked
        return str(picked)

    def several(
        self, name: str, label: str, help: str, options: Mapping[str, str], most: int | None = None
    ) -> list[str]:
        stored = self.fields[name]
        offered = [key for key in stored if key in options]
        picked = st.multiselect(
            label,
            list(options),
            offered,
            format_func=options.__getitem__,
            help=help,
            key=self.key(f"{name}:{'+'.join(options)}"),
            max_selections=most,
            placeholder="None",
        )
        if picked != offered:
            self.fields[name] = picked
        return picked

    def slot(self, *paths: str) -> None:
        """Reserve this place for a message about these paths of the study, or anything below them."""
        self._slots |= dict.fromkeys(paths, st.empty())

    def complain(self, error: InputError) -> None:
        matching = [path for path in self._slots if f"{error.field}.".startswith(f"{path}.")]
        if matching:
            self._slots[max(matching, key=len)].error(literal(error.message))
