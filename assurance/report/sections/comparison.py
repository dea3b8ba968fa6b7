"""Named scenarios, such as sceptical and optimistic, side by side."""

from collections.abc import Sequence
from typing import NamedTuple

from assurance.basics import text
from assurance.engine.analyses.focus import focus_on
from assurance.engine.integration.meter import Meter
from assurance.engine.result import Result
from assurance.report.charts import result_charts
from assurance.report.document import Block, Cell, Chart, Column, Table, Terms, Trace
from assurance.report.wording import phrases, statements


class Pinned(NamedTuple):
    name: str
    result: Result
    row: int


def compare(scenarios: Sequence[Pinned], meter: Meter) -> list[Block]:
    """Each scenario at its own chosen row, and all of their curves over one range of sizes."""
    foci = [focus_on(pinned.result, pinned.row, meter) for pinned in scenarios]
    studies = [pinned.result.study for pinned in scenarios]
    places = min(phrases.decimals(focus.row.get("error")) for focus in foci)
    units = {study.sampling.unit for study in studies}
    columns = [
        Column("Scenario"),
        Column("Target"),
        Column("Assurance", decimals=places),
        Column("Power", "At the prior means.", 5),
        Column("Ceiling", "The prior probability that H1 holds.", 3),
        Column(text.capital(text.listed(sorted(units), "or")), "In all.", 0),
        Column(studies[0].declared.effect.parameter.symbol, "The effect at the prior means."),
    ]
    table: list[list[Cell]] = []
    for pinned, (_, origin, row) in zip(scenarios, foci, strict=True):
        table.append(
            [
                pinned.name,
                *map(row.get, ("target", "assurance", "power", "ceiling")),
                pinned.result.study.sampling.total(origin.sizes) if origin.sizes else None,
                row["effect"],
            ]
        )
    used = [index for index in range(len(columns)) if any(row[index] is not None for row in table)]
    reach = max((max(focus.origin.sizes) for focus in foci if focus.origin.sizes), default=0)
    traces = []
    for style, (pinned, focus) in enumerate(zip(scenarios, foci, strict=True)):
        drawn = result_charts.curve_against_size([focus], pinned.name, 2 * reach)
        name = pinned.name if len(units) == 1 else f"{pinned.name} ({pinned.result.study.sampling.unit})"
        traces += [
            Trace(*result_charts.line(drawn, drawn.curve.success), "line", name, style),
            result_charts.marks(pinned.result.study, drawn, style),
        ]
    measure = text.capital(text.listed(sorted({phrases.measure(study) for study in studies}), "or"))
    axis = studies[0].sampling.axis if len(units) == 1 else "Size in all"
    return [
        Table([columns[index] for index in used], [[row[index] for index in used] for row in table]),
        Chart("Scenarios compared", axis, measure, traces, y_range=result_charts.PROBABILITIES, whole_x=True),
        Terms(
            [
                (pinned.name, " ".join(statements.assumptions(focus)))
                for pinned, focus in zip(scenarios, foci, strict=True)
            ]
        ),
    ]
