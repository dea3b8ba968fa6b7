"""One row of a result: the figures for a scenario at given sizes."""

from collections.abc import Iterator
from decimal import Decimal

from assurance.basics import text
from assurance.engine.integration.stratum import Average
from assurance.engine.result import Row
from assurance.engine.scenario import Scenario, Sizes, probability
from assurance.priors import spec
from assurance.study.allocation import round_up

KnownSizes = tuple[int | None, int | None]


def figures(scenario: Scenario, sizes: Sizes | None, assurance: Average | None = None) -> Row:
    """The probabilities; all null without sizes. `assurance` saves working it out again."""
    study, row = scenario.study, {}
    if not study.is_classical:
        found = (assurance or scenario.average(sizes))(scenario.tolerance) if sizes else None
        row["assurance"] = probability(found.value) if found else None
        row["error"] = found.error if found and study.numerics != "pass" else None
    power = scenario.power(sizes) if sizes else None
    row["power"] = probability(float(power(scenario.centres))) if power else None
    arms = scenario.procedure.effect.arms
    if arms and study.power_method == "exact" and not study.has_priors:
        control = scenario.centres[arms.control.name]
        on_null = [arms.treated_of(null, control) for null in scenario.hypothesis.boundaries]
        values = [{**scenario.centres, arms.treated.name: x} for x in on_null if arms.treated.range.holds(x)]
        exact = power and sizes and scenario.is_exact(sizes)
        row["actual_alpha"] = max((float(power(v)) for v in values), default=None) if power and exact else None
    if not study.is_classical:
        row["ceiling"] = scenario.ceiling
        if scenario.relevant:
            chance = scenario.relevant_chance
            part = scenario.average(sizes, scenario.is_relevant)(scenario.tolerance * (chance or 1)) if sizes else None
            row["assurance_relevant"] = probability(part.value) if part else None
            row["conditional_assurance"] = probability(part.value / chance) if part and chance else None
    return row


def _with_total(prefix: str, pair: KnownSizes) -> Row:
    first, second = pair
    return {f"{prefix}1": first, f"{prefix}2": second, prefix: first + second if first and second else None}


def counts(scenario: Scenario, sizes: KnownSizes) -> Row:
    clusters = scenario.procedure.cluster_sizes
    if not clusters:
        return _with_total("n", sizes)
    # A mean that is whole but for the error of its own integration is not rounded up.
    n1, n2 = (k and round_up(k * float(f"{scenario.centres[m]:.12g}")) for k, m in zip(sizes, clusters, strict=True))
    return _with_total("k", sizes) | _with_total("n", (n1, n2))


def inputs(scenario: Scenario, sizes: Sizes | None) -> Row:
    procedure, centres = scenario.procedure, scenario.centres
    row: Row = {name: centres[name] for name in procedure.parameters if name in centres}
    row["effect"] = scenario.effect(centres)
    for figure in procedure.figures:
        row[figure.key] = float(figure.compute(centres, scenario.trial(sizes))) if sizes else None
    null = {} if scenario.hypothesis.needs_both else {"null": scenario.hypothesis.boundaries[0]}
    return row | {"test": scenario.test.key, "alpha": scenario.hypothesis.alpha, **null}


def enrolment(row: Row, dropout: float) -> Row:
    kept = float(1 - Decimal(repr(dropout)))
    n1, n2 = (n and round_up(n / kept) for n in (row["n1"], row["n2"]))
    return {"dropout": dropout} | _with_total("enrol", (n1, n2))


def sizes_of(row: Row) -> Sizes | None:
    """The sizes that the engine counts: clusters, where there are any."""
    first, second = (row["k1"], row["k2"]) if "k1" in row else (row["n1"], row["n2"])
    return (first, second) if row["status"] == "ok" else None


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


def row_warnings(scenario: Scenario, row: Row) -> Iterator[str]:
    sizes, study = sizes_of(row), scenario.study
    if sizes is None:
        return
    if not scenario.is_exact(sizes):
        if study.power_method == "exact":
            limit = study.enumeration.max_n
            yield (
                f"Where a group is larger than {limit:,}, the size limit for enumeration, power "
                "is approximate, not exact."
            )
        else:
            yield from scenario.procedure.cautions(scenario.centres, scenario.trial(sizes))
    if (row.get("error") or 0) > scenario.promised_error:
        yield (
            f"The integration could not reach its usual accuracy of {scenario.promised_error:g} in the time allowed. "
            "Each row's error is given, and only the digits that it supports are shown."
        )
