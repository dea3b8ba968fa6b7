"""The right half of a procedure's page."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.engine.analyses.focus import Focus, focus_on
from assurance.engine.integration.meter import Meter
from assurance.engine.result import Result
from assurance.report.charts import result_charts
from assurance.report.document import Block, Chart, Paragraph, Section
from assurance.report.formats import as_csv, file_name
from assurance.report.sections import assembly, tables
from assurance.report.sections.analyses import ANALYSES
from assurance.report.sections.comparison import Pinned, compare
from assurance.report.wording import statements
from assurance.ui import blocks, files, session
from assurance.ui.inputs.form import Form

_MOST_PINNED, _MOST_IN_MENU = 6, 200


def results(form: Form, result: Result) -> None:
    study = result.study
    answer = st.container(key="answer", gap="xsmall")
    if result.warnings:
        st.warning("\n\n".join(map(blocks.literal, result.warnings)))
    table = tables.results_table(result)
    blocks.table(table, 7)
    if notes := tables.row_notes(result) if len(result.rows) > 1 else []:
        st.caption("  \n".join(blocks.literal(f"{rows}: {note}") for rows, note in notes[:8]))
    with answer:
        words, picker = st.columns([5, 2], gap="small") if len(result.rows) > 1 else (st.container(), st.empty())
        with picker:
            chosen = _chosen_row(form, result)
        focus = focus_on(result, chosen, Meter())
        with words:
            if study.title:
                st.caption(blocks.literal(study.title))
            blocks.draw([Paragraph(statements.answer(focus), "lead"), Paragraph(statements.context(focus))], "answer")
            if study.numerics == "pass" and study.has_priors:
                st.caption("PASS numerics are on, to match its figures. The accurate ones are under Options.")
    _charts(result, chosen, focus)
    with st.expander("What the columns mean"):
        blocks.draw([table.definitions], "definitions")
    for section in assembly.dropout(result):
        with st.expander(section.heading, expanded=True):
            blocks.draw(section.blocks[:1], "dropout")
    with st.expander("Paragraph for the protocol", expanded=True), st.container(key="protocol"):
        st.code(statements.protocol_paragraph(focus), language=None, wrap_lines=True)
    extras = [*_analyses(result, chosen), *_comparison(form, result, chosen)]
    with st.expander("Method and references"):
        blocks.draw([*assembly.method(result).blocks, *assembly.bibliography(study).blocks], "method")
    st.caption("The reports include the analyses that are open above.")
    with st.container(horizontal=True, gap="xsmall"):
        files.download(
            "Table as CSV",
            partial(as_csv, result),
            file_name(study, "results", "csv"),
            "text/csv",
            "Every column, unrounded.",
        )
        files.report_buttons(partial(assembly.report, result, chosen, extras), partial(file_name, study, "report"))


def _chosen_row(form: Form, result: Result) -> int:
    count = len(result.rows)
    if count == 1:
        return 0
    stored = form.fields.get("row", count)
    start = stored if stored < count else assembly.default_row(result)
    help = "The row that the answer, the protocol paragraph and the analyses are about."
    # The labels change with the results, and a menu tells its options apart by label.
    key = form.key(f"row:{result.study.digest}")
    if count > _MOST_IN_MENU:
        chosen = st.number_input("Row in focus", 1, count, start + 1, key=key, help=help) - 1
    else:
        named = map(partial(tables.row_label, result.study), result.rows, result.origins)
        labels = [f"{number}: {name}" for number, name in enumerate(named, 1)]
        chosen = st.selectbox("Row in focus", range(count), start, format_func=labels.__getitem__, key=key, help=help)
    if chosen != start:
        form.fields["row"] = chosen
    return int(chosen)


def _cached(result: Result, chosen: int, name: str, work: Callable[[Focus], list[Block]]) -> list[Block]:
    try:
        return session.computed(
            (name, result.study.digest, chosen), lambda meter: work(focus_on(result, chosen, meter))
        )
    except InputError as error:
        return [Paragraph(error.message, "warning")]


def _charts(result: Result, chosen: int, focus: Focus) -> None:
    study = result.study

    def drawn() -> list[result_charts.Drawn]:
        return session.computed(("curves", study.digest, chosen), partial(result_charts.size_curves, result, chosen))

    offered: dict[str, Callable[[], Chart]] = {
        "Against size": lambda: result_charts.against_size(result, chosen, drawn())
    }
    if study.solve_for == "effect_size":
        offered["Against size"] = lambda: result_charts.effect_against_size(result)
    if study.has_priors:
        offered["Beside power"] = lambda: result_charts.beside_power(study, drawn()[0])
        offered["Against power"] = lambda: result_charts.against_power(study, drawn()[0])
    else:
        offered["Against the effect"] = lambda: result_charts.over_effect(focus)
    for tab, (name, make) in zip(
        st.tabs(list(offered), key=f"charts-{len(offered)}", on_change="rerun"), offered.items(), strict=True
    ):
        if tab.open:
            with tab:
                try:
                    chart = make()
                except InputError as error:
                    blocks.paragraph(Paragraph(f"This chart was not drawn. {error}", "warning"))
                    continue
                blocks.chart(chart, f"chart-{name}", 290)
                if chart.omits_curves:
                    st.caption(f"{chart.title}. The row in focus is always among them.")


def _analyses(result: Result, chosen: int) -> list[Section]:
    on_view = []
    for analysis in ANALYSES:
        if not analysis.applies(result.study):
            continue
        panel = st.expander(analysis.heading, key=f"analysis-{analysis.key}", on_change="rerun")
        if not panel.open:
            continue
        with panel:
            if result.rows[chosen]["status"] == "ok":
                found = _cached(result, chosen, analysis.key, partial(analysis.blocks, result))
            elif analysis.key == "split":
                found = _cached(result, chosen, analysis.key, lambda focus: [result_charts.over_effect(focus)])
            else:
                st.caption("This needs a row whose target can be reached.")
                continue
            blocks.draw(found, analysis.key)
        on_view.append(Section(analysis.heading, found, "Analyses"))
    return on_view


def _comparison(form: Form, result: Result, chosen: int) -> list[Section]:
    pinned: dict[str, Pinned] = st.session_state.setdefault(f"pinned-{result.study.procedure}", {})
    panel = st.expander("Compare scenarios", key="analysis-scenarios", on_change="rerun")
    if not panel.open:
        return []
    with panel:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            name = form.text(
                "scenario", "Name", "Pin this scenario, change the inputs, and compare.", placeholder="Sceptical"
            )
            name = text.printable(name).strip()[:40] or f"Scenario {len(pinned) + 1}"
            if st.button(
                "Pin",
                disabled=len(pinned) >= _MOST_PINNED and name not in pinned,
                help=f"Up to {_MOST_PINNED} can be pinned.",
            ):
                pinned[name] = Pinned(name, result, chosen)
            if st.button("Unpin all", help="Start the comparison afresh."):
                pinned.clear()
        if not pinned:
            return []
        shown = list(pinned.values())
        if not any(one.result.study == result.study and one.row == chosen for one in shown):
            shown.append(Pinned("Present inputs", result, chosen))
        key = tuple((one.name, one.result.study.digest, one.row) for one in shown)
        found = _cached(result, chosen, repr(key), lambda focus: compare(shown, focus.scenario.meter))
        blocks.draw(found, "scenarios")
    return [Section("Scenarios compared", found, "Analyses")]
