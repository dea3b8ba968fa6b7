"""The decision that a study describes, for one scenario and size."""

from collections.abc import Callable

from assurance.basics import text
from assurance.basics.arrays import Values
from assurance.basics.errors import InputError, inside
from assurance.decisions.boundaries import FINE, ROUGH, Rule
from assurance.decisions.decision import Decision
from assurance.decisions.sequential import Sequential
from assurance.decisions.several import SeveralTrials
from assurance.decisions.single import SingleAnalysis
from assurance.design.statistic import Distribution
from assurance.engine.model.scenario import Scenario
from assurance.study.decision_checks import bounds_of
from assurance.study.decisions import Interim

Statistic = Callable[[Values], Distribution]


def decision_for(scenario: Scenario, statistic: Statistic) -> Decision:
    plan, rule = scenario.study.interim, scenario.study.success
    each = sequential(scenario, statistic, plan) if plan else SingleAnalysis(scenario.hypothesis, rule.estimate)
    return SeveralTrials(each, rule.trials, rule.required, scenario.counted_side) if rule.trials > 1 else each


def sequential(scenario: Scenario, statistic: Statistic, plan: Interim) -> Sequential:
    futility = plan.futility.as_rule() if plan.futility else None
    with inside("interim"):
        if plan.futile_effects:
            pairs = zip(plan.looks, plan.futile_effects, strict=True)
            futility = Rule("z", values=tuple(_z_at(scenario, statistic, look, effect) for look, effect in pairs))
        bounds = bounds_of(plan, scenario.hypothesis, futility)
    return Sequential(scenario.hypothesis, bounds, ROUGH if scenario.promised_error >= 1e-4 else FINE)


def _z_at(scenario: Scenario, statistic: Statistic, look: float, effect: float | None) -> float | None:
    if effect is None:
        return None
    given = scenario.as_estimated(effect)
    if not scenario.procedure.possible(given):
        raise InputError(
            "futility.values",
            f"{text.exact(effect)} is not a possible {scenario.procedure.effect.parameter.words} beside the control "
            "group's prior mean. Choose a bound nearer to no effect.",
        )
    drift = statistic(scenario.procedure.complete(given)).drift(scenario.hypothesis.tails[0])
    # Rounded, so that a bound at no effect is the same at every size and one table serves them all.
    return round(float(drift) * look**0.5, 10)
