"""Scenarios: other inputs, kept with the study to compare against."""

from functools import partial

import streamlit as st

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.engine.result import Result
from assurance.engine.running import compute
from assurance.report.document import Block, Chart, Paragraph
from assurance.report.sections.scenario_comparison import PRESENT, compare_saved
from assurance.study.study import SavedScenario, Study, replace_unchecked
from assurance.ui import blocks, help, history, session
from assurance.ui.drafts.draft import Draft
from assurance.ui.inputs.form import Form

_TO_KEEP, _LONGEST_NAME = "scenario to keep", 40


def scenarios(form: Form, result: Result, chosen: int) -> None:
    """Draw the tab that keeps and compares scenarios. The study in `result` must include them."""
    draft, present = form.draft, replace_unchecked(result.study, scenarios=())
    _keep_if_asked(draft, present, chosen)
    with st.container(gap="xsmall", key="scenarios"):
        _keeper(draft)
        if not draft.scenarios:
            with st.container(horizontal=True, gap="xsmall"):
                st.caption("Keep the present inputs, change them, and see the two side by side.", width="content")
                help.link("scenarios")
            return
        blocks.draw(_charts_first(_comparison(result, chosen)), "scenarios")
        for index in range(len(draft.scenarios)):
            _kept(form, index, present, chosen)


def _is_caution(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.style in ("warning", "note")


def _charts_first(found: list[Block]) -> list[Block]:
    """Order the blocks so that the chart is in view, below any warning or mark of confidentiality."""
    first = next((index for index, block in enumerate(found) if not _is_caution(block)), 0)
    return [*found[:first], *sorted(found[first:], key=lambda block: not isinstance(block, Chart))]


def forget_request() -> None:
    """Drop a request to keep inputs that turned out to have no answer."""
    st.session_state.pop(_TO_KEEP, None)


def _free_name(typed: str, others: list[SavedScenario]) -> str:
    """Return the typed name, with a number added if another scenario has that name."""
    taken = {PRESENT, *(other.name for other in others)}
    name = text.printable(typed).strip()[:_LONGEST_NAME].strip()
    numbered = (f"{name[: _LONGEST_NAME - 3] or 'Scenario'} {n}" for n in range(1 + bool(name), limits.SCENARIOS + 3))
    return name if name and name not in taken else next(one for one in numbered if one not in taken)


def _keep_if_asked(draft: Draft, present: Study, chosen: int) -> None:
    """Keep the inputs in the run that the click starts, since the click may also commit the last edit."""
    typed = st.session_state.pop(_TO_KEEP, None)
    if typed is not None and len(draft.scenarios) < limits.SCENARIOS:
        name = _free_name(typed, list(draft.scenarios))
        draft.scenarios = (*draft.scenarios, SavedScenario.model_construct(name=name, study=present, row=chosen))
        st.rerun()


def _keeper(draft: Draft) -> None:
    if len(draft.scenarios) >= limits.SCENARIOS:
        st.caption(f"A study holds {limits.SCENARIOS} scenarios. Remove one to keep another.")
        return
    key = f"scenario-name-{draft.procedure.key}"
    with (
        st.form("keep-scenario", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"),
    ):
        st.text_input(
            "Name for the present inputs",
            key=key,
            help="Keep the present inputs under this name. Scenarios are saved with the study.",
            placeholder="A name for the present inputs, such as Sceptical",
            autocomplete="off",
            label_visibility="collapsed",
        )
        st.form_submit_button(
            "Keep as a scenario",
            on_click=lambda: st.session_state.update({_TO_KEEP: st.session_state[key]}),
            icon=":material/push_pin:",
        )


def _kept(form: Form, index: int, present: Study, chosen: int) -> None:
    draft, scenario = form.draft, form.draft.scenarios[index]
    earlier, later = draft.scenarios[:index], draft.scenarios[index + 1 :]
    key = form.key(f"scenario:{index}:{scenario.name}")

    def rename() -> None:
        name = _free_name(st.session_state[key].strip() or scenario.name, [*earlier, *later])
        draft.scenarios = (*earlier, scenario.model_copy(update={"name": name}), *later)

    def reopen() -> None:
        loaded = history.load(scenario.study)
        loaded.scenarios, loaded.fields["row"] = draft.scenarios, scenario.row
        loaded.examples = dict(draft.examples)

    def remove() -> None:
        draft.scenarios = (*draft.scenarios[:index], *draft.scenarios[index + 1 :])

    with form.row():
        label = f"Name of scenario {index + 1}"
        st.text_input(
            label,
            scenario.name,
            _LONGEST_NAME,
            key,
            help="Type to rename it.",
            on_change=rename,
            label_visibility="collapsed",
        )
        is_open = (scenario.study, scenario.row) == (present, chosen)
        tip = (
            "These are the present inputs." if is_open else "Replaces the inputs with its own. Undo brings yours back."
        )
        st.button("Reopen", form.key(f"reopen:{index}"), tip, reopen, icon=":material/edit:", disabled=is_open)
        st.button("Remove", form.key(f"remove:{index}"), on_click=remove, icon=":material/delete:")


def _comparison(result: Result, chosen: int) -> list[Block]:
    def result_of(study: Study) -> Result:
        return session.computed(("result", study.digest), partial(compute, study))

    try:
        key = ("comparison", result.study.digest, chosen)
        return session.computed(key, lambda meter: compare_saved(result, chosen, meter, result_of))
    except InputError as error:
        return [Paragraph(error.message, "warning")]
