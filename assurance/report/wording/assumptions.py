"""The protocol's paragraph on what is assumed: the model, the fixed values and the priors."""

from collections.abc import Sequence

from assurance.basics import text
from assurance.engine.scenario import Scenario
from assurance.report.wording import phrases, priors
from assurance.study.series import Series
from assurance.study.study import Study


def _phrases(study: Study, names: Sequence[str]) -> str:
    return text.listed(phrases.phrase(study, study.declared.parameters[name]) for name in names)


def _fixed(scenario: Scenario) -> list[str]:
    study, parameters = scenario.study, scenario.procedure.parameters
    defaults = scenario.procedure.defaulted(study.names)
    names = [name for name in study.names if isinstance(study.parameters.get(name), Series)] + defaults
    values = [
        f"{_phrases(study, [name])} is {phrases.quantity(study, parameters[name], scenario.centres[name])}"
        for name in names
    ]
    return [f"The calculation assumes that {text.listed(values)}."] if values else []


def _with_priors(study: Study) -> list[str]:
    """The parameters that have a prior of their own."""
    return [name for name in study.names if not isinstance(study.parameters.get(name), Series | None)]


def _priors(scenario: Scenario) -> list[str]:
    study, sentences = scenario.study, []
    for name, parameter in scenario.procedure.parameters.items():
        if (given := study.parameters.get(name)) is not None and not isinstance(given, Series):
            phrase, unit = phrases.phrase(study, parameter), phrases.unit(study, parameter)
            sentences.append(
                priors.describe(scenario.procedure, parameter, given, phrase=phrase, unit=unit, nulls=study.null)
            )
    return sentences


def _dependence(study: Study) -> list[str]:
    """Among the parameters that have a prior of their own."""
    names = _with_priors(study)
    if not study.correlation:
        return ["These priors are independent."] if len(names) > 1 else []
    pair, rest = study.correlation.between, [name for name in names if name not in study.correlation.between]
    others = f"; the prior for {_phrases(study, rest)} is independent of them" if len(rest) == 1 else ""
    others = "; the other priors are independent of them and of each other" if len(rest) > 1 else others
    value = phrases.stated(study.correlation.value)
    return [f"The priors for {_phrases(study, pair)} have a correlation of {value} (Gaussian copula){others}."]


def _table(scenario: Scenario) -> list[str]:
    study, parameters = scenario.study, scenario.procedure.parameters
    if not study.joint:
        return []
    names = [name for name in study.names if name in study.joint.columns]
    means = text.listed(
        phrases.quantity(study, parameters[name], scenario.centres[name], phrases.computed) for name in names
    )
    kind = "weighted" if study.joint.weights is not None else "equally likely"
    points = f"{study.joint.rows:,} {kind} points" if study.joint.rows > 1 else "one point"
    if len(names) == 1:
        sentences = [f"The prior for {_phrases(study, names)} is a table of {points}, with mean {means}."]
    else:
        sentences = [
            f"The joint prior for {_phrases(study, names)} is a table of {points}, which keeps the dependence "
            f"between them; their means are {means}."
        ]
    if others := _with_priors(study):
        sentences.append(f"The table is independent of the other prior{'s' * (len(others) > 1)}.")
    return sentences


def values(scenario: Scenario) -> list[str]:
    """What is taken to be true of the parameters."""
    removed = scenario.study.has_priors and priors.conditioning(scenario.procedure, scenario.expectation.removed)
    uncertain = [*_priors(scenario), *_dependence(scenario.study), *_table(scenario)]
    return [*uncertain, *([removed] if removed else []), *_fixed(scenario)]


def assumptions(scenario: Scenario) -> list[str]:
    study, procedure = scenario.study, scenario.procedure
    model = dict.fromkeys([procedure.assumes, *(procedure.parameters[name].assumes for name in study.names)])
    return [*(phrases.named(study, words) for words in model if words), *values(scenario)]
