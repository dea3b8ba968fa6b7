"""Charts of a result."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.engine.analyses import curves
from assurance.engine.analyses.curves import SizeCurve, Source
from assurance.engine.integration.meter import Meter
from assurance.engine.result import Result, Row
from assurance.engine.rows import sizes_of
from assurance.report.charts import prior_charts
from assurance.report.document import Chart, Guide, Trace
from assurance.report.sections import tables
from assurance.report.wording import phrases
from assurance.study.allocation import spelt
from assurance.study.study import Study

PROBABILITIES = (0.0, 1.09)
_MOST_CURVES = 8


class Drawn(NamedTuple):
    """A curve against size, with the rows that lie on it."""

    label: str
    rows: list[Row]
    curve: SizeCurve
    jagged: bool


def size_axis(study: Study) -> str:
    unit = phrases.unit(study)
    return f"{text.capital(unit)} in both groups{ {'clusters': ', K', 'subjects': ', N'}.get(unit, '') }"


def total(row: Row) -> int:
    return int(row["k" if "k" in row else "n"])


def _achieved(study: Study, row: Row) -> float:
    key = "power" if study.is_classical else study.criterion
    return float(row["assurance"] if row[key] is None else row[key])


def _label(study: Study, source: Source) -> str:
    allocation, clustered = curves.open_allocation(study, source.allocation), bool(study.declared.cluster_sizes)
    parts = [tables.series_label(study, source.row)]
    for key, words in (("ratio", "ratio"), ("percent1", "% on treatment"), ("n1", "treatment"), ("n2", "control")):
        if len(study.size.get(spelt(key, clustered), ())) > 1 and getattr(allocation, key):
            parts.append(f"{words} {getattr(allocation, key):g}")
    return ", ".join(filter(None, parts))


def curve_against_size(source: Source, rows: list[Row], label: str = "", reach: int = 0) -> Drawn:
    scenario = source.scenario
    allocation = curves.open_allocation(scenario.study, source.allocation)
    free = [allocation.free(sizes) for row in rows if (sizes := sizes_of(row))]
    high = max(free, default=2500) * (1.15 if len(free) > 1 else 2) * (4 if len(free) < len(rows) else 1)
    high = min(max(high, reach), allocation.max if len(free) < len(rows) else 10**9)
    low = min(min(free, default=0) // 2, high // 12)
    jagged = scenario.study.power_method == "exact" and not scenario.study.has_priors
    return Drawn(
        label,
        rows,
        curves.size_curve(scenario, allocation, int(low), int(high), 40 if jagged and not label else 12),
        jagged,
    )


def size_curves(result: Result, chosen: int, meter: Meter) -> list[Drawn]:
    """The chosen row's curve first, then as many others as a chart can hold."""
    groups = curves.rows_by_curve(result)
    order = sorted(groups, key=lambda indices: chosen not in indices)[: 4 if result.study.has_priors else _MOST_CURVES]
    sources = [curves.source_of(result, indices[0], meter) for indices in order]
    reach = max(
        (
            curves.open_allocation(result.study, s.allocation).free(sizes)
            for s, indices in zip(sources, order, strict=True)
            for i in indices
            if (sizes := sizes_of(result.rows[i]))
        ),
        default=0,
    )
    return [
        curve_against_size(source, [result.rows[i] for i in indices], _label(result.study, source), reach)
        for source, indices in zip(sources, order, strict=True)
    ]


def line(drawn: Drawn, values: Array) -> tuple[Array, Array]:
    """Through the computed points, without overshooting them."""
    totals = np.array([sum(sizes) for sizes in drawn.curve.sizes], dtype=float)
    if drawn.jagged:
        return totals, values
    logs = np.interp(np.linspace(0, len(totals) - 1, 120), np.arange(len(totals)), np.log(totals))
    with np.errstate(over="ignore"):
        return np.exp(logs), PchipInterpolator(np.log(totals), values)(logs)


def marks(study: Study, drawn: Drawn, style: int) -> Trace:
    rows = [row for row in drawn.rows if row["status"] == "ok"]
    return Trace([total(row) for row in rows], [_achieved(study, row) for row in rows], "markers", style=style)


