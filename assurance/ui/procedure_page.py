"""A procedure's page: inputs on the left, the answer and its details on the right."""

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
from assurance.ui import files, history, navigation, parts, session
from assurance.ui.answer import answer
from assurance.ui.blocks import literal
from assurance.ui.drafts import links
from assurance.ui.drafts.draft import Draft
from assurance.ui.inputs.form import Form
from assurance.ui.results import results
from assurance.ui.toolbar import Toolbar

_A_SECONDS_WORK = 2 * 10**7
_PLACES = {"joint": "joint table", "null": "null or margin", "size": "sample size"}


def show(procedure: str) -> None:
    navigation.begin(PROCEDURES[procedure].title)
    files.open_address(procedure)
    draft = history.draft_for(procedure)
    if (claim := st.query_params.pop("hypothesis", None)) in offered_claims(draft.procedure.effect):
        draft.put("hypothesis", claim)
        draft = history.draft_for(procedure)
    toolbar, form = Toolbar(draft), Form(draft, partial(parts.study_of, draft))
    with st.container(gap="xsmall", key="notices"):
        files.follow_opened(procedure)
    with st.container(key="page"):
        inputs, lead, details = (st.container(key=key, gap="xsmall") for key in ("inputs", "answer", "results"))
    with inputs:
        for part in parts.PARTS:
            part.draw(form)
    form.finish()
    study = report = None
    try:
        try:
            study = parts.study_of(draft)
            study = draft.opened.get(study.digest, study)
        finally:
            history.record(draft, study)
            whole = study and replace_unchecked(study, scenarios=draft.scenarios)
            toolbar.offer_study(whole)
        assert whole
        omissions = _keep_in_address(whole)
        with lead:
            result = _result(draft, study)
            focus = result and answer(form, result)
        if result and focus:
            with details:
                report = results(form, result, *focus)
            if omissions:
                lead.caption(" ".join(omissions))
    except InputError as error:
        with lead:
            _refuse(form, error)
    toolbar.offer_report(report)


def _keep_in_address(study: Study) -> list[str]:
    """Returns what to say about the parts that it leaves out."""
    address = links.address_of(study)
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
    return [omission.on_writing for key, omission in links.OMISSIONS.items() if key in address]


def _refuse(form: Form, error: InputError) -> None:
    form.complain(error)
    if form.draft.notice:
        st.warning(form.draft.notice)
    st.error(f"**No result until this is corrected{_place(form, error.field)}.** {literal(error.message)}")


def _place(form: Form, field: str) -> str:
    first, second, *_ = f"{field}.".split(".")
    if first == "parameters" and second in form.draft.procedure.parameters:
        return f" ({form.draft.procedure.parameters[second].words})"
    if title := form.fold_about(field):
        return f" (under {title})"
    return f" ({literal(_PLACES.get(first, first.replace('_', ' ')))})" if first else ""


def _result(draft: Draft, study: Study) -> Result | None:
    """None while a heavy study waits for its button."""
    key, work = ("result", study.digest), resolved(study).work
    if work > limits.WORK:
        raise too_much_work()
    draft.notice = ""
    gate = st.empty()
    if work > _A_SECONDS_WORK and not session.is_computed(key):
        with gate.container():
            st.info("This study takes more than a moment, so it waits until you have finished changing it.")
            if not st.button("Compute", type="primary", help="Changing an input stops it again."):
                return None
        gate.empty()
    result = session.computed(key, partial(compute, study))
    reading = [
        warning for name, upload in draft.uploads.items() if draft.is_in_use(name) for warning in upload.warnings
    ]
    return replace(result, warnings=[*reading, *result.warnings])
