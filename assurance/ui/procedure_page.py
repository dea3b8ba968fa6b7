"""A procedure's page: inputs on the left, the answer and its details on the right."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import streamlit as st

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.engine.integration.meter import too_much_work
from assurance.engine.result import Result
from assurance.engine.running import compute
from assurance.procedures import PROCEDURES
from assurance.study.framing import offered_claims
from assurance.study.study import Study, replace_unchecked, resolved
from assurance.ui import (
    downloads,
    example_marks,
    files,
    history,
    navigation,
    parts,
    scenarios,
    sections,
    session,
    slides,
)
from assurance.ui.answer import answer
from assurance.ui.blocks import literal
from assurance.ui.drafts import basis, example_values, links
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.endpoint_draft import endpoints_of
from assurance.ui.inputs.form import Form
from assurance.ui.results import open_scenarios, results
from assurance.ui.toolbar import RESULTS, Report, Toolbar

_A_SECONDS_WORK = 2 * 10**7
_ASKED_FOR = "result asked for"
_STARTS = {"power": "fixed", "joint": "joint"}
_PLACES = {"joint": "joint table", "null": "null or margin", "size": "sample size"}


def show(procedure: str) -> None:
    navigation.begin(PROCEDURES[procedure].title, is_procedure=True)
    files.open_address(procedure)
    draft = history.draft_for(procedure)
    if _take_presets(draft):
        draft = history.draft_for(procedure)
    toolbar, form = Toolbar(draft), Form(draft, partial(parts.study_of, draft))
    with st.container(gap="xsmall", key="notices"):
        files.follow_opened(procedure)
        files.omissions(draft)
    with st.container(key="page"):
        inputs, lead, details = (st.container(key=key, gap="xsmall") for key in ("inputs", "answer", "results"))
    slides.mark(None)
    with inputs:
        study, mistake = _read_inputs(form)
    downloads.note_inputs(history.record(draft, study))
    whole = study and replace_unchecked(study, scenarios=draft.scenarios)
    address, omissions = _keep_in_address(form, whole)
    downloads.caution(example_marks.caution(form))
    slides.mark(whole)
    toolbar.offer_link(address, omissions)
    toolbar.offer_study(whole)
    report: Report | str = "The study has not been computed yet."
    try:
        if mistake:
            raise mistake
        assert study
        with lead:
            result = _result(draft, study)
            focus = result and answer(form, result)
        if result and focus:
            with details:
                report = results(form, result, *focus)
    except InputError as error:
        report = f"There is no result until this is corrected{_place(form, error.field)}. {error.message}"
        with lead:
            _refuse(form, error)
    scenarios.forget_request()
    with lead:
        example_marks.draw(form)
    if omissions:
        lead.caption(" ".join(omissions))
    toolbar.offer_report(report)
    downloads.finish()


def _take_presets(draft: Draft) -> bool:
    """Start as a link from Home asks, and say whether that changed the inputs."""
    presets: dict[str, str] = {}
    if (claim := st.query_params.pop("hypothesis", None)) in offered_claims(draft.procedure.effect):
        presets["hypothesis"] = claim
    start = st.query_params.pop("start", "")
    if start == "scenarios":
        open_scenarios()
    elif start in _STARTS and not draft.procedure.fixed_only:
        presets[basis.ENTRY] = _STARTS[start]
    for name, value in presets.items():
        draft.put(name, value)
    return bool(presets)


def _read_inputs(form: Form) -> tuple[Study | None, InputError | None]:
    """Draw the inputs, and return the study that they give or else their mistake."""
    draft = form.draft
    with _undoing_bad_edits(draft):
        sections.draw(form)
        try:
            study = parts.study_of(draft)
        except InputError as mistake:
            return None, mistake
        return draft.opened.get(study.digest, study), None


@contextmanager
def _undoing_bad_edits(draft: Draft) -> Iterator[None]:
    """Drop restored edits that the page cannot draw, such as a choice that another release offered, and say so."""
    try:
        yield
    except Exception:
        if draft.fields_before_restoring is None:
            raise
        draft.fields, draft.fields_before_restoring = draft.fields_before_restoring, None
        draft.omitted = (*draft.omitted, "edits")
        history.install(draft)
        st.rerun()
    draft.fields_before_restoring = None


def _keep_in_address(form: Form, study: Study | None) -> tuple[dict[str, str], list[str]]:
    """Write the inputs into the address. Return its query, and what to say about the parts that it leaves out."""
    draft = form.draft
    address = links.address_of(study) if study else links.unfinished_address(*parts.unfinished_of(draft))
    if links.has_unblinded_results(draft):
        address["results"] = "omitted"
    remarks = [omission.on_writing for key, omission in links.OMISSIONS.items() if key in address]
    # What an earlier link left out is still missing after another reload.
    address |= dict.fromkeys([*draft.omitted, *["tables"] * bool(draft.notice and not study)], "omitted")
    if "study" in address:
        address |= example_values.for_address(draft, form.examples)
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
    return address, remarks


def _refuse(form: Form, error: InputError) -> None:
    if error.field.startswith("joint") and basis.awaits_table(form.draft):
        st.info("**Upload a joint prior, or type or paste one in the table.** The answer then appears here.")
        return
    form.complain(error)
    if form.draft.notice:
        st.warning(form.draft.notice)
    heading = f"No result until this is corrected{_place(form, error.field)}."
    st.error(f"**{literal(heading)}** {literal(error.message)}")


def _place(form: Form, field: str) -> str:
    first, second, *_ = f"{field}.".split(".")
    if first == "parameters" and second in form.draft.procedure.parameters:
        return f" ({form.draft.procedure.parameters[second].words})"
    if title := form.fold_about(field):
        return f" (under {title})"
    return f" ({_PLACES.get(first, first.replace('_', ' '))})" if first else ""


def _result(draft: Draft, study: Study) -> Result | None:
    """Return the study's result, or None while a heavy study waits for the Compute button."""
    key, work = ("result", study.digest), resolved(study).work
    if work > limits.WORK:
        raise too_much_work()
    draft.notice = ""
    gate = st.empty()
    # A download interrupts the run, so the request to compute must outlast it. Asking for a report is such a request.
    is_asked_for = st.session_state.get(_ASKED_FOR) == key or downloads.is_wanted(RESULTS)
    st.session_state[_ASKED_FOR] = key if is_asked_for else None
    if work > _A_SECONDS_WORK and not (is_asked_for or session.is_computed(key)):
        with gate.container():
            st.info("This study takes more than a moment, so it waits until you have finished changing it.")
            if not st.button("Compute", type="primary", help="Changing an input stops it again."):
                return None
        gate.empty()
        st.session_state[_ASKED_FOR] = key
    result = session.computed(key, partial(compute, study))
    reading = [
        warning
        for one in (draft, *endpoints_of(draft))
        for name, upload in one.uploads.items()
        if one.is_in_use(name)
        for warning in upload.warnings
    ]
    return replace(result, warnings=[*reading, *result.warnings])
