"""What interim looks, success rules and observed data add to a row and to its warnings."""

from collections.abc import Iterator

from assurance.basics import text
from assurance.basics.arrays import Row
from assurance.decisions.boundaries import Bounds, stopping_table
from assurance.decisions.sequential import by_look
from assurance.decisions.several import ONE_TRIAL
from assurance.engine.deciding import sequential
from assurance.engine.endings import averaged_endings
from assurance.engine.estimates import critical_estimate
from assurance.engine.scenario import Scenario
from assurance.engine.trial_model import TrialModel
from assurance.engine.updating import Update

_FEW = 10


def decision_figures(scenario: Scenario, model: TrialModel | None) -> Row:
    row = dict.fromkeys(_keys(scenario))
    if not (row and model):
        return row
    row |= model.decision.constants() | averaged_endings(model)
    if "critical_estimate" in row:
        row["critical_estimate"] = critical_estimate(model)
    return row | Update(model).figures() if scenario.study.observed else row


def _keys(scenario: Scenario) -> Iterator[str]:
    study = scenario.study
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
        for key in ("z_efficacy", "success_at", *(["favourable_at"] if scenario.favourable_side else [])):
            yield from by_look(key, plan.fractions)
        for key in ("z_futility", "futility_at"):
            yield from by_look(key, plan.looks)


def overall_alpha(bounds: Bounds, *, binding: bool) -> float:
    """The chance of a false positive. Futility that does not bind is ignored, as the trial may go on."""
    ignored = Bounds(bounds.fractions, bounds.efficacy, (-float("inf"),) * len(bounds.futility), bounds.two_sided)
    return float(stopping_table(bounds if binding else ignored).success(0.0)) * (1 + bounds.two_sided)


def decision_warnings(model: TrialModel, row: Row) -> Iterator[str]:
    scenario, study = model.scenario, model.scenario.study
    if study.observed:
        yield from Update(model).warnings()
        if row["predictive_error"] > 10 * scenario.promised_error:
            yield "The prior holds little near the interim data, so the predictive probability has fewer sure digits."
    if not (plan := study.interim):
        return
    if plan.efficacy.rule == "z":
        spent = overall_alpha(sequential(scenario, model.statistic, plan).bounds, binding=plan.binding)
        if spent > 1.002 * scenario.hypothesis.alpha:
            yield (
                f"The given efficacy bounds have an overall alpha of {text.number(spent, 3)}, which is above the "
                f"stated {text.exact(scenario.hypothesis.alpha)}. Raise them, or use a spending rule."
            )
    count, noun = scenario.procedure.scarcest(scenario.centres, model.trial) or (min(model.sizes), study.sampling.unit)
    if count * plan.looks[0] < _FEW:
        yield (
            f"The first look comes when a group is expected to have fewer than {_FEW} {noun}. The chances of stopping "
            "at each look are then rough: look later, or check by simulation."
        )
