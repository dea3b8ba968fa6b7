"""The answer in a sentence, and the paragraph for a protocol."""

from assurance.basics import text
from assurance.engine.analyses.focus import Focus
from assurance.engine.scenario import Scenario
from assurance.report.sections.tables import series_label
from assurance.report.wording import phrases
from assurance.study.framing import framing_of
from assurance.study.series import Series


def _achieved(focus: Focus) -> str:
    study, row = focus.scenario.study, focus.row
    if study.is_classical:
        return phrases.chance(row["power"])
    return phrases.chance(row[study.criterion if row.get(study.criterion) is not None else "assurance"], row["error"])


def _measure(focus: Focus) -> str:
    lacking = focus.row["status"] == "ok" and focus.row.get("conditional_assurance", 0) is None
    return "assurance" if lacking else phrases.measure(focus.scenario.study)


def _solved_effect(focus: Focus) -> str:
    scenario = focus.scenario
    effect = scenario.procedure.effect
    words = f"{effect.parameter.phrase} is {phrases.computed(focus.row['effect'])}"
    if effect.arms:
        words += f" ({effect.arms.treated.symbol} = {phrases.computed(focus.row[effect.arms.treated.name])})"
    return words


def answer(focus: Focus) -> str:
    study, row, measure = focus.scenario.study, focus.row, _measure(focus)
    target = text.stated_percent(row.get("target", 0))
    if row["status"] != "ok":
        return f"{text.capital(measure)} of {target} cannot be reached. {row['note']}"
    sample = phrases.sample(study, row)
    if study.solve_for == "sample_size":
        return f"For {target} {measure} the trial needs {sample}."
    if study.solve_for == "effect_size":
        return f"With {sample}, power reaches {target} when {_solved_effect(focus)}."
    return f"With {sample}, the {measure} is {_achieved(focus)}."


def _figures(focus: Focus) -> list[str]:
    study = focus.scenario.study
    stated = study.sampling.stated_figures
    figures = [figure for figure in study.declared.figures if figure.sentence and figure.key not in stated]
    start = "At the prior means" if study.has_priors else "In all"
    return [f"{start}, {figure.sentence.format(f'{focus.row[figure.key]:,.0f}')}." for figure in figures]


def context(focus: Focus) -> str:
    """What goes with the answer: power at the prior means, and the ceiling."""
    study, row = focus.scenario.study, focus.row
    if row["status"] != "ok":
        return ""
    parts = [f"This row is for {label}."] if (label := series_label(study, row)) else []
    if study.solve_for == "sample_size":
        parts.append(f"That size gives {_achieved(focus)}.")
    if study.has_priors:
        ceiling = text.percent(row["ceiling"])
        parts.append(f"Power at the prior means is {text.percent(row['power'])}.")
        parts.append(f"The ceiling, the prior probability that H1 holds, is {ceiling}.")
    if row.get("actual_alpha") is not None:
        parts.append(f"The actual alpha is {row['actual_alpha']:.4f}.")
    return " ".join([*parts, *_figures(focus), row["note"]]).strip()


def claim(scenario: Scenario) -> str:
    """What the trial is designed to show."""
    hypothesis, effect = scenario.hypothesis, scenario.procedure.effect
    framing = framing_of(scenario.study, hypothesis.boundaries[0])
    low, high = phrases.stated(hypothesis.boundaries[0]), phrases.stated(hypothesis.boundaries[-1])
    relation = {
        "two-sided": f"differs from {low}",
        "greater": f"is above {low}",
        "less": f"is below {low}",
        "equivalence": f"lies between {low} and {high}",
    }[hypothesis.alternative]
    statement = f"the {effect.meaning} {relation}"
    if framing.aim == "non-zero-null" or (framing.aim == "inequality" and hypothesis.tails[0].sign != framing.benefit):
        return f"that {statement}"
    if hypothesis.alternative == "two-sided":
        return f"that {statement}"
    if framing.aim == "equivalence":
        return f"that treatment and control are equivalent, meaning that {statement}"
    relation_to_control = {
        "inequality": "superior to control",
        "superiority": "superior to control by a margin",
        "non-inferiority": "non-inferior to control",
    }[framing.aim]
    preferred = "higher" if framing.higher == "better" else "lower"
    return f"that treatment is {relation_to_control}; as {preferred} values are better, this means that {statement}"


