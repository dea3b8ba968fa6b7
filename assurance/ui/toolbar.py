"""The top of a procedure's page: its title, the examples, Undo, and the files."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from urllib.parse import urlencode

import streamlit as st

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.engine.result import Result
from assurance.examples import examples_of
from assurance.readers.study_files import UNFINISHED
from assurance.report.document import Document
from assurance.report.formats import FORMATS, as_csv, file_name
from assurance.study.saving import fits_in_a_file, to_json
from assurance.study.study import Study, replace_unchecked
from assurance.ui import downloads, files, help, history, parts, session, siblings
from assurance.ui.downloads import Download
from assurance.ui.drafts import unfinished
from assurance.ui.drafts.draft import Draft

RESULTS = "results-"
"""The keys of the downloads that need a result start with this."""
_TOO_LARGE = "The file would be over 100 MB, too large to open. Thin the draws."


class Report(NamedTuple):
    result: Result
    document: Callable[[], Document]


class Toolbar:
    """The toolbar is laid out first and filled in later, because most of it depends on what is drawn below it."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="toolbar"):
            st.title(draft.procedure.title, anchor=False, width="content")
            with st.container(key="related"):
                siblings.switcher(draft)
            self._examples()
            self._steps = st.container(horizontal=True, width="content", gap=None, key="steps")
            files.opener()
            self._save = st.container(width="content")
            self._link = st.container(width="content", key="link")
            self._report = st.container(horizontal=True, width="content", gap=None, key="report")

    def _examples(self) -> None:
        draft = self._draft
        examples = {example.name: example for example in examples_of(draft.procedure.key) if example.menu}
        key = session.widget_key(draft, "example")

        def load() -> None:
            if (name := st.session_state[key]) is not None:
                loaded = history.load_example(examples[name].study)
                loaded.example, loaded.scenarios = name, draft.scenarios

        st.selectbox(
            "Example",
            list(examples),
            None,
            key=key,
            placeholder=f"From: {draft.example}" if draft.example else "Load an example…",
            label_visibility="collapsed",
            help="Replaces the inputs with a worked example. Undo brings yours back.",
            width=210,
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
            offer = _study_file(study) if study else _unfinished_file(self._draft)
            downloads.button("Save", "study", offer, help="The study with its scenarios, to open again.")

    def offer_link(self, address: dict[str, str], omissions: list[str]) -> None:
        remark = " ".join(["The link to this study is copied.", *omissions])
        with self._link:
            offer = Download("", "text/plain", partial(urlencode, address), remark, is_link=True)
            downloads.button("Copy link", "link", offer, icon=":material/link:", help="Copy a link to this study.")

    def offer_report(self, report: Report | str) -> None:
        """Draw the buttons for the reports. `report` is a sentence that says why there is none, if so."""

        def button(label: str, extension: str, **style: str) -> None:
            offer = report if isinstance(report, str) else _report_file(report, extension)
            downloads.button(label, RESULTS + extension, offer, **style)

        with self._report:
            button("Word report", "docx", type="primary", icon=":material/description:")
            with st.popover("Other formats", type="primary", key="formats"), st.container(gap="xsmall"):
                with st.container(horizontal=True, gap="xsmall"):
                    for extension in ("pdf", "html", "xlsx"):
                        button(FORMATS[extension].label, extension)
                    button("Table as CSV", "csv", help="Every column, unrounded.")
                st.caption("A report includes the scenarios, and whatever is unfolded under Details and Checks.")
                help.link("reports")


def _report_file(report: Report, extension: str) -> Download:
    study = report.result.study
    if extension == "csv":
        return Download(file_name(study, "results", "csv"), "text/csv", partial(as_csv, report.result))
    return downloads.of_document(report.document, extension, file_name(study, "report", extension))


def _study_file(study: Study) -> Download:
    def content() -> str:
        if not fits_in_a_file(study):
            raise InputError("", _TOO_LARGE)
        return to_json(study.to_dict())

    return Download(file_name(study, "study", "json"), "application/json", content)


def _unfinished_file(draft: Draft) -> Download:
    def content() -> bytes:
        study, edits = parts.unfinished_of(draft)
        saved = {"edits": unfinished.as_data(edits), "study": study.to_dict()}
        written = to_json({UNFINISHED: saved}).encode()
        if len(written) > limits.FILE_BYTES:
            raise InputError("", _TOO_LARGE)
        return written

    assert draft.last_valid
    name = file_name(replace_unchecked(draft.last_valid, title=draft.fields["title"]), "unfinished", "json")
    remark = "Saved as unfinished, since an input needs correcting. Open restores the page as it is now."
    return Download(name, "application/json", content, remark)
