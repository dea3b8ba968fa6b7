"""Describes a trial that is under way, in the answer, the protocol text, the tables and the charts."""

import numpy as np

from assurance.basics import text
from assurance.engine.model.updating import Update
from assurance.engine.result import Result
from assurance.engine.supplements import curves
from assurance.engine.supplements.focus import Focus
from assurance.engine.supplements.outlook import updated_effect
from assurance.priors.marginal import Marginal
from assurance.procedures import references
from assurance.report.charts import interim_charts
from assurance.report.document import Block, Cell, Column, Paragraph, Section, Table
from assurance.report.features.contribution import Feature
from assurance.report.wording import phrases
from assurance.report.wording.interim import share, z_value

CONFIDENTIAL = "Confidential: this rests on unblinded interim results."


def _data(focus: Focus) -> str:
    """Describe the interim data, in a phrase that follows "Given"."""
    study, row = focus.variant.study, focus.row
    seen = study.observed
    assert seen
    if not seen.is_unblinded:
        return f"only that the trial went on past interim analysis {seen.look}"
    statistic = f"z = {z_value(row['observed_z'], 2)} at {share(row['observed_information'])} of the information"
    if seen.responders and seen.sizes:
        counts = " against ".join(f"{x:,} of {n:,}" for x, n in zip(seen.responders, seen.sizes, strict=True))
        return f"{counts} with the outcome so far ({statistic})"
    if seen.estimate is None or seen.low is None or seen.high is None:
        return statistic
    effect = study.declared.effect.parameter
    interval = f"{text.stated_percent(seen.level or 0.95)} CI {phrases.stated(seen.low)} to {phrases.stated(seen.high)}"
    return f"an interim {effect.words} of {phrases.quantity(study, effect, seen.estimate)} ({interval}; {statistic})"


def _predictive(focus: Focus) -> list[str]:
    row, name = (
        focus.row,
        "predictive probability of success" if focus.variant.study.has_priors else "conditional power",
    )
    return [f"Given {_data(focus)}, the {name} is {phrases.chance(row['predictive'], row['predictive_error'])}."]


def _conditional_powers(focus: Focus) -> list[str]:
    row, has_priors = focus.row, focus.variant.study.has_priors
    found = {"at the prior means": row["conditional_power"] if has_priors else None}
    found["if the current trend continues"] = row.get("conditional_power_trend")
    powers = [f"{text.percent(power)} {when}" for when, power in found.items() if power is not None]
    return [f"Conditional power is {text.listed(powers)}."] if powers else []


def _context(focus: Focus) -> list[str]:
    """Say that the other features' figures, which come before these sentences, take no account of the interim data."""
    return ["These are the figures at the outset, before anything was observed.", *_conditional_powers(focus)]


def _basis(focus: Focus) -> list[str]:
    study = focus.variant.study
    assert study.observed
    sentences = [f"The {phrases.measure(study)} is the figure at the outset."]
    if study.has_priors and study.observed.is_unblinded:
        sentences.append(
            "Only the test statistic updates the prior, not what else the data say about other parameters."
        )
    if study.observed.form == "estimate" and not study.observed.so_far:
        sentences.append("The information was worked out from the interval's width and the assumed values.")
    return sentences


def _summary(name: str, marginal: Marginal, focus: Focus) -> list[Cell]:
    tail = focus.model.decision.benefit_tail
    below = float(marginal.cdf(np.float64(tail.null + tail.sign * max(1e-12 * abs(tail.null), 1e-300))))
    return [name, *(marginal.ppf(p) for p in (0.5, 0.025, 0.975)), 1 - below if tail.sign > 0 else below]


def _sections(_: Result, focus: Focus) -> list[Section]:
    study = focus.variant.study
    assert study.observed
    blocks: list[Block] = [Paragraph(CONFIDENTIAL, "note")] * study.observed.is_unblinded
    blocks.append(Paragraph(" ".join(given_the_data(focus))))
    if study.has_priors and (updated := updated_effect(Update(focus.model))):
        effect = study.declared.effect.parameter
        columns = [
            Column(text.capital(effect.words)),
            *(Column(label, digits=3) for label in ("Median", "2.5% quantile", "97.5% quantile")),
            Column("Probability of H1", decimals=3),
        ]
        beliefs = {"Prior": curves.effect_prior(focus.variant), "Updated": updated}
        blocks.append(Table(columns, [_summary(name, marginal, focus) for name, marginal in beliefs.items()]))
    return [Section("The trial under way", blocks, "Interim")]


def _columns(result: Result) -> dict[str, Column]:
    study, later = result.study, "The chance of success at a later analysis, given the interim data"
    places = phrases.decimals(max(row["predictive_error"] or 0 for row in result.rows))
    predictive = {"predictive": Column("Predictive", f"{later}, averaged over the updated prior.", places)}
    at = "at the prior means" if study.has_priors else "at these values"
    return (predictive if study.has_priors else {}) | {
        "conditional_power": Column("Conditional power", f"{later}, {at}.", 5),
        "conditional_power_trend": Column("At the trend", f"{later}, if the true effect is the one seen so far.", 5),
    }


def given_the_data(focus: Focus) -> list[str]:
    """State the chance of success given the interim data, if the study has any and the row has sizes."""
    if not focus.variant.study.observed or focus.row["status"] != "ok":
        return []
    return [*_predictive(focus), *_conditional_powers(focus), *_basis(focus)]


def _result(focus: Focus) -> list[str]:
    """A protocol is read by people who must stay blind, so its text holds nothing from unblinded results."""
    seen = focus.variant.study.observed
    return [] if seen and seen.is_unblinded else given_the_data(focus)


OBSERVED = Feature(
    applies=lambda study: study.observed is not None,
    sentences={"answer": _predictive, "context": _context, "update": _result},
    columns=_columns,
    sections=_sections,
    charts=lambda study: {"Updated prior": interim_charts.prior_and_updated} if study.has_priors else {},
    references=lambda _: [references.PREDICTIVE_POWER],
)
