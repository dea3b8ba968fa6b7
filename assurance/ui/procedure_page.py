"""A procedure's page: inputs on the left, results on the right."""

from dataclasses import replace
from functools import partial
from typing import get_args

import streamlit as st

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.engine.integration.meter import too_much_work
from assurance.engine.running import compute
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES
from assurance.report.formats import file_name
from assurance.study.model import Aim
from assurance.study.saving import fits_in_a_file, to_json
from assurance.study.study import Study, resolved
from assurance.ui import files, navigation, session
from assurance.ui.blocks import literal
from assurance.ui.drafts import links
from assurance.ui.drafts.conversion import study_of
from assurance.ui.drafts.draft import Draft
from assurance.ui.inputs import design
from assurance.ui.inputs.form import Form
from assurance.ui.inputs.options import options
from assurance.ui.inputs.parameters import parameters
from assurance.ui.results import results

_A_SECONDS_WORK = 2 * 10**7


def show(procedure: str) -> None:
    navigation.begin(PROCEDURES[procedure].title)
    files.open_address(procedure)
    draft = session.draft_for(procedure)
    if (aim := st.query_params.pop("hypothesis", None)) in get_args(Aim):
        draft.fields["hypothesis"] = aim
        draft.version += 1
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(draft.procedure.title, anchor=False, width="stretch")
        _examples(draft)
        files.opener()
        save = st.container(width="content")
    with st.container(gap="xsmall", key="halves"):
        files.follow_opened(procedure)
        left, right = st.columns([2, 3], gap="small")
    form = Form(draft)
    with left, st.container(key="inputs", gap="xsmall"):
        for part in (design.goal, design.hypothesis, design.sizes, parameters, options):
            part(form)
    with right, st.container(key="results", gap="xsmall"):
        study = None
        try:
            study = study_of(draft)
            with save:
                _save(study)
            _outcome(form, study)
        except InputError as error:
            form.complain(error)
            if draft.notice:
                st.warning(draft.notice)
            st.error(f"**No result until this is corrected{_place(draft, error.field)}.** {literal(error.message)}")
    if study is None:
        with save:
            _save(None)


def _save(study: Study | None) -> None:
    if study and fits_in_a_file(study):
        name = file_name(study, "study", "json")
        files.download("Save", lambda: to_json(study.to_dict()), name, "application/json", "The study, to open again.")
    else:
        why = (
            "The file would be over 100 MB, too large to open. Thin the draws."
            if study
            else "Correct the inputs first."
        )
        st.button("Save", disabled=True, icon=":material/download:", help=why)


def _place(draft: Draft, field: str) -> str:
    first, second, *_ = f"{field}.".split(".")
    if first == "parameters" and second in draft.procedure.parameters:
        return f" ({draft.procedure.parameters[second].words})"
    places = {
        "joint": "joint table",
        "null": "null or margin",
        "size": "sample size",
        "enumeration": "exact power",
        "relevant": "smallest relevant effect, under Options",
    }
    return f" ({literal(places.get(first, first.replace('_', ' ')))})" if first else ""


def _examples(draft: Draft) -> None:
    examples = {example.name: example for example in examples_of(draft.procedure.key) if example.menu}
    key = session.widget_key(draft, "example")

    def load() -> None:
        if st.session_state[key] is not None:
            session.load(examples[st.session_state[key]].study).example = st.session_state[key]

    st.selectbox(
        "Example",
        list(examples),
        None,
        key=key,
        placeholder=f"From: {draft.example}" if draft.example else "Load an example…",
        label_visibility="collapsed",
        help="Replaces the inputs with a worked example.",
        width=380,
        on_change=load,
    )


def _outcome(form: Form, study: Study) -> None:
    address = links.address_of(study)
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
    key, work = ("result", study.digest), resolved(study).work
    if work > limits.WORK:
        raise too_much_work()
    form.draft.notice = ""
    gate = st.empty()
    if work > _A_SECONDS_WORK and not session.is_computed(key):
        with gate.container():
            st.info("This study takes more than a moment, so it waits until you have finished changing it.")
            if not st.button("Compute", type="primary", help="Changing an input stops it again."):
                return
        gate.empty()
    result = session.computed(key, partial(compute, study))
    on_view = [name for name in form.draft.uploads if form.draft.is_in_use(name)]
    reading = [warning for name in on_view for warning in form.draft.uploads[name].warnings]
    results(form, replace(result, warnings=[*reading, *result.warnings]))
    if "tables" in address:
        st.info(
            "The tables are too large for the address, so a reload or a link restores everything but them. "
            "Use Save to keep or send the whole study."
        )
