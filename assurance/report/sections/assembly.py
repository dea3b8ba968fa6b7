"""Puts the sections of a study's report in order."""

import datetime
from collections.abc import Sequence

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.basics.version import __version__
from assurance.engine.integration.meter import Meter
from assurance.engine.result import Result, confidential_marking
from assurance.engine.supplements.focus import Focus, focus_on
from assurance.report.charts import result_charts
from assurance.report.document import Block, Document, KeyFigures, Paragraph, Section, Terms
from assurance.report.features import registry as features
from assurance.report.sections import scenario_comparison, tables
from assurance.report.sections.answer import answer, context, key_figures
from assurance.report.sections.method import bibliography, method
from assurance.report.sections.priors import priors
from assurance.report.sections.protocol import protocol
from assurance.report.sections.study_text import inputs
from assurance.report.wording import findings, phrases
from assurance.report.wording.design import hypothesis_label

PROTOCOL = "Text for the protocol"


def stamp() -> str:
    return f"Assurance {__version__}, {datetime.date.today().isoformat()}"


def design(focus: Focus) -> Section:
    variant = focus.variant
    study, procedure = variant.study, variant.procedure
    h0, h1 = phrases.hypotheses(variant.hypothesis, procedure.effect.notation)
    solved = phrases.target_measure(study) if study.solve_for == "assurance" else study.solve_for
    entries = [
        ("Procedure", procedure.title),
        ("Endpoint", study.labels.endpoint),
        ("Notation", phrases.with_group_names(study, study.sampling.legend)),
        ("Effect", f"{procedure.effect.notation}, the {phrases.with_group_names(study, procedure.effect.meaning)}"),
        ("Hypothesis", hypothesis_label(variant)),
        ("H0", h0),
        ("H1", h1),
        ("Test", text.capital(phrases.analysis(variant.hypothesis, variant.test.words))),
        ("Solved for", text.capital(solved.replace("_", " "))),
    ]
    return Section("Design", [Terms([(term, words) for term, words in entries if words])])


def results(result: Result) -> Section:
    table, notes = tables.results_table(result), tables.row_notes(result)
    return Section("Results", [table, *([Terms(notes)] if notes else []), table.definitions], "Results")


def dropout(result: Result) -> list[Section]:
    table = tables.dropout_table(result)
    return [Section("Enrolment allowing for dropout", [table, table.definitions], "Dropout")] if table else []


def chart_section(result: Result, chosen: int, focus: Focus) -> Section:
    study = result.study
    if study.solve_for == "effect_size":
        by_size = [result_charts.effect_against_size(result)] if len(result.rows) > 1 else []
        return Section("Charts", [*by_size, result_charts.over_effect(focus)], "Charts")
    try:
        drawn = result_charts.size_curves(result, chosen, focus.variant.meter)
    except InputError as error:
        return Section("Charts", [Paragraph(f"The curves were not drawn. {error}", "warning")], "Charts")
    more = (
        [result_charts.beside_power(study, drawn[0]), result_charts.against_power(study, drawn[0])]
        if study.has_priors
        else [result_charts.over_effect(focus)]
    )
    return Section("Charts", [result_charts.against_size(result, chosen, drawn), *more], "Charts")


def feature_charts(focus: Focus) -> list[Section]:
    drawn = [draw(focus) for draw in features.charts(focus).values()]
    return [Section("The design in pictures", drawn, "Charts")] if drawn else []


def default_row(result: Result) -> int:
    """Return the index of the first row that has sizes, or else of the first row that could be computed."""
    statuses = [row["status"] for row in result.rows]
    return statuses.index("ok" if "ok" in statuses else "unreachable")


def report(result: Result, chosen: int | None = None, extras: Sequence[Section] = ()) -> Document:
    """Assemble the report, whose answer and protocol text are about the `chosen` row.

    An impossible row has neither, so the default row is used in its place.
    """
    study = result.study
    if chosen is None or result.rows[chosen]["status"] == "impossible":
        chosen = default_row(result)
    focus = focus_on(result, chosen, Meter())
    figures = [KeyFigures(found)] if (found := key_figures(focus)) else []
    summary: list[Block] = [Paragraph(answer(focus), "lead"), *figures, *map(Paragraph, filter(None, [context(focus)]))]
    warnings = [Paragraph(warning, "warning") for warning in findings.warnings(result)]
    sections = [
        Section("Answer", summary),
        *([Section("Warnings", warnings)] if warnings else []),
        Section(PROTOCOL, [Paragraph(words) for words in protocol(focus)]),
        design(focus),
        priors(focus),
        results(result),
        *dropout(result),
        *features.sections(result, focus),
        *feature_charts(focus),
        chart_section(result, chosen, focus),
        *scenario_comparison.saved_scenarios(result, chosen, focus.variant.meter),
        *extras,
        method(result, focus),
        bibliography(study),
        inputs(study),
    ]
    filled = [section for section in sections if section.blocks]
    return Document(study.title or study.declared.title, stamp(), filled, confidential_marking(study))
