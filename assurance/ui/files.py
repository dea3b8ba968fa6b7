"""Opening a study from a file or a link."""

from collections.abc import Callable

import streamlit as st

from assurance.basics.errors import InputError
from assurance.procedures import PROCEDURES
from assurance.readers.decoding import encoding_warnings
from assurance.readers.study_files import UNFINISHED, open_link, read_json
from assurance.study.study import Study
from assurance.ui import history, memory, navigation
from assurance.ui.blocks import literal
from assurance.ui.drafts import example_values, links, unfinished
from assurance.ui.drafts.draft import Draft

_OPENED, _PROBLEM, _GO_TO = "studies opened", "opening problem", "go to"


def _load_file(content: bytes) -> Draft:
    data = read_json(content)
    saved = data.get(UNFINISHED)
    if not isinstance(saved, dict) or not isinstance(saved.get("study"), dict):
        return history.load(Study.from_dict(data))
    draft = history.load(Study.from_dict(saved["study"]))
    _restore(draft, lambda: saved.get("edits"))
    return draft


def _restore(draft: Draft, edits: Callable[[], object]) -> None:
    try:
        unfinished.restore(draft, edits())
    except InputError:
        draft.omitted = (*draft.omitted, "edits")


def opener() -> None:
    key = f"open-study-{st.session_state.setdefault(_OPENED, 0)}"

    def take() -> None:
        st.session_state[_OPENED] += 1
        try:
            if file := st.session_state[key]:
                content = memory.take(file)
                st.session_state[_GO_TO] = _load_file(content).procedure.key
                st.session_state[_PROBLEM] = " ".join(encoding_warnings(content))
        except InputError as error:
            st.session_state[_PROBLEM] = (
                f"{file.name} was not opened{f' ({error.field})' if error.field else ''}. {error}"
            )

    with (
        st.popover("Open", icon=":material/folder_open:", key=f"{key}-panel", help="Open a saved study."),
        st.container(key="open-study"),
    ):
        st.file_uploader(
            "Study file", key=key, on_change=take, help="A .json file saved from Assurance. It opens on its own page."
        )


def follow_opened(here: str) -> None:
    """Go to the page of a study that was just opened, or say why it was not."""
    if (page := st.session_state.pop(_GO_TO, here)) != here:
        st.switch_page(navigation.page(page))
    if problem := st.session_state.pop(_PROBLEM, None):
        st.error(literal(problem))


def omissions(draft: Draft) -> None:
    """Say what the link left out, until the user dismisses it or enters it again."""
    if links.has_unblinded_results(draft):
        draft.omitted = tuple(key for key in draft.omitted if key != "results")
    if words := " ".join(links.OMISSIONS[key].on_opening for key in draft.omitted):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.warning(words)
            st.button("Dismiss", type="tertiary", on_click=setattr, args=(draft, "omitted", ()))


def open_address(here: str) -> None:
    """Load the study in the address, once a session. Later the address follows the page, and may lag behind it."""
    if st.session_state.setdefault("address read", False):
        return
    st.session_state["address read"] = True
    link, omitted = st.query_params.get("study"), "tables" in st.query_params
    try:
        if link:
            draft = history.load(open_link(link))
            st.session_state[_GO_TO] = draft.procedure.key
            if omitted:
                links.empty_tables(draft)
            draft.omitted = tuple(key for key, x in links.OMISSIONS.items() if x.on_opening and key in st.query_params)
            if typed := st.query_params.get("typed"):
                _restore(draft, lambda: links.read_edits(typed))
            example_values.mark(draft, st.query_params.get(example_values.QUERY_KEY, "").split())
        elif omitted:
            raise InputError("", "The study was too large for its link. Open the study file.")
    except InputError as error:
        st.session_state[_PROBLEM] = (
            f"{error} {'This is the opening example, not the linked study.' * (here in PROCEDURES)}"
        )
