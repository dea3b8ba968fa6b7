"""Scenarios: other inputs, kept with the study to compare against."""

from functools import partial

import streamlit as st

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.engine.result import Result
from assurance.engine.running import compute
from assurance.report.document import Block, Paragraph
from assurance.report.sections.scenario_comparison import PRESENT, compare_saved
from assurance.study.study import SavedScenario, Study, replace_unchecked
from assurance.ui import blocks, history, session
from assurance.ui.inputs.form import Form

_PANEL, _LONGEST_NAME = "analysis-scenarios", 40


def scenarios(form: Form, result: Result, chosen: int) -> None:
    """Draw the panel that keeps and compares scenarios. The study in `result` must include them."""
    draft, present = form.draft, replace_unchecked(result.study, scenarios=())
    label = f"Compare scenarios ({len(draft.scenarios)} kept)" if draft.scenarios else "Compare scenarios"
    # A new label makes a new panel, which would start closed unless its state is set again.
    st.session_state[_PANEL] = st.session_state.get(_PANEL, False)
    panel = st.expander(label, key=_PANEL, on_change="rerun")
    if panel.open:
        with panel, st.container(gap="xsmall"):
            for index in range(len(draft.scenarios)):
                _kept(form, index, present, chosen)
            _keeper(form, present, chosen)
            if draft.scenarios:
                blocks.draw(_comparison(result, chosen), "scenarios")


def _free_name(typed: str, others: list[SavedScenario]) -> str:
    """Return the typed name, with a number added if another scenario has that name."""
    taken = {PRESENT, *(other.name for other in others)}
    name = text.printable(typed).strip()[:_LONGEST_NAME].strip()
    numbered = (f"{name[: _LONGEST_NAME - 3] or 'Scenario'} {n}" for n in range(1 + bool(name), limits.SCENARIOS + 3))
    return name if name and name not in taken else next(one for one in numbered if one not in taken)


def _keeper(form: Form, present: Study, chosen: int) -> None:
    draft, key = form.draft, form.key("scenario")

    def keep() -> None:
        if len(draft.scenarios) < limits.SCENARIOS:
            name = _free_name(st.session_state[key], list(draft.scenarios))
            draft.scenarios = (
                *draft.scenarios,
                SavedScenario.model_construct(name=name, study=present, row=chosen),
            )
            draft.put("scenario", "")

    if len(draft.scenarios) >= limits.SCENARIOS:
        st.caption(f"A study holds {limits.SCENARIOS} scenarios. Remove one to keep another.")
        return
    with form.row():
        help = "Keep the present inputs under this name, change them, and compare. Scenarios are saved with the study."
        form.text("scenario", "Name for the present inputs", help, placeholder="Such as Sceptical")
        st.button("Keep as a scenario", on_click=keep, icon=":material/push_pin:")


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
        help = (
            "These are the present inputs." if is_open else "Replaces the inputs with its own. Undo brings yours back."
        )
        st.button("Reopen", form.key(f"reopen:{index}"), help, reopen, icon=":material/edit:", disabled=is_open)
        st.button("Remove", form.key(f"remove:{index}"), on_click=remove, icon=":material/delete:")


def _comparison(result: Result, chosen: int) -> list[Block]:
    def result_of(study: Study) -> Result:
        return session.computed(("result", study.digest), partial(compute, study))

    try:
        key = ("comparison", result.study.digest, chosen)
        return session.computed(key, lambda meter: compare_saved(result, chosen, meter, result_of))
    except InputError as error:
        return [Paragraph(error.message, "warning")]
