"""What stands under the answer: the chart, the table, the paragraph and the analyses."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from assurance.basics.errors import InputError
from assurance.engine.result import Result
from assurance.engine.supplements.focus import Focus, focus_on
from assurance.report.charts import result_charts
from assurance.report.document import Block, Chart, Paragraph, Section
from assurance.report.features import registry as features
from assurance.report.sections import assembly, tables
from assurance.report.sections.method import bibliography, method
from assurance.report.sections.protocol import protocol
from assurance.report.sections.supplements import SUPPLEMENTS
from assurance.study.study import replace_unchecked
from assurance.ui import blocks, session
from assurance.ui.inputs.form import Form
from assurance.ui.scenarios import scenarios
from assurance.ui.toolbar import Report

_MOST_NOTES = 8
_CHART_HEIGHT = 285


def results(form: Form, result: Result, chosen: int, focus: Focus) -> Report:
    study = result.study
    whole = replace(result, study=replace_unchecked(study, scenarios=form.draft.scenarios))
    with st.container(key="charts", gap="xxsmall"):
        _charts(result, chosen, focus)
    table = tables.results_table(result)
    with st.container(key="table", gap="xsmall"):
        blocks.table(table, 7)
        if notes := tables.row_notes(result) if len(result.rows) > 1 else []:
            lines = [blocks.literal(f"{rows}: {note}") for rows, note in notes[:_MOST_NOTES]]
            more = [f"The report has all {len(notes):,} notes."] * (len(notes) > _MOST_NOTES)
            st.caption("  \n".join([*lines, *more]))
    with st.container(key="details", gap=None):
        for section in assembly.dropout(result) if len(result.rows) > 1 else ():
            with st.expander(blocks.literal(section.heading), expanded=True, key="enrolment"):
                blocks.draw(section.blocks[:1], "dropout")
        for section in _sections(result, chosen):
            with st.expander(blocks.literal(section.heading), expanded=True, key=f"feature-{section.heading}"):
                blocks.draw(section.blocks, section.heading)
        with st.expander(assembly.PROTOCOL, expanded=True, key="protocol"):
            st.code("\n\n".join(protocol(focus)), language=None, wrap_lines=True)
        extras = _supplements(result, chosen)
        scenarios(form, whole, chosen)
        _on_demand("definitions", "What the columns mean", lambda: [table.definitions])
        _on_demand(
            "method", "Method and references", lambda: [*method(result, focus).blocks, *bibliography(study).blocks]
        )
    return Report(result, partial(assembly.report, whole, chosen, extras))


def _on_demand(key: str, heading: str, content: Callable[[], list[Block]]) -> None:
    panel = st.expander(heading, key=key, on_change="rerun")
    if panel.open:
        with panel:
            blocks.draw(content(), key)


def _sections(result: Result, chosen: int) -> list[Section]:
    key = ("sections", result.study.digest, chosen)
    return session.computed(key, lambda meter: features.sections(result, focus_on(result, chosen, meter)))


def _cached(result: Result, chosen: int, name: str, work: Callable[[Focus], list[Block]]) -> list[Block]:
    try:
        return session.computed(
            (name, result.study.digest, chosen), lambda meter: work(focus_on(result, chosen, meter))
        )
    except InputError as error:
        return [Paragraph(error.message, "warning")]


def _charts(result: Result, chosen: int, focus: Focus) -> None:
    study = result.study

    def drawn() -> list[result_charts.CurveWithRows]:
        return session.computed(
            ("curves", result.study.digest, chosen), partial(result_charts.size_curves, result, chosen)
        )

    offered: dict[str, Callable[[], Chart]] = {
        "Against size": lambda: result_charts.against_size(result, chosen, drawn())
    }
    if study.solve_for == "effect_size":
        offered = {"Against size": lambda: result_charts.effect_against_size(result)} if len(result.rows) > 1 else {}
    if study.has_priors:
        offered["Beside power"] = lambda: result_charts.beside_power(study, drawn()[0])
        offered["Against power"] = lambda: result_charts.against_power(study, drawn()[0])
    else:
        offered["Against the effect"] = lambda: result_charts.over_effect(focus)
    offered |= {name: partial(draw, focus) for name, draw in features.charts(focus).items()}
    tabs = st.tabs(list(map(blocks.literal, offered)), key=f"charts-{len(offered)}", on_change="rerun")
    name = next(name for name, tab in zip(offered, tabs, strict=True) if tab.open)
    # The chart goes below the tabs. Inside one, the browser would search it for a Tab stop at every change.
    try:
        chart = offered[name]()
    except InputError as error:
        blocks.paragraph(Paragraph(f"This chart was not drawn. {error}", "warning"))
        return
    with st.container(key="main-chart", height=_CHART_HEIGHT, border=False):
        blocks.chart(chart, f"chart-{name}", _CHART_HEIGHT, fills=True)
    if chart.omits_curves:
        st.caption(f"{blocks.literal(chart.title)}. The row in focus is always among them.")


def _supplements(result: Result, chosen: int) -> list[Section]:
    on_view = []
    for supplement in SUPPLEMENTS:
        if not supplement.applies(result.study):
            continue
        panel = st.expander(supplement.heading, key=f"analysis-{supplement.key}", on_change="rerun")
        if not panel.open:
            continue
        with panel:
            if result.rows[chosen]["status"] == "ok":
                found = _cached(result, chosen, supplement.key, partial(supplement.blocks, result))
            elif supplement.key == "split":
                found = _cached(result, chosen, supplement.key, lambda focus: [result_charts.over_effect(focus)])
            else:
                st.caption("This needs a row whose target can be reached.")
                continue
            blocks.draw(found, supplement.key)
        on_view.append(Section(supplement.heading, found, "Analyses"))
    return on_view
