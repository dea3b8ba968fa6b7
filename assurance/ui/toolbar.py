"""The top of a procedure's page: its title, the examples, Undo, and the files."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import streamlit as st

from assurance.engine.result import Result
from assurance.examples import examples_of
from assurance.report.document import Document
from assurance.report.formats import as_csv, file_name
from assurance.study.saving import fits_in_a_file, to_json
from assurance.study.study import Study
from assurance.ui import files, history, session
from assurance.ui.drafts.draft import Draft

_REPORT = "Word report"


class Report(NamedTuple):
    result: Result
    document: Callable[[], Document]


class Toolbar:
    """It is at the top, but most of it depends on what is drawn below, and so is filled in later."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="toolbar"):
            st.title(draft.procedure.title, anchor=False, width="stretch")
            self._examples()
            self._steps = st.container(horizontal=True, width="content", gap=None, key="steps")
            files.opener()
            self._save = st.container(width="content")
            self._report = st.container(horizontal=True, width="content", gap=None, key="report")

    def _examples(self) -> None:
        draft = self._draft
        examples = {example.name: example for example in examples_of(draft.procedure.key) if example.menu}
        key = session.widget_key(draft, "example")

        def load() -> None:
            if (name := st.session_state[key]) is not None:
                loaded = history.load(examples[name].study)
                loaded.example, loaded.scenarios = name, draft.scenarios

        st.selectbox(
            "Example",
            list(examples),
            None,
            key=key,
            placeholder=f"From: {draft.example}" if draft.example else "Load an example…",
            label_visibility="collapsed",
            help="Replaces the inputs with a worked example. Undo brings yours back.",
            width=320,
            on_change=load,
        )

    def offer_study(self, study: Study | None) -> None:
        key = self._draft.procedure.key
        steps = history.history_of(key)
        for label, step, states in (("Undo", history.undo, steps.past), ("Redo", history.redo, steps.future)):
            icon = f":material/{label.lower()}:"
            self._steps.button(
                label, label.lower(), None, step, (key,), type="tertiary", icon=icon, disabled=not states
            )
        with self._save:
            if study and fits_in_a_file(study):
                name = file_name(study, "study", "json")
                help = "The study with its scenarios, to open again."
                files.download("Save", lambda: to_json(study.to_dict()), name, "application/json", help)
            else:
                too_large = "The file would be over 100 MB, too large to open. Thin the draws."
                why = too_large if study else "Correct the inputs first."
                st.button("Save", disabled=True, icon=":material/download:", help=why)

    def offer_report(self, report: Report | None) -> None:
        with self._report:
            if not report:
                st.button(_REPORT, type="primary", icon=":material/description:", disabled=True)
                st.popover("Other formats", type="primary", disabled=True, key="formats")
                return
            name = partial(file_name, report.result.study)
            files.report_button(report.document, "docx", name("report", "docx"), _REPORT)
            with st.popover("Other formats", type="primary", key="formats"), st.container(gap="xsmall"):
                with st.container(horizontal=True, gap="xsmall"):
                    for extension in ("pdf", "html", "xlsx"):
                        files.report_button(report.document, extension, name("report", extension))
                    table = partial(as_csv, report.result)
                    files.download(
                        "Table as CSV", table, name("results", "csv"), "text/csv", "Every column, unrounded."
                    )
                st.caption("A report includes the scenarios, and the analyses that are open on the page.")
