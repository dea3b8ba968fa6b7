"""The menu that downloads a chart as a picture for a slide."""

import re
from functools import partial

import streamlit as st

from assurance.engine.result import confidential_marking
from assurance.report.document import Chart
from assurance.study.study import Study
from assurance.ui import downloads

_MARKING = "marking of slides"
_FORMATS = {"PNG": ("png", "image/png"), "SVG": ("svg", "image/svg+xml")}


def mark(study: Study | None) -> None:
    """Mark the charts that follow in this run as confidential, if the study holds unblinded results."""
    st.session_state[_MARKING] = confidential_marking(study) if study else ""


def _picture(chart: Chart, extension: str, marking: str) -> bytes:
    # Matplotlib is slow to import, and most visits download no chart.
    from assurance.report.render.slides import slide

    return slide(chart, extension, marking)


def menu(chart: Chart, key: str, label: str = "For a slide") -> None:
    name = "-".join(re.findall("[a-z0-9]+", chart.title.lower()))[:60].strip("-") or "chart"
    marking = st.session_state.get(_MARKING, "")
    offers = {
        choice: downloads.Download(f"{name}.{extension}", mime, partial(_picture, chart, extension, marking))
        for choice, (extension, mime) in _FORMATS.items()
    }
    downloads.menu(label, f"slide-{key}", offers, type="tertiary")