def against_size(result: Result, chosen: int, drawn: list[Drawn]) -> Chart:
    study, row = result.study, result.rows[chosen]
    measure = text.capital(phrases.measure(study))
    traces = []
    for style, one in enumerate(drawn):
        traces += [Trace(*line(one, one.curve.success), "line", one.label, style), marks(study, one, style)]
    guides = [Guide("y", row["target"], f"Target {text.stated_percent(row['target'])}")] if "target" in row else []
    if "ceiling" in row and study.criterion == "assurance" and study.has_priors:
        guides.append(Guide("y", row["ceiling"], f"Ceiling {text.percent(row['ceiling'])}", is_limit=True))
    count = len(curves.rows_by_curve(result))
    title = f"{measure} against size" + (f" ({len(drawn)} of {count:,} curves)" if count > len(drawn) else "")
    return Chart(title, size_axis(study), measure, traces, guides, y_range=PROBABILITIES)


def beside_power(study: Study, drawn: Drawn) -> Chart:
    measure = text.capital(phrases.measure(study))
    rows = [row for row in drawn.rows if row["status"] == "ok"]
    traces = [
        Trace(*line(drawn, drawn.curve.success), "line", measure),
        marks(study, drawn, 0),
        Trace(*line(drawn, drawn.curve.power), "line", "Power at the prior means", 1),
        Trace([total(row) for row in rows], [row["power"] for row in rows], "markers", style=1),
    ]
    return Chart(f"{measure} and power against size", size_axis(study), "Probability", traces, y_range=PROBABILITIES)


def against_power(study: Study, drawn: Drawn) -> Chart:
    measure = text.capital(phrases.measure(study))
    traces = [
        Trace(line(drawn, drawn.curve.power)[1], line(drawn, drawn.curve.success)[1], "line", "As the trial grows"),
        replace(marks(study, drawn, 0), x=[row["power"] for row in drawn.rows if row["status"] == "ok"]),
        Trace([0, 1], [0, 1], "line", "Equal to power", 1),
    ]
    return Chart(f"{measure} against power", "Power at the prior means", measure, traces, y_range=PROBABILITIES)


def effect_against_size(result: Result) -> Chart:
    study, series = result.study, dict[str, list[Row]]()
    for row in result.rows:
        if row["status"] == "ok":
            label = ", ".join(
                filter(None, (f"power {text.stated_percent(row['target'])}", tables.series_label(study, row)))
            )
            series.setdefault(label, []).append(row)
    traces = []
    for style, (label, rows) in enumerate(list(series.items())[:_MOST_CURVES]):
        rows.sort(key=total)
        traces.append(Trace([total(row) for row in rows], [row["effect"] for row in rows], "joined", label, style))
    words = study.declared.effect.parameter.words
    return Chart(f"Detectable {words} against size", size_axis(study), text.capital(words), traces)


def over_effect(source: Source) -> Chart:
    """Power against the true effect, over the prior that the inputs imply for it."""
    scenario, sizes = source.scenario, sizes_of(source.row)
    effect, hypothesis = scenario.procedure.effect, scenario.hypothesis
    guides = [Guide("x", x, "Bound" if hypothesis.needs_both else "Null") for x in hypothesis.boundaries]
    guides += [Guide("x", scenario.relevant.null, "Relevant")] if scenario.relevant else []
    prior = curves.effect_prior(scenario)
    forward, back = (np.log, np.exp) if effect.ratio else (np.asarray, np.asarray)
    places = forward([*prior_charts.window(prior), *(guide.at for guide in guides)])
    room = (np.ptp(places) or float(forward(effect.margin))) * (0.06 if scenario.study.has_priors else 0.6)
    low, high = (float(back(x)) for x in (places.min() - room, places.max() + room))
    traces = []
    if scenario.study.has_priors:
        traces += prior_charts.prior_traces(prior, (low, high), log=effect.ratio, name="Prior, scaled to fit")
    if sizes:
        traces.append(Trace(*curves.power_by_effect(scenario, sizes, low, high), "line", "Power", 1 if traces else 0))
        if not scenario.study.has_priors:
            traces.append(Trace([source.row["effect"]], [source.row["power"]], "markers"))
    title = "The prior for the effect, and power" if scenario.study.has_priors else "Power against the effect"
    return Chart(title, f"True {effect.parameter.words}", "Power", traces, guides, effect.ratio, PROBABILITIES)
