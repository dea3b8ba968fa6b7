"""Before the trial: what each interim result would mean for its chance of success."""

import numpy as np

from assurance.engine.model.estimates import estimate_at_z
from assurance.engine.result import Result
from assurance.engine.supplements.focus import Focus
from assurance.engine.supplements.outlook import Outlook, outlook
from assurance.report.charts import interim_charts
from assurance.report.charts.result_charts import PROBABILITIES
from assurance.report.document import Block, Chart, Column, Guide, Paragraph, Table, Trace
from assurance.report.features.contribution import Feature, Supplement
from assurance.report.wording.interim import estimate, share
from assurance.study.compatibility import Option, clash_of, options_in
from assurance.study.study import Study


def _can_look_ahead(study: Study) -> bool:
    return not clash_of(Option.RESULTS, options_in(study))


def _outlook_table(focus: Focus, found: Outlook, effects: list[float | None]) -> Table:
    study = focus.variant.study
    columns = [
        Column("z", decimals=2),
        Column(interim_charts.effect_axis(study, "Observed"), digits=3),
        Column("Predictive probability" if study.has_priors else "Conditional power, as assumed", decimals=3),
        Column("Conditional power at the trend", decimals=3),
    ]
    rows = zip(found.z.tolist(), effects, found.predictive.tolist(), found.at_trend.tolist(), strict=True)
    return Table(columns, [row for row in rows if row[0] % 0.5 == 0])


def _outlook_at(focus: Focus, information: float, guides: list[Guide]) -> list[Block]:
    study, model = focus.variant.study, focus.model
    found = outlook(model, information, np.arange(-1.5, 3.1, 0.25))
    if len(found.z) < 2:
        return [Paragraph("At this size the prior leaves no doubt about the interim result.", "note")]
    effects = [estimate_at_z(model, z, information, model.decision.benefit_tail) for z in found.z]
    known = np.array([effect is not None for effect in effects])
    x = [effect for effect in effects if effect is not None]
    name = "Predictive probability" if study.has_priors else "Conditional power, as assumed"
    traces = [
        Trace(x, found.predictive[known], "line", name),
        Trace(x, found.at_trend[known], "line", "At the trend", 1),
    ]
    title = f"Chance of later success by the result at {share(information)} of the information"
    axis, ratio = interim_charts.effect_axis(study, "Observed"), study.declared.effect.ratio
    return [
        Chart(title, axis, "Probability", traces, guides, ratio, PROBABILITIES, probability_axes="y"),
        _outlook_table(focus, found, effects),
    ]


def _look_ahead(_: Result, focus: Focus) -> list[Block]:
    model, bounds = focus.model, focus.model.sequential().bounds
    blocks: list[Block] = [
        Paragraph(
            "What each interim result would mean if the trial went on, with any later futility bound obeyed. "
            "A futility bound usually goes where the chance has fallen to 10% or 20%."
        )
    ]
    looks = list(zip(bounds.fractions, bounds.futility, strict=False)) or [(0.5, -np.inf)]
    for information, z in looks[:3]:
        effect = estimate_at_z(model, z, information, model.decision.benefit_tail) if np.isfinite(z) else None
        label = f"Futility bound, {estimate(focus.variant.study, effect or 0)}"
        blocks += _outlook_at(focus, information, [] if effect is None else [Guide("x", effect, label)])
    return blocks + [Paragraph("The first three looks are shown.", "note")] * (len(looks) > 3)


OUTLOOK = Feature(
    applies=_can_look_ahead,
    supplements=(
        Supplement(
            "outlook",
            "Chance of success by the interim result",
            "Predictive probability against what an interim analysis might show, for choosing a futility bound.",
            lambda _: True,
            _look_ahead,
        ),
    ),
)
