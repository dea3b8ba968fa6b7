"""Opening a study from a file or a link, and downloading studies and reports."""

from collections.abc import Callable

import streamlit as st

from assurance.basics.errors import InputError
from assurance.procedures import PROCEDURES
from assurance.readers.decoding import encoding_warnings
from assurance.readers.study_files import open_link, open_study
from assurance.report.document import Document
from assurance.report.formats import FORMATS, render
from assurance.ui import history, memory, navigation
from assurance.ui.blocks import literal
from assurance.ui.drafts import links

_OPENED, _PROBLEM, _REMARK, _GO_TO = "studies opened", "opening problem", "opening remark", "go to"


def opener() -> None:
    key = f"open-study-{st.session_state.setdefault(_OPENED, 0)}"

    def take() -> None:
        st.session_state[_OPENED] += 1
        try:
            if file := st.session_state[key]:
                content = memory.take(file)
                st.session_state[_GO_TO] = history.load(open_study(content)).procedure.key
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
    if remark := st.session_state.pop(_REMARK, None):
        st.warning(remark)


def open_address(here: str) -> None:
    """Only when a session starts: later the address follows the page, and may lag behind what is typed."""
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
            left_out = (omission for key, omission in links.OMISSIONS.items() if key in st.query_params)
            st.session_state[_REMARK] = " ".join(omission.on_opening for omission in left_out).strip()
        elif omitted:
            raise InputError("", "The study was too large for its link. Open the study file.")
    except InputError as error:
        st.session_state[_PROBLEM] = (
            f"{error} {'This is the opening example, not the linked study.' * (here in PROCEDURES)}"
        )


def download(label: str, content: Callable[[], str | bytes], name: str, mime: str, help: str) -> None:
    """The file is built only when the button is pressed."""
    st.download_button(label, content, name, mime, on_click="ignore", help=help, icon=":material/download:")


def report_button(document: Callable[[], Document], extension: str, name: str, lead: str = "") -> None:
    """With `lead` for its label, it is the page's main button."""
    kind = FORMATS[extension]
    st.download_button(
        lead or kind.label,
        lambda: render(document(), extension),
        name,
        kind.mime,
        on_click="ignore",
        type="primary" if lead else "secondary",
        icon=":material/description:" if lead else ":material/download:",
    )


def report_buttons(document: Callable[[], Document], name: Callable[[str], str]) -> None:
    for extension in FORMATS:
        report_button(document, extension, name(extension))
