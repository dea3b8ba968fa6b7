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
from assurance.engine.model.variant import Variant
from assurance.study.decision_checks import bounds_of
from assurance.study.decisions import Interim

Statistic = Callable[[Values], Distribution]


def decision_for(variant: Variant, statistic: Statistic) -> Decision:
    plan, rule = variant.study.interim, variant.study.success
    each = sequential(variant, statistic, plan) if plan else SingleAnalysis(variant.hypothesis, rule.estimate)
    return SeveralTrials(each, rule.trials, rule.required, variant.counted_side) if rule.trials > 1 else each


def sequential(variant: Variant, statistic: Statistic, plan: Interim) -> Sequential:
    futility = plan.futility.as_rule() if plan.futility else None
    with inside("interim"):
        if plan.futile_effects:
            pairs = zip(plan.looks, plan.futile_effects, strict=True)
            futility = Rule("z", values=tuple(_z_at(variant, statistic, look, effect) for look, effect in pairs))
        bounds = bounds_of(plan, variant.hypothesis, futility)
    return Sequential(variant.hypothesis, bounds, ROUGH if variant.promised_error >= 1e-4 else FINE)


def _z_at(variant: Variant, statistic: Statistic, look: float, effect: float | None) -> float | None:
    if effect is None:
        return None
    given = variant.as_estimated(effect)
    if not variant.procedure.possible(given):
        raise InputError(
            "futility.values",
            f"{text.exact(effect)} is not a possible {variant.procedure.effect.parameter.words} beside the control "
            "group's prior mean. Choose a bound nearer to no effect.",
        )
    drift = statistic(variant.procedure.complete(given)).drift(variant.hypothesis.tails[0])
    # Rounded, so that a bound at no effect is the same at every size and one table serves them all.
    return round(float(drift) * look**0.5, 10)
