"""One row of a result: the figures for a scenario at given sizes."""

from assurance.basics.arrays import Row
from assurance.engine.integration.quadrature import Estimate
from assurance.engine.model.criteria import favourable_assurance
from assurance.engine.model.scenario import Scenario, probability
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.solving.teeth import critical_counts

COUNT_KEYS = {1: "responders_needed", -1: "responders_allowed"}
"""By the sign of the tail."""


def figures(scenario: Scenario, model: TrialModel | None, assurance: Estimate | None) -> Row:
    """The probabilities. Without a model, those that need sizes are null."""
    study, row = scenario.study, Row()
    if not study.is_classical:
        row["assurance"] = probability(assurance.value) if assurance else None
        estimates = [assurance] if assurance else []
        if scenario.favourable_side or study.criterion == "assurance_favourable":
            estimates += [favourable_assurance(model)(scenario.tolerance)] if model else []
            row["assurance_favourable"] = min(probability(estimates[-1].value), row["assurance"]) if model else None
        row["error"] = max(found.error for found in estimates) if estimates and study.numerics != "pass" else None
    row["power"] = model.power_at(scenario.centres) if model else None
    if study.has_discrete_test:
        row |= _count_figures(scenario, model if scenario.test.discrete else None)
    elif study.power_method == "exact" and not study.has_priors:
        row["actual_alpha"] = actual_alpha(model) if model and model.is_enumerated else None
    if not study.is_classical:
        row["ceiling"] = scenario.ceiling
        if scenario.relevant:
            row |= _relevant_part(scenario, model)
    return row


def actual_alpha(model: TrialModel) -> float | None:
    """Power with the effect on the null, or on the worse equivalence bound; None where that is not possible."""
    scenario = model.scenario
    on_null = [scenario.at_effect(null) for null in scenario.hypothesis.boundaries]
    possible = [scenario.procedure.complete(given) for given in on_null if scenario.procedure.possible(given)]
    return max((float(model.statistic(values).power()) for values in possible), default=None)


def _count_figures(scenario: Scenario, model: TrialModel | None) -> Row:
    """Of a test of one count. A critical count is null where no count is extreme enough."""
    row: Row = {COUNT_KEYS[tail.sign]: None for tail in scenario.hypothesis.tails}
    if model:
        (n,) = model.sizes
        row |= {COUNT_KEYS[sign]: count for sign, count in critical_counts(scenario, n).items() if 0 <= count <= n}
    return row | {"actual_alpha": probability(actual_alpha(model) or 0.0) if model else None}


def _relevant_part(scenario: Scenario, model: TrialModel | None) -> Row:
    chance = scenario.relevant_chance
    part = model.assurance(where=scenario.is_relevant)(scenario.tolerance * (chance or 1)) if model else None
    return {
        "assurance_relevant": probability(part.value) if part else None,
        "conditional_assurance": probability(part.value / chance) if part and chance else None,
    }


def inputs(scenario: Scenario, model: TrialModel | None) -> Row:
    procedure, centres = scenario.procedure, scenario.centres
    row: Row = {name: centres[name] for name in procedure.parameters if name in centres}
    row["effect"] = scenario.effect(centres)
    for figure in procedure.figures:
        row[figure.key] = float(figure.compute(centres, model.trial)) if model else None
    return row | test_inputs(scenario)


def test_inputs(scenario: Scenario) -> Row:
    null = {} if scenario.hypothesis.needs_both else {"null": scenario.hypothesis.boundaries[0]}
    return {"test": scenario.test.key, "alpha": scenario.hypothesis.alpha, **null}
