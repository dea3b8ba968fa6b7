"""Warnings about a study's priors and rows."""

from collections.abc import Iterator

from assurance.basics import text
from assurance.basics.arrays import Row
from assurance.engine.scenario import Scenario
from assurance.engine.trial_model import TrialModel
from assurance.priors import spec


def prior_warnings(scenario: Scenario) -> Iterator[str]:
    procedure, effect = scenario.procedure, scenario.procedure.effect
    for name, marginal in scenario.belief.marginals.items():
        if marginal.mean is None:
            yield (
                f"The prior for {procedure.parameters[name].phrase} has no mean, so its median "
                "is shown and used for power."
            )
    if effect.arms and scenario.study.has_priors and scenario.expectation.removed > spec.WARN_ABOVE:
        yield (
            f"{text.percent(scenario.expectation.removed, 2)} of the prior puts {effect.arms.treated.phrase} outside "
            f"its range ({effect.arms.treated.range}). That part was removed and the rest rescaled."
        )
    if scenario.relevant and not scenario.study.is_classical:
        if not scenario.relevant_chance:
            yield "The prior gives no weight to effects beyond the relevant one, so there is no conditional assurance."
        tail, *others = scenario.hypothesis.tails
        if not others and tail.sign * (scenario.relevant.null - tail.null) < 0:
            yield (
                "The smallest relevant effect lies within H0, so some false positives count as "
                "relevant. Check its sign."
            )


def row_warnings(model: TrialModel, row: Row) -> Iterator[str]:
    scenario, study = model.scenario, model.scenario.study
    if study.power_method != "exact":
        yield from scenario.procedure.cautions(scenario.centres, model.trial)
    elif not model.is_enumerated:
        yield (
            f"Where a group is larger than {study.enumeration.max_n:,}, the size limit for enumeration, power "
            "is approximate, not exact."
        )
    if (row.get("error") or 0) > scenario.promised_error:
        yield (
            f"The integration could not reach its usual accuracy of {scenario.promised_error:g} in the time allowed. "
            "Each row's error is given, and only the digits that it supports are shown."
        )
