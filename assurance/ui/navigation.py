"""The pages, their addresses and the menu."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from assurance.basics.home import HOME
from assurance.procedures import ENTRIES, PROCEDURES
from assurance.ui import downloads, memory, session

_HERE = Path(__file__).parent
_ROUTED = "routed"
_STYLE, _FINDING_STYLE = ((_HERE / name).read_text("utf-8") for name in ("style.css", "finding.css"))
_SCRIPT = "\n".join((_HERE / name).read_text("utf-8") for name in ("page.js", "typing.js"))


def page(name: str) -> StreamlitPage:
    """Declare a page. Its address is its file's name, so that a deep link to a fresh server finds it too."""
    title, is_listed = name.capitalize(), True
    if procedure := PROCEDURES.get(name):
        is_listed = ENTRIES[procedure.entry][0] is procedure
        title = procedure.entry.label if is_listed else procedure.title
    return st.Page(
        HOME / "pages" / f"{name}.py",
        title=title,
        url_path=name,
        default=name == "home",
        visibility="visible" if is_listed else "hidden",
    )


def navigation() -> StreamlitPage:
    """Declare every page. The menu lists only the first procedure of each entry, as the home page does."""
    groups = {"": [page("home"), page("help"), page("validation")]}
    for key, procedure in PROCEDURES.items():
        groups.setdefault(procedure.entry.outcome.label, []).append(page(key))
    st.session_state[_ROUTED] = True
    return st.navigation(groups, position="top")


def begin(title: str, *, is_procedure: bool = False) -> None:
    """Set up a page's navigation, title, style and scripts. Every page calls this first.

    A procedure's page goes without the styles of Home and the help, which would slow each of its answers.
    """
    # When a fresh server's first request is for a page, Streamlit runs that page without app.py. Its widgets
    # would differ from those of every later run, and the first thing done to one would be lost, so start again.
    if _ROUTED not in st.session_state:
        navigation()
        st.rerun()
    memory.drop_closed_sessions()
    session.collect_typing()
    icon = (_HERE / "icon.svg").read_text("utf-8")
    st.set_page_config(
        page_title=title if title == "Assurance" else f"{title} · Assurance", page_icon=icon, layout="wide"
    )
    st.logo(icon)
    st.html(f"<style>{_STYLE}{'' if is_procedure else _FINDING_STYLE}</style>")
    st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
    downloads.begin()
