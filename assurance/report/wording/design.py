"""The protocol's paragraph on the design and the hypothesis."""

from assurance.basics import text
from assurance.engine.analyses.focus import Focus
from assurance.engine.scenario import Scenario
from assurance.report.wording import phrases
from assurance.study.framing import Framing, aim_label, framing_of


def _framing(scenario: Scenario) -> Framing:
    return framing_of(scenario.study, scenario.hypothesis.boundaries[0])


def _looks_for_harm(scenario: Scenario) -> bool:
    first, *others = scenario.hypothesis.tails
    return not others and first.sign != _framing(scenario).benefit


def hypothesis_label(scenario: Scenario) -> str:
    framing = _framing(scenario)
    name = "superiority" if framing.aim == "inequality" else aim_label(framing.aim, scenario.procedure.effect)
    if _looks_for_harm(scenario):
        name = "one-sided, in the direction of harm"
    return text.capital(name) + f"; higher is {framing.higher}" * (framing.aim != "equivalence")


def _trial(focus: Focus) -> list[str]:
    study, procedure = focus.scenario.study, focus.scenario.procedure
    labels = study.labels
    sentences = [f"This is {study.sampling.design} with {procedure.outcome}."]
    if labels.endpoint:
        sentences.append(f"The primary endpoint is {labels.endpoint}{f' ({labels.unit})' * bool(labels.unit)}.")
    return sentences


def claim(scenario: Scenario) -> str:
    """What the trial is designed to show, as it reads after "that"."""
    study, hypothesis, effect = scenario.study, scenario.hypothesis, scenario.procedure.effect
    aim, (treatment, control) = _framing(scenario).aim, study.labels.groups
    low, high = (phrases.quantity(study, effect.parameter, hypothesis.boundaries[end]) for end in (0, -1))
    ends = f"{phrases.stated(hypothesis.boundaries[0])} and {high}"
    if aim == "non-zero-null" or _looks_for_harm(scenario):
        relations = {"two-sided": f"differs from {low}", "greater": f"is above {low}", "less": f"is below {low}"}
        relation = relations.get(hypothesis.alternative, f"lies between {ends}")
        return f"{phrases.phrase(study, effect.parameter)} {relation}"
    if aim == "equivalence":
        return f"{treatment} is equivalent to {control}, within limits of {ends} for {effect.parameter.phrase}"
    if aim == "inequality":
        counts_harm = hypothesis.alternative == "two-sided" and phrases.measure_key(study) != "assurance_favourable"
        return f"{treatment} {'differs from' if counts_harm else 'is superior to'} {control}"
    margin = hypothesis.boundaries[0] if effect.ratio else abs(hypothesis.boundaries[0])
    size = f"a margin of {phrases.quantity(study, effect.parameter, margin)} for {effect.parameter.phrase}"
    if aim == "superiority":
        return f"{treatment} is superior to {control} by {size}"
    return f"{treatment} is non-inferior to {control}, with {size}"


def _hypotheses(scenario: Scenario) -> list[str]:
    study, hypothesis, effect = scenario.study, scenario.hypothesis, scenario.procedure.effect
    h0, h1 = phrases.hypotheses(hypothesis, effect.notation)
    symbols = phrases.named(study, f"{effect.notation} is the true {effect.meaning}")
    better = "higher" if _framing(scenario).benefit > 0 else "lower"
    direction = f"; {better} values of {effect.notation} are better" * (not hypothesis.needs_both)
    return [
        f"The null hypothesis H0: {h0} will be tested against H1: {h1}, where {symbols}{direction}.",
        f"The analysis will use {phrases.analysis(hypothesis, scenario.test.words)}.",
    ]


def design(focus: Focus) -> list[str]:
    return [*_trial(focus), f"The aim is to show that {claim(focus.scenario)}.", *_hypotheses(focus.scenario)]
