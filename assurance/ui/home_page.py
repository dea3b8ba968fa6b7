"""The home page: what assurance is, and which page to use."""

import streamlit as st

from assurance.basics import text
from assurance.basics.version import __version__
from assurance.procedures import PROCEDURES
from assurance.procedures.declaration import Procedure
from assurance.procedures.outcome_kinds import HINTS
from assurance.study.framing import CLAIM_LABELS
from assurance.ui import navigation
from assurance.ui.frame import reading_page

_ANY = "Any"
_COLUMNS, _FIELD = 3, 185
_DESIGNS = {key: procedure.sampling_for(procedure.parameters).kind for key, procedure in PROCEDURES.items()}
_STYLE = """<style>
[class*="st-key-finder-"] { padding: 0.6rem 0.9rem; }
[class*="st-key-finder-"] :is(p, [data-testid$="Container"], [data-testid^="stPageLink"]) { margin: 0 !important; }
[class*="st-key-finder-"] [data-testid="stPageLink-NavLink"] { padding-top: 0.3rem; line-height: 1.4; }
[class*="st-key-finder-"] [data-testid="stCaptionContainer"] p { line-height: 1.3; }
</style>"""


def show() -> None:
    with reading_page("home", "Assurance", "How likely is your trial to succeed?"):
        st.markdown(
            "**Power** is the chance of a significant result if the true effect is what you assume. **Assurance** is "
            "power averaged over a prior for what you do not know: the chance that the trial succeeds, all things "
            "considered. Each page opens on a worked example, and gives assurance, power or "
            "the sample size that you need."
        )
        st.html(_STYLE)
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
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("What is the primary outcome?", anchor=False, width="stretch")
        design = st.selectbox(
            "Design", [_ANY, *dict.fromkeys(_DESIGNS.values())], help="Shows only the pages for it.", width=_FIELD
        )
        claim = st.selectbox(
            "Hypothesis",
            [None, *CLAIM_LABELS],
            format_func=lambda claim: text.capital(CLAIM_LABELS[claim]) if claim else _ANY,
            placeholder=_ANY,
            help="Every page has them all; the links below open with this one.",
            width=_FIELD,
        )
    by_endpoint: dict[str, list[Procedure]] = {}
    for key, procedure in PROCEDURES.items():
        if design in (_ANY, _DESIGNS[key]):
            by_endpoint.setdefault(procedure.endpoint, []).append(procedure)
    columns, filled = st.columns(_COLUMNS), [0] * _COLUMNS
    for endpoint, procedures in by_endpoint.items():
        shortest = filled.index(min(filled))
        filled[shortest] += len(procedures)
        with columns[shortest].container(border=True, gap=None, key=f"finder-{endpoint}"):
            _card(endpoint, procedures, {"hypothesis": claim} if claim else {})


def _card(endpoint: str, procedures: list[Procedure], query: dict[str, str]) -> None:
    st.markdown(f"**{endpoint}** &nbsp;:gray[{HINTS.get(endpoint, '')}]")
    for procedure in procedures:
        st.page_link(navigation.page(procedure.key), label=f"**:primary[{procedure.title}]**", query_params=query)
        st.caption(procedure.summary)