def assumptions(focus: Focus) -> list[str]:
    scenario = focus.scenario
    study, parameters = scenario.study, scenario.procedure.parameters
    defaults = [name for name, p in parameters.items() if name not in study.names and isinstance(p.default, float)]
    fixed = [name for name in study.names if isinstance(study.parameters.get(name), Series)] + defaults
    sentences = []
    if fixed:
        values = (f"{parameters[name].phrase} is {phrases.stated(scenario.centres[name])}" for name in fixed)
        sentences.append(f"The calculation assumes that {text.listed(values)}.")
    for name in study.names:
        if (given := study.parameters.get(name)) is not None and not isinstance(given, Series):
            sentences.append(f"The prior for {parameters[name].phrase} is {phrases.prior(given)}.")
    if study.joint:
        names = [name for name in study.names if name in study.joint.columns]
        means = text.listed(phrases.computed(scenario.centres[name]) for name in names)
        rows = f"{study.joint.rows:,} {'weighted' if study.joint.weights is not None else 'equally likely'} points"
        sentences.append(
            f"The {'joint ' * (len(names) > 1)}prior for {text.listed(parameters[name].phrase for name in names)} is a "
            f"table of {rows if study.joint.rows > 1 else 'one point'}, with mean{'s' * (len(names) > 1)} {means}."
        )
    count = sum(not isinstance(given, Series) for given in study.parameters.values()) + bool(study.joint)
    if study.correlation:
        pair = text.listed(parameters[name].phrase for name in study.correlation.between)
        rest = (
            ", and the others are independent" if count > 3 else ", and the other is independent" if count > 2 else ""
        )
        sentences.append(
            f"The priors for {pair} have a correlation of "
            f"{phrases.stated(study.correlation.value)} (Gaussian copula){rest}."
        )
    elif count > 1:
        sentences.append("These priors are independent.")
    return sentences


def _finding(focus: Focus) -> list[str]:
    scenario, row = focus.scenario, focus.row
    study, measure = scenario.study, _measure(focus)
    target = text.stated_percent(row.get("target", 0))
    if row["status"] != "ok":
        return [answer(focus)]
    sample = phrases.sample(study, row)
    if study.solve_for == "effect_size":
        return [f"With {sample}, the trial has {target} power when {_solved_effect(focus)}."]
    if study.solve_for == "sample_size":
        sentences = [
            f"The smallest trial with at least {target} {measure} has {sample}; its {measure} is {_achieved(focus)}."
        ]
    else:
        sentences = [f"With {sample}, the trial's {measure} is {_achieved(focus)}."]
    if study.has_priors:
        sentences.append("Assurance is the probability of a significant result, averaged over the prior.")
    if scenario.relevant and row.get("conditional_assurance") is not None:
        side = "above" if scenario.relevant.sign > 0 else "below"
        condition = f"{scenario.procedure.effect.parameter.phrase} is {side} {phrases.stated(scenario.relevant.null)}"
        sentences.append(
            f"Given that {condition}, the smallest relevant effect, it is "
            f"{phrases.chance(row['conditional_assurance'], row['error'])} (the conditional assurance); without that "
            f"condition it is {phrases.chance(row['assurance'], row['error'])}."
        )
    if study.has_priors:
        centre = "means" if all(m.mean is not None for m in scenario.belief.marginals.values()) else "means or medians"
        sentences.append(f"Power at the prior {centre} is {text.percent(row['power'])}.")
    return [*sentences, *_figures(focus)]


def protocol_paragraph(focus: Focus) -> str:
    scenario, row = focus.scenario, focus.row
    procedure = scenario.procedure
    h0, h1 = phrases.hypotheses(scenario.hypothesis, procedure.effect.notation)
    sampling = scenario.study.sampling
    sentences = [
        f"This is {sampling.design} with {procedure.outcome}.",
        f"It is designed to show {claim(scenario)}.",
        f"H0: {h0} will be tested against H1: {h1} with {phrases.analysis(scenario.hypothesis, scenario.test.words)}.",
        *assumptions(focus),
        *_finding(focus),
    ]
    if row["status"] == "ok" and focus.model.is_enumerated:
        sentences.append("Power was computed exactly, from the binomial distributions of the two counts.")
    if row.get("dropout") and row["status"] == "ok":
        sentences.append(
            f"To allow for {text.stated_percent(row['dropout'])} dropout, "
            f"{sampling.describe_enrolment(row)} will be enrolled."
        )
    return " ".join(sentences)
