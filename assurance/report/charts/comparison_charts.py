"""Charts of the chance of rejecting each of several hypotheses."""

from dataclasses import replace

import numpy as np

from assurance.decisions.decision import SUCCESS
from assurance.engine.model.family import ALL, ANY, rejected_key
from assurance.engine.running import open_allocation
from assurance.engine.supplements import comparisons as analysis
from assurance.engine.supplements import curves
from assurance.engine.supplements.focus import Focus
from assurance.report.charts import result_charts
from assurance.report.document import Chart, Guide, Trace
from assurance.report.wording import phrases, strategy
from assurance.study import comparisons
from assurance.study.study import Study

_POINTS = 12
_MOST_CURVES = 5
"""This many hypotheses leave a style each for any, all and success."""


def outcomes(study: Study) -> dict[str, str]:
    """Name each hypothesis, and then any and all of them, by the row keys of their chances."""
    each = {rejected_key(index): one.name for index, one in enumerate(comparisons.hypotheses(study))}
    return each | {ANY: "At least one", ALL: "Both" if len(each) == 2 else "All"}


def _in_one_trial(study: Study) -> str:
    return ", in one trial" * (study.success.trials > 1)


def _success_key(study: Study) -> str:
    return "one_trial" if study.success.trials > 1 else "power" if study.is_classical else "assurance"


def each_chance(focus: Focus) -> Chart:
    study, row = focus.variant.study, focus.row
    shown = outcomes(study) | {_success_key(study): "Success"}
    count, values = strategy.keys_of(study).count, [row[key] for key in shown]
    traces = [
        Trace(values[part], np.arange(len(values))[part], "row bars", style=style)
        for part, style in ((slice(count), 0), (slice(count, -1), 6), (slice(-1, None), 2))
    ]
    names = list(shown.values())
    return Chart(
        f"The chance of each significant result{_in_one_trial(study)}",
        "Probability, averaged over the prior" if study.has_priors else "Power",
        "",
        traces,
        rows=names,
        probability_axes="x",
        summary=phrases.with_sample(study, row),
        has_tall_rows=max(map(len, names)) > 30,
    )


def parts(study: Study) -> list[list[int]]:
    """Split the hypotheses into groups that each fit one chart, keeping an endpoint's arms together if they fit."""
    keys = strategy.keys_of(study)
    step = _MOST_CURVES // keys.arm_count * keys.arm_count or _MOST_CURVES
    return [list(range(keys.count))[start : start + step] for start in range(0, keys.count, step)]


def each_against_size(focus: Focus, part: int = 0) -> Chart:
    variant, study = focus.variant, focus.variant.study
    allocation = open_allocation(study, focus.origin.allocation)
    free = allocation.free(focus.model.sizes)
    sizes = curves.sizes_along(variant, allocation, free // 6, 2 * free, _POINTS)
    found = [analysis.chances(variant, each, curves.TOLERANCE) for each in sizes]
    totals, keys, groups = list(map(study.sampling.total, sizes)), strategy.keys_of(study), parts(study)
    shown = {key: outcomes(study)[key] for key in (*map(rejected_key, groups[part]), ANY, ALL)}
    if strategy.needs_any(keys) or strategy.needs_all(keys):
        shown[ANY if strategy.needs_any(keys) else ALL] += " (success)"
    else:
        shown["one_trial" if study.success.trials > 1 else SUCCESS] = "Success"
    traces = [
        Trace(*result_charts.through(totals, np.array([each[key] for each in found])), "line", name, style)
        for style, (key, name) in enumerate(shown.items())
    ]
    title = f"Each hypothesis against size{_in_one_trial(study)}" + f" ({part + 1} of {len(groups)})" * (
        len(groups) > 1
    )
    chart = result_charts.probability_chart(title, study, "Assurance" if study.has_priors else "Power", traces)
    return replace(chart, guides=[Guide("x", study.sampling.total(focus.model.sizes), "This size")])
