"""The check by simulation."""

from assurance.basics import text
from assurance.engine.analyses.focus import Focus
from assurance.engine.analyses.simulation import Simulation, simulate
from assurance.engine.result import Result
from assurance.engine.trial_model import TrialModel
from assurance.report.contribution import Analysis
from assurance.report.document import Block, Column, Paragraph, Table
from assurance.report.wording import phrases


def _verdict(model: TrialModel, found: Simulation, key: str, value: float) -> str:
    scenario = model.scenario
    (low, high), (wide_low, wide_high) = found.interval(), found.interval(0.999)
    if low <= value <= high:
        return f"The computed {key} lies inside the simulation's interval."
    gap = (
        f"The computed {key} is {abs(value - found.share):.3f} {'above' if value > found.share else 'below'} that share"
    )
    causes = []
    if not (model.is_enumerated or scenario.test.exact_formula):
        remedy = " (exact power removes it)" if scenario.procedure.enumerable else ""
        causes.append(f"the large-sample normal approximation in the power formula{remedy}")
    if scenario.study.numerics == "pass" and scenario.study.has_priors:
        causes.append("the coarse grid of the PASS numerics")
    if wide_low <= value <= wide_high:
        return f"{gap}, just outside its interval. That may be {text.listed(['chance', *causes], 'or')}."
    explanation = f" The gap comes from {text.listed(causes, 'or')}. Here, trust the simulation." if causes else ""
    return f"{gap}, which chance explains less than one time in a thousand.{explanation}"


def simulation(_: Result, focus: Focus) -> list[Block]:
    scenario, model = focus.scenario, focus.model
    study = scenario.study
    key = "power" if study.is_classical else "assurance"
    found, value = simulate(model), focus.row[key]
    low, high = found.interval()
    verdict = _verdict(model, found, key, value)
    columns = [
        Column(f"Computed {key}", decimals=4),
        Column("Simulated", decimals=4),
        Column("95% interval, lower", decimals=4),
        Column("95% interval, upper", decimals=4),
        Column("Trials", decimals=0),
        Column("Seed", decimals=0),
    ]
    drawing = " Parameters are drawn from the prior for each trial." * study.has_priors
    start = phrases.with_sample(study, focus.row)
    return [
        Paragraph(f"{start}, {found.successes:,} of {found.trials:,} simulated trials succeeded. {verdict}"),
        Table(columns, [[value, found.share, low, high, found.trials, found.seed]]),
        Paragraph(f"{scenario.procedure.simulation}{drawing} No power formula is used.", "note"),
    ]


SIMULATION = Analysis(
    "simulation",
    "Check by simulation",
    "Simulates trials and applies the real test to each.",
    lambda _: True,
    simulation,
)
