"""What interim looks, success rules and observed data add to a row and to its warnings."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Row
from assurance.decisions.boundaries import Bounds, stopping
from assurance.decisions.sequential import by_look
from assurance.decisions.several import ONE_TRIAL
from assurance.engine.model.deciding import sequential
from assurance.engine.model.estimates import critical_estimate
from assurance.engine.model.stopping import averaged_stopping
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.updating import Update
from assurance.engine.model.variant import Variant

_FEW = 10


def decision_figures(variant: Variant, model: TrialModel | None) -> Row:
    row = dict.fromkeys(_keys(variant))
    if not (row and model):
        return row
    row |= model.decision.constants() | averaged_stopping(model)
    if "critical_estimate" in row:
        row["critical_estimate"] = critical_estimate(model)
    return row | Update(model).figures() if variant.study.observed else row


def _keys(variant: Variant) -> Iterator[str]:
    study = variant.study
    if study.success.trials > 1:
        yield ONE_TRIAL
    if study.success.estimate is not None:
        yield "critical_estimate"
    if study.observed:
        yield from ("predictive", "predictive_error", "conditional_power")
        if study.observed.is_unblinded:
            yield from ("conditional_power_trend", "observed_information", "observed_z")
    if plan := study.interim:
        yield "expected_n"
        for key in ("z_efficacy", "success_at", *(["favourable_at"] if variant.favourable_side else [])):
            yield from by_look(key, plan.fractions)
        for key in ("z_futility", "futility_at"):
            yield from by_look(key, plan.looks)


def alpha_spent(bounds: Bounds, *, binding: bool) -> list[float]:
    """At each analysis. Futility that does not bind is ignored, as the trial may go on."""
    obeyed = bounds if binding else replace(bounds, futility=(-math.inf,) * len(bounds.futility))
    return [
        float(chance) * (1 + bounds.two_sided) for chance in stopping(obeyed, np.zeros(len(bounds.fractions))).upper
    ]


def decision_warnings(model: TrialModel, row: Row) -> Iterator[str]:
    variant, study = model.variant, model.variant.study
    if study.observed:
        yield from Update(model).warnings()
        if row["predictive_error"] > 10 * variant.promised_error:
            yield "The prior holds little near the interim data, so the predictive probability has fewer sure digits."
    if not (plan := study.interim):
        return
    if plan.efficacy.rule == "z":
        spent = sum(alpha_spent(sequential(variant, model.statistic, plan).bounds, binding=plan.binding))
        if spent > 1.002 * variant.hypothesis.alpha:
            yield (
                f"The given efficacy bounds have an overall alpha of {text.number(spent, 3)}, which is above the "
                f"stated {text.exact(variant.hypothesis.alpha)}. Raise them, or use a spending rule."
            )
    count, noun = variant.procedure.smallest_expected_count(variant.centres, model.trial) or (
        min(model.sizes),
        study.sampling.unit,
    )
    if count * plan.looks[0] < _FEW:
        where = f"a {study.sampling.noun}" if study.sampling.has_control else "the trial"
        yield (
            f"The first look comes when {where} is expected to have fewer than {_FEW} {noun}. The chances of stopping "
            "at each look are then rough: look later, or check by simulation."
        )
