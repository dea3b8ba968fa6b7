"""The sections of a study's report, and the report itself."""

import datetime
import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.basics.version import __version__
from assurance.engine.analyses.focus import Focus, focus_on
from assurance.engine.integration.meter import Meter
from assurance.engine.result import Result
from assurance.priors.spec import Custom
from assurance.procedures import references
from assurance.report.charts import prior_charts, result_charts
from assurance.report.document import Block, Cell, Chart, Column, Document, Panels, Paragraph, Section, Table, Terms
from assurance.report.sections import tables
from assurance.report.wording import phrases, statements
from assurance.study.framing import aim_label, framing_of
from assurance.study.saving import to_json
from assurance.study.series import Series
from assurance.study.study import Study, resolved, varied

LONG_TABLE = 200


def stamp() -> str:
    return f"Assurance {__version__}, {datetime.date.today().isoformat()}"


def design(focus: Focus) -> Section:
    scenario = focus.scenario
    study, procedure = scenario.study, scenario.procedure
    framing = framing_of(study, scenario.hypothesis.boundaries[0])
    h0, h1 = phrases.hypotheses(scenario.hypothesis, procedure.effect.notation)
    solved = phrases.measure(study) if study.solve_for == "assurance" else study.solve_for
    entries = [
        ("Procedure", procedure.title),
        ("Groups", study.sampling.legend),
        ("Effect", f"{procedure.effect.notation}, the {procedure.effect.meaning}"),
        ("Hypothesis", f"{text.capital(aim_label(framing.aim, procedure.effect))}; higher is {framing.higher}"),
        ("H0", h0),
        ("H1", h1),
        ("Test", text.capital(phrases.analysis(scenario.hypothesis, scenario.test.words))),
        ("Solved for", text.capital(solved.replace("_", " "))),
    ]
    return Section("Design", [Terms(entries)])


def joint_picture(focus: Focus) -> Chart | None:
    """Of the first two columns of a joint table, or of two correlated priors."""
    belief, parameters = focus.scenario.belief, focus.scenario.procedure.parameters
    if belief.pair:
        return prior_charts.copula_chart(belief, parameters)
    names = [name for name in parameters if belief.table and name in belief.table.columns]
    return (
        prior_charts.joint_chart(parameters[names[0]], parameters[names[1]], belief.table)
        if belief.table and len(names) > 1
        else None
    )


def priors(focus: Focus) -> Section:
    study, parameters = focus.scenario.study, focus.scenario.procedure.parameters
    as_stated = resolved(study).priors
    entries, panels, rows = [], [], list[list[Cell]]()
    points: list[Block] = []
    for name in study.names:
        parameter, given = parameters[name], study.parameters.get(name)
        term = parameter.label
        if isinstance(given, Series):
            values = text.listed(map(phrases.stated, given), "or") if len(given) <= 12 else "the values in the results"
            entries.append((term, f"Fixed at {values}."))
            continue
        marginal = as_stated.get(name) or focus.scenario.belief.marginal(name)
        entries.append((term, f"{text.capital(phrases.prior(given))}." if given else "From the joint table."))
        rows.append([parameter.symbol, marginal.mean, *(marginal.ppf(p) for p in (0.025, 0.5, 0.975))])
        panels.append(prior_charts.prior_chart(parameter, marginal))
        if isinstance(given, Custom) and 8 < len(given.values) <= LONG_TABLE:
            points.append(_points({parameter.symbol: given.values}, given.weights))
    if study.correlation:
        pair = text.listed(parameters[name].symbol for name in study.correlation.between)
        entries.append(
            ("Correlation", f"{phrases.stated(study.correlation.value)} between {pair}, by a Gaussian copula.")
        )
    if study.joint:
        entries.append(("Joint table", f"{study.joint.rows:,} row{'s' * (study.joint.rows > 1)}."))
        if study.joint.rows <= LONG_TABLE:
            points.append(
                _points({parameters[n].symbol: x for n, x in study.joint.columns.items()}, study.joint.weights)
            )
    blocks: list[Block] = [Terms(entries)]
    if rows:
        columns = [Column(label) for label in ("Parameter", "Mean", "2.5% quantile", "Median", "97.5% quantile")]
        blocks += [Table(columns, rows), Panels([*panels, *filter(None, [joint_picture(focus)])])]
    return Section("Priors" if rows else "Assumed values", [*blocks, *points], "Priors")


def _points(columns: dict[str, Any], weights: Any) -> Table:
    columns = columns | ({} if weights is None else {"Weight": weights})
    return Table([Column(label, digits=7) for label in columns], np.column_stack(list(columns.values())).tolist())


def results(result: Result) -> Section:
    table, notes = tables.results_table(result), tables.row_notes(result)
    return Section("Results", [table, *([Terms(notes)] if notes else []), table.definitions], "Results")


def dropout(result: Result) -> list[Section]:
    table = tables.dropout_table(result)
    return [Section("Enrolment allowing for dropout", [table, table.definitions], "Dropout")] if table else []


