"""The rules that tie interim looks, success rules and observed data to the rest of a study."""

from collections.abc import Iterator

from assurance.basics import text
from assurance.basics.errors import InputError, inside
from assurance.decisions import boundaries
from assurance.design.hypothesis import Hypothesis
from assurance.priors.evidence import prior_from_estimate
from assurance.procedures.declaration import Procedure
from assurance.sampling.sampling import Sampling
from assurance.study.decisions import FORMS, Interim, Observed, Success
from assurance.study.model import Fields
from assurance.study.series import Series


def check_decisions(study: Fields) -> None:
    if study.interim:
        with inside("interim"):
            _interim(study, study.interim)
    with inside("success"):
        _success(study, study.success)
    if study.observed:
        with inside("observed"):
            _observed(study, study.observed)


def bounds_of(plan: Interim, hypothesis: Hypothesis, futility: boundaries.Rule | None) -> boundaries.Bounds:
    alpha, two_sided = hypothesis.tails[0].alpha, hypothesis.alternative == "two-sided"
    return boundaries.solve_bounds(plan.fractions, alpha, two_sided, plan.efficacy.as_rule(), futility, plan.binding)


def _require_drift(study: Fields, what: str) -> None:
    """Looks and updates follow a statistic that is close to normal."""
    if study.alternative == "equivalence":
        raise InputError("", f"{what} do not go with equivalence. Remove them, or choose another hypothesis.")
    if study.power_method == "exact":
        raise InputError("", f"{what} do not go with exact power. Remove them, or use the normal approximation.")
    for test in (study.declared.tests_by_key[key] for key in study.test):
        if test.discrete:
            raise InputError("", f"{what} do not go with the {test.words}. Remove them, or choose another test.")


def is_diluted(study: Fields) -> bool:
    """May the trial's estimate fall short of the effect, as it does under a delay?"""
    name = study.declared.effect.diluted_by
    given = study.parameters.get(name)
    return name in study.names and not (isinstance(given, Series) and not any(given))


def _require_threshold(study: Fields, value: float, field: str, remedy: str) -> None:
    effect = study.declared.effect
    effect.parameter.range.require(value, field, f"a threshold for {effect.parameter.phrase}")
    if effect.ratio and not 1e-6 <= value <= 1e6:
        raise InputError(field, "A threshold for a ratio must lie between 0.000001 and 1,000,000.")
    if is_diluted(study) and study.nulls != [(value,)]:
        cause = study.declared.parameters[effect.diluted_by].phrase
        raise InputError(
            field,
            f"Unless {cause} is 0, the estimated {effect.parameter.words} is an average that changes with follow-up, "
            f"so a threshold on it has no clear meaning. {remedy}",
        )


def _interim(study: Fields, plan: Interim) -> None:
    _require_drift(study, "Interim analyses")
    boundaries.check_looks(plan.looks)
    if plan.futility:
        boundaries.check_rule(plan.futility.as_rule(), "futility", len(plan.looks))
    for value in plan.futile_effects:
        if value is not None:
            _require_threshold(study, value, "futility.values", "Give the bound as z or as conditional power.")
    # Bounds on the effect depend on the size, so each row checks its own.
    futility = plan.futility.as_rule() if plan.futility else None
    if plan.futile_effects:
        futility = boundaries.Rule("z", values=(None,) * len(plan.looks))
    bounds_of(plan, Hypothesis(study.alternative, study.nulls[0], max(study.alpha)), futility)


def _success(study: Fields, rule: Success) -> None:
    if rule.required > rule.trials:
        raise InputError(
            "needed", f"{rule.required} successes cannot come from {rule.trials}. Add trials, or need fewer."
        )
    if rule.estimate is None:
        return
    if study.alternative not in ("greater", "less"):
        raise InputError("estimate", "A threshold for the estimate needs a one-sided test. Choose one, or remove it.")
    if study.interim:
        raise InputError("estimate", "A threshold for the estimate does not go with interim analyses. Remove either.")
    _require_threshold(study, rule.estimate, "estimate", "Remove the threshold.")


def counted_parameters(procedure: Procedure, sampling: Sampling) -> list[str]:
    """The proportions that counts of responders estimate, one for each group; empty for another outcome."""
    by_group = procedure.effect.by_group
    groups = [by_group.treated, by_group.control] if by_group else [procedure.effect.parameter]
    suits = sampling.unit == "subjects" and all("responders" in group.evidence for group in groups)
    return [group.name for group in groups] if suits else []


def _observed(study: Fields, seen: Observed) -> None:
    if seen.form is None:
        ways = "; or ".join(text.listed(needs) for needs, _ in FORMS.values())
        raise InputError("", f"Say what has been observed in one way: {ways}.")
    _require_drift(study, "Interim results")
    if study.alternative == "two-sided":
        raise InputError("", "Interim results need a one-sided test. Use one at half the alpha.")
    if study.success != Success():
        raise InputError(
            "",
            "Interim results update one trial's chance of significance, so they do not go with a threshold or with "
            "several trials. Keep the planned size, and make success a significant result in 1 trial.",
        )
    looks = len(study.interim.looks) if study.interim else 0
    if seen.look and seen.look > looks:
        has = f"has {looks}" if looks else "has none"
        raise InputError("look", f"The trial cannot have passed look {seen.look}: its plan {has}. Add the look.")
    if seen.form == "estimate":
        standard_error(study, seen)
    if seen.responders is not None and seen.sizes is not None:
        _counts(study, seen.responders, seen.sizes)


def standard_error(study: Fields, seen: Observed) -> float:
    """Of an observed estimate; for a ratio, of its logarithm."""
    assert seen.estimate is not None and seen.low is not None and seen.high is not None
    effect = study.declared.effect
    effect.parameter.range.require(seen.estimate, "estimate", f"the estimate of {effect.parameter.phrase}")
    try:
        fitted = prior_from_estimate(
            seen.estimate, interval=(seen.low, seen.high), level=seen.level or 0.95, ratio=effect.ratio
        )
    except InputError:
        scale = " on the log scale" if effect.ratio else ""
        raise InputError(
            "low", f"The estimate must lie near the middle of its confidence interval{scale}. Check the three numbers."
        ) from None
    return float(fitted["log_sd" if effect.ratio else "sd"])


def _counts(study: Fields, responders: tuple[int, ...], sizes: tuple[int, ...]) -> None:
    groups = len(counted_parameters(study.declared, study.sampling))
    if not groups:
        raise InputError("responders", "Counts of responders do not suit this design. Give the estimate instead.")
    if not len(responders) == len(sizes) == groups:
        raise InputError("responders", f"Give the responders and the size of each group: {groups} of each.")
    for count, size in zip(responders, sizes, strict=True):
        if count > size:
            raise InputError("responders", f"{count:,} responders cannot come from {size:,} subjects. Check both.")


def unused_decision_keys(study: Fields) -> Iterator[str]:
    if study.interim and study.interim.binding and not study.interim.futility:
        yield "Binding is not used: the plan has no futility bound."
    if study.observed and study.solve_for == "sample_size":
        yield (
            "The size is the one that reaches the target at the outset. It is not re-estimated from the interim "
            "results: for a trial under way, enter its planned size."
        )
    threshold, sign = study.success.estimate, 1 if study.alternative == "greater" else -1
    if threshold is not None and any(sign * (threshold - null) <= 0 for (null,) in study.nulls):
        yield "The threshold for the estimate lies within H0, so every significant result passes it. Check its sign."
