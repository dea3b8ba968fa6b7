"""Sets a trial of several comparisons beside the same trial with other strategies and other correlations."""

from collections.abc import Sequence

from assurance.basics import text
from assurance.decisions.decision import SUCCESS
from assurance.engine.model.family import ALL, ANY
from assurance.engine.result import Result
from assurance.engine.supplements import comparisons as analysis
from assurance.engine.supplements.comparisons import Alternative
from assurance.engine.supplements.focus import Focus
from assurance.report.charts import comparison_charts
from assurance.report.document import Block, Cell, Chart, Column, Paragraph, Table, Trace
from assurance.report.features.contribution import Supplement
from assurance.report.wording import phrases, strategy
from assurance.study.study import Study

_MOST_HYPOTHESES = 4
"""A table has a column for each hypothesis, up to this many."""


def _measure(study: Study) -> str:
    return "assurance" if study.has_priors else "power"


def _table(
    focus: Focus, heading: str, labels: Sequence[str], found: Sequence[Alternative], *, with_each: bool
) -> Table:
    study, keys = focus.variant.study, strategy.keys_of(focus.variant.study)
    suffix = ", one trial" * (study.success.trials > 1)
    outcomes = comparison_charts.outcomes(study).items()
    shown = {key: name + suffix for key, name in outcomes if with_each or key in (ANY, ALL)}
    if study.success.trials == 1:
        shown.pop(ANY if strategy.needs_any(keys) else ALL if strategy.needs_all(keys) else "", None)
    shown = {SUCCESS: f"{text.capital(_measure(study))} for success"} | shown
    columns = [Column(heading), *(Column(label, decimals=3) for label in shown.values())]
    rows: list[list[Cell]] = [
        [label + " (used)" * one.is_chosen, *(one.chances[key] for key in shown)]
        for label, one in zip(labels, found, strict=True)
    ]
    if study.solve_for == "sample_size":
        target = text.stated_percent(focus.row["target"])
        columns.append(Column(f"{text.capital(study.sampling.unit)} in all for {target}", is_written=True))
        for row, one in zip(rows, found, strict=True):
            row.append(f"{study.sampling.total(one.sizes):,}" if one.sizes else "not reached")
    return Table(columns, rows)


def _at_this_size(focus: Focus) -> str:
    study = focus.variant.study
    words = f"The chances are for {phrases.sample(study, focus.row)}, and success means {strategy.success(study)}."
    return words + f" Sizes reach the target for {phrases.target_measure(study)}." * (study.solve_for == "sample_size")


def _strategies(_: Result, focus: Focus) -> list[Block]:
    study, found = focus.variant.study, analysis.by_method(focus)
    keys, labels = strategy.keys_of(study), [strategy.method_label(strategy.keys_of(x.variant.study)) for x in found]
    unadjusted = (
        "With no adjustment, a claim of success keeps alpha, since it needs every hypothesis, but a claim for only "
        "some of them does not."
        if strategy.needs_all(keys)
        else "With no adjustment the family-wise error is above alpha, so that row only shows what adjusting costs."
    )
    note = (
        f"The other methods have equal weights, and the fixed sequence is {', then '.join(strategy.names(study))}. "
        f"Hochberg's method needs statistics that are not negatively correlated. {unadjusted} Choose the method "
        "before any data are seen."
    )
    table = _table(focus, "Method", labels, found, with_each=keys.count <= _MOST_HYPOTHESES)
    return [Paragraph(_at_this_size(focus)), table, Paragraph(note, "note")]


def _correlations(_: Result, focus: Focus) -> list[Block]:
    study, measure = focus.variant.study, _measure(focus.variant.study)
    varied = {"correlation": "outcomes"} if strategy.keys_of(study).endpoints else {}
    varied |= {"prior_correlation": "effects' priors"} if analysis.uses_prior_correlation(focus.variant) else {}
    if not varied:
        return [Paragraph("No correlation is assumed: at most one effect is uncertain, and there is one endpoint.")]
    blocks, traces = list[Block]([Paragraph(_at_this_size(focus))]), []
    for style, (key, between) in enumerate(varied.items()):
        found = analysis.by_correlation(focus, key)
        values = [getattr(one.variant.study.comparisons, key) for one in found]
        labels = ["The matrix" if isinstance(value, tuple) else phrases.stated(value) for value in values]
        common = {x: one.chances[SUCCESS] for x, one in zip(values, found, strict=True) if not isinstance(x, tuple)}
        ends = (phrases.stated(end(common)) for end in (min, max))
        low, high = (text.percent(end(common.values())) for end in (min, max))
        words = f"With a correlation between the {between} from {' to '.join(ends)}, the {measure} lies between"
        blocks.append(Paragraph(f"{words} {low} and {high}."))
        blocks.append(_table(focus, f"Correlation of the {between}", labels, found, with_each=False))
        traces.append(Trace(list(common), list(common.values()), "joined", f"Between the {between}", style))
    if min(analysis.family_of(focus.variant).populations) < 1:
        note = "For one outcome in a subgroup and in everyone, the correlation of the outcomes is 1 and is no guess."
        blocks.append(Paragraph(note, "note"))
    title = f"{text.capital(measure)} against the correlation"
    return [*blocks, Chart(title, "Correlation", text.capital(measure), traces, probability_axes="y")]


def _assumes_a_correlation(study: Study) -> bool:
    keys = strategy.keys_of(study)
    return bool(keys.endpoints) or any(not isinstance(arm.prior, float | None) for arm in keys.arms)


STRATEGIES = Supplement(
    "strategies",
    "Compare the multiplicity methods",
    "The same trial under each usual method, with the size that each needs.",
    lambda _: True,
    _strategies,
)
CORRELATIONS = Supplement(
    "correlations",
    "How much the correlation matters",
    "The chance of success over a range of correlations between the outcomes, and between the effects' priors.",
    _assumes_a_correlation,
    _correlations,
)
