"""The decision that a study describes. No other part of the engine reads the study's keys for it."""

from collections.abc import Callable
from dataclasses import replace

from assurance.decisions.boundaries import FINE, ROUGH, Rule
from assurance.decisions.decision import Decision
from assurance.decisions.sequential import Sequential
from assurance.decisions.several import SeveralTrials
from assurance.decisions.single import SingleAnalysis
from assurance.design.hypothesis import Hypothesis
from assurance.study.decision_checks import plan_of
from assurance.study.framing import framing_of
from assurance.study.study import Study


def decision_for(
    study: Study, hypothesis: Hypothesis, *, is_rough: bool, z_of: Callable[[float, float], float] | None = None
) -> Decision:
    """Return the study's decision for one hypothesis.

    Futility bounds on the observed effect depend on the size. `z_of` turns a look and an effect into a bound on z,
    and without it those bounds are left out.
    """
    interim, rule = study.interim, study.success
    benefit = framing_of(study).benefit if hypothesis.alternative == "two-sided" else 0
    each: Decision = SingleAnalysis(hypothesis, benefit, rule.estimate)
    if interim:
        plan = plan_of(interim, hypothesis)
        if z_of and interim.futile_effects:
            pairs = zip(interim.looks, interim.futile_effects, strict=True)
            bounds = tuple(None if effect is None else z_of(look, effect) for look, effect in pairs)
            plan = replace(plan, futility=Rule("z", values=bounds))
        each = Sequential(hypothesis, plan, benefit, rule.estimate, ROUGH if is_rough else FINE)
    if rule.trials == 1:
        return each
    return SeveralTrials(each, rule.trials, rule.required, benefit if study.criterion == "assurance_favourable" else 0)
