"""The folded supplements. Each is computed only when it is unfolded, and then also goes into the reports."""

import streamlit as st

from assurance.basics.errors import InputError
from assurance.engine.integration.meter import Meter
from assurance.engine.result import Result
from assurance.engine.supplements.focus import focus_on
from assurance.report.charts import result_charts
from assurance.report.document import Block, Paragraph, Section
from assurance.report.features.contribution import Supplement
from assurance.report.sections.alternatives import METHODS, TESTS
from assurance.report.sections.sensitivity import SENSITIVITY
from assurance.report.sections.simulation import SIMULATION
from assurance.report.sections.split import SPLIT
from assurance.report.sections.supplements import SUPPLEMENTS
from assurance.ui import blocks, session

_CHECKS = (SENSITIVITY, TESTS, METHODS, SIMULATION)
"""These stand under Checks, and every other supplement under Details."""


def _unfolded_keys(result: Result) -> set[str]:
    """Streamlit forgets a panel while its tab is closed, so the session remembers which are unfolded."""
    found: set[str] = st.session_state.setdefault(f"unfolded-{result.study.procedure}", set())
    return found


def _blocks(supplement: Supplement, result: Result, chosen: int) -> list[Block]:
    """Return a supplement's content, which is empty for a row without sizes, except for the prior under the power."""
    has_sizes = result.rows[chosen]["status"] == "ok"
    if not has_sizes and supplement is not SPLIT:
        return []

    def work(meter: Meter) -> list[Block]:
        focus = focus_on(result, chosen, meter)
        return supplement.blocks(result, focus) if has_sizes else [result_charts.over_effect(focus)]

    try:
        return session.computed((supplement.key, result.study.digest, chosen), work)
    except InputError as error:
        return [Paragraph(error.message, "warning")]


def draw(result: Result, chosen: int, *, checks: bool) -> None:
    """Draw either the checks or the other supplements."""
    opened = _unfolded_keys(result)
    offered = [one for one in SUPPLEMENTS if (one in _CHECKS) == checks and one.applies(result.study)]
    for supplement in offered:
        key = f"analysis-{supplement.key}"
        st.session_state.setdefault(key, supplement.key in opened)
        panel = st.expander(supplement.heading, key=key, on_change="rerun")
        (opened.add if panel.open else opened.discard)(supplement.key)
        if panel.open:
            with panel:
                waiting = [Paragraph("This needs a row whose target can be reached.", "note")]
                blocks.draw(_blocks(supplement, result, chosen) or waiting, supplement.key)
    with st.container(key="supplements-note"):
        st.caption(
            "What you unfold here also goes into the report." if offered else "This study has no more to unfold."
        )


def unfolded(result: Result, chosen: int) -> list[Section]:
    """Return the unfolded supplements of every tab, as sections of a report."""
    wanted = (one for one in SUPPLEMENTS if one.key in _unfolded_keys(result) and one.applies(result.study))
    return [Section(one.heading, _blocks(one, result, chosen), "Analyses") for one in wanted]
