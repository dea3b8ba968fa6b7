"""The home page: what assurance is, and which page to use."""

from typing import get_args

import streamlit as st

from assurance.basics import text
from assurance.basics.version import __version__
from assurance.procedures import PROCEDURES
from assurance.procedures.declaration import Procedure
from assurance.study.framing import AIM_LABELS
from assurance.study.model import Aim
from assurance.ui import navigation
from assurance.ui.frame import reading_page

_ANY = "Any"
_DESIGNS = {key: procedure.sampling_for(procedure.parameters).kind for key, procedure in PROCEDURES.items()}


def show() -> None:
    with reading_page("home", "Assurance", "How likely is your trial to succeed?"):
        st.markdown(
            "**Power** is the chance of a significant result if the true effect is what you assume. **Assurance** is "
            "power averaged over a prior for what you do not know: the chance that the trial succeeds, all things "
            "considered. Each page opens on a worked example, and gives assurance, power or "
            "the sample size that you need."
        )
        _finder()
        st.subheader("Coming from PASS", anchor=False)
        with st.container(gap="xxsmall"):
            for procedure in sorted((p for p in PROCEDURES.values() if p.pass_name), key=lambda p: p.pass_chapter):
                st.page_link(
                    navigation.page(procedure.key),
                    label=f"{procedure.pass_name} (chapter {procedure.pass_chapter})",
                    icon=":material/arrow_forward:",
                )
            st.page_link(
                navigation.page("validation"),
                label="See the published figures recomputed",
                icon=":material/fact_check:",
            )
        st.caption(
            f"Assurance {__version__}. It stores nothing and contacts no other server. PASS is a product of "
            "NCSS, with which we are not affiliated."
        )


def _finder() -> None:
    first, second, third = st.columns(3)
    endpoints = dict.fromkeys(procedure.endpoint for procedure in PROCEDURES.values())
    endpoint = first.selectbox("Endpoint", [_ANY, *endpoints], help="The kind of primary outcome.")
    design = second.selectbox(
        "Design", [_ANY, *dict.fromkeys(_DESIGNS.values())], help="What is allocated to treatment or control."
    )
    aim = third.selectbox(
        "Hypothesis",
        [_ANY, *get_args(Aim)],
        format_func=lambda aim: text.capital(AIM_LABELS.get(aim, _ANY)),
        help="Every page has all five; the links below open with this one.",
    )
    matching = [p for p in PROCEDURES.values() if endpoint in (_ANY, p.endpoint) and design in (_ANY, _DESIGNS[p.key])]
    if not matching:
        st.info("There is no procedure of this design for this endpoint.")
    for start in range(0, len(matching), 3):
        for cell, procedure in zip(st.columns(3), matching[start : start + 3], strict=False):
            with cell.container(border=True, gap="xxsmall", height="stretch"):
                _card(procedure, {} if aim == _ANY else {"hypothesis": aim})


def _card(procedure: Procedure, query: dict[str, str]) -> None:
    st.page_link(navigation.page(procedure.key), label=f"**:primary[{procedure.title}]**", query_params=query)
    st.caption(procedure.summary)