def chart_section(result: Result, chosen: int, focus: Focus) -> Section:
    study = result.study
    if study.solve_for == "effect_size":
        return Section(
            "Charts", [result_charts.effect_against_size(result), result_charts.over_effect(focus)], "Charts"
        )
    try:
        drawn = result_charts.size_curves(result, chosen, focus.scenario.meter)
    except InputError as error:
        return Section("Charts", [Paragraph(f"The curves were not drawn. {error}", "warning")], "Charts")
    more = (
        [result_charts.beside_power(study, drawn[0]), result_charts.against_power(study, drawn[0])]
        if study.has_priors
        else [result_charts.over_effect(focus)]
    )
    return Section("Charts", [result_charts.against_size(result, chosen, drawn), *more], "Charts")


def _numerics(result: Result, continuous: int) -> str:
    study = result.study
    if not study.has_priors:
        return "Every parameter is fixed, so nothing is integrated."
    if not continuous:
        return "The prior is discrete, so assurance is a weighted sum of powers and has no integration error."
    if study.numerics == "pass":
        return (
            f"PASS numerics were used: each continuous prior became {resolved(study).points} equally spaced "
            "points between its 0.001 and 0.999 quantiles. This leaves out the tails and has no error estimate; the "
            "accurate numerics can differ in the third decimal, and by more in very large trials."
        )
    worst = max(row["error"] or 0 for row in result.rows)
    error = (
        " The estimated error of each assurance is at most "
        f"{np.format_float_scientific(worst * 1.05, 1, exp_digits=1)}."
    )
    return "Power was averaged over the whole prior by deterministic adaptive quadrature." + error * (worst > 0)


def method(result: Result) -> Section:
    study, procedure = result.study, result.study.declared
    sentences = list(dict.fromkeys(procedure.tests_by_key[key].method for key in study.test))
    if study.power_method == "exact":
        rule = study.enumeration
        cells = "every cell" if rule.zero_adjust == "all-cells" else "each empty cell"
        sentences = [
            f"Power is exact for groups of up to {rule.max_n:,}: the binomial probabilities of "
            "all tables that reject are "
            f"added up, with {text.number(rule.zero_value)} added to {cells} to compute the statistic. Above that size "
            "it is the normal approximation."
        ]
    if study.bounds:
        sentences.append(
            "Equivalence needs both one-sided tests to reject. Pooled t-tests and enumeration give that probability "
            "exactly; otherwise it is the sum of the two powers less 1, or 0 if that is negative."
        )
    sentences.append(_numerics(result, sum(m.is_continuous for m in resolved(study).priors.values())))
    if study.solve_for == "sample_size":
        sentences.append("The size is the smallest that reaches the target, with at least 2 in each group.")
    return Section("Method", [Paragraph(" ".join(sentences))])


def bibliography(study: Study) -> Section:
    cited = [*([] if study.is_classical else [references.ASSURANCE]), *study.declared.references]
    return Section("References", [Paragraph(reference, "note") for reference in cited])


def _checksum(values: Any) -> dict[str, Any]:
    return {"rows": len(values), "sha256": hashlib.sha256(np.asarray(values, dtype="<f8").tobytes()).hexdigest()}


def _abridged(value: Any, in_prior: bool = False) -> Any:
    if isinstance(value, dict):
        return {key: _abridged(item, in_prior or "family" in value) for key, item in value.items()}
    if isinstance(value, list) and in_prior:
        return _checksum(value) if len(value) > LONG_TABLE else [_abridged(item, True) for item in value]
    return value


def inputs(study: Study) -> Section:
    """The study itself, with long tables given by their size and checksum."""
    joint = study.joint
    if joint and joint.rows > LONG_TABLE:
        whole = varied(study, joint=None).to_dict()
        weights = {} if joint.weights is None else {"weights": _checksum(joint.weights)}
        data = _abridged(whole) | {"joint": {"columns": {n: _checksum(x) for n, x in joint.columns.items()}, **weights}}
    else:
        data = _abridged(whole := study.to_dict())
    note = (
        "Save this as a .json file and open it in Assurance, or give it to “assurance run”, to reproduce every figure."
    )
    if data != whole:
        note = (
            "Long tables are given by their size and the SHA-256 of their values as "
            "little-endian doubles. To reproduce "
            "the figures, use the saved study file."
        )
    return Section("The study", [Paragraph(note, "note"), Paragraph(to_json(data).strip(), "code")], "Inputs")


def default_row(result: Result) -> int:
    return next((index for index, row in enumerate(result.rows) if row["status"] == "ok"), 0)


def report(result: Result, chosen: int | None = None, extras: Sequence[Section] = ()) -> Document:
    """`chosen` is the row that the answer and the protocol paragraph are about."""
    study, chosen = result.study, default_row(result) if chosen is None else chosen
    focus = focus_on(result, chosen, Meter())
    summary = [
        Paragraph(statements.answer(focus), "lead"),
        *map(Paragraph, filter(None, [statements.context(focus)])),
    ]
    warnings = [Paragraph(warning, "warning") for warning in result.warnings]
    sections = [
        Section("Answer", summary),
        *([Section("Warnings", warnings)] if warnings else []),
        design(focus),
        priors(focus),
        results(result),
        *dropout(result),
        chart_section(result, chosen, focus),
        Section("Paragraph for the protocol", [Paragraph(statements.protocol_paragraph(focus))]),
        *extras,
        method(result),
        bibliography(study),
        inputs(study),
    ]
    return Document(study.title or study.declared.title, stamp(), sections)
