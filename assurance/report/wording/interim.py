"""The sentences that state an interim plan, and what follows from it."""

from assurance.basics import text
from assurance.decisions.boundaries import RULES
from assurance.engine.supplements.focus import Focus
from assurance.engine.supplements.looks import Bound, Look, looks_of
from assurance.report.wording import phrases
from assurance.study.decisions import Interim, StoppingRule
from assurance.study.study import Study


def plan_in(focus: Focus) -> Interim:
    assert focus.variant.study.interim
    return focus.variant.study.interim


def paced_unit(study: Study) -> str:
    """What the looks are counted in."""
    pace = study.declared.information_measure
    return pace.label.lower() if pace else study.sampling.unit


def share(fraction: float) -> str:
    return f"{100 * fraction:.3g}%"


def estimate(study: Study, value: float) -> str:
    """An observed effect, with its unit."""
    return phrases.quantity(study, study.declared.effect.parameter, float(text.number(value, 3)))


def z_value(z: float, decimals: int = 3) -> str:
    return f"{round(z, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def p_value(p: float) -> str:
    return "below 0.000001" if p < 1e-6 else f"{p:.6f}".rstrip("0") if p < 1e-4 else f"{p:.4f}"


def _rule(rule: StoppingRule) -> str:
    settings = {key: phrases.stated(value) for key, value in rule if isinstance(value, float)}
    write = text.stated_percent if rule.rule in ("conditional-power", "shares") else phrases.stated
    values = text.listed("none" if value is None else write(value) for value in rule.values or [None])
    words = RULES[rule.rule].words.format(**settings, values=values)
    return words + (f", for a type II error of {text.stated_percent(rule.beta)}" if rule.beta else "")


def _plan(focus: Focus) -> list[str]:
    plan, study = plan_in(focus), focus.variant.study
    count = len(plan.looks)
    each = " in each trial" * (focus.variant.decision.trial_count > 1)
    planned = "One interim analysis is" if count == 1 else f"{text.capital(text.spelt(count))} interim analyses are"
    sentences = [f"{planned} planned{each}, after {text.listed(map(share, plan.looks))} of the {paced_unit(study)}."]
    if plan.efficacy.rule == "none":
        sentences.append("The trial will not stop early for success.")
    else:
        symmetric = " symmetric" * (study.alternative == "two-sided")
        sentences.append(f"The{symmetric} efficacy bounds come from {_rule(plan.efficacy)}.")
    if plan.futility:
        binds = "binding: the efficacy bounds rely on it" if plan.binding else "non-binding"
        sentences.append(f"The trial stops for futility at bounds that come from {_rule(plan.futility)}.")
        sentences.append(f"This rule is {binds}, and the calculations assume that it is followed.")
    return sentences


def _bound(study: Study, bound: Bound) -> str:
    effect = f"; an observed {study.declared.effect.parameter.words} of about {estimate(study, bound.effect or 0)}"
    sides = "two" if study.alternative == "two-sided" else "one"
    return f"{z_value(bound.z)} (nominal {sides}-sided p {p_value(bound.p)}{effect * (bound.effect is not None)})"


def _look(study: Study, look: Look) -> str:
    z, final = "|z|" if study.alternative == "two-sided" else "z", look.fraction == 1
    size = f"{'about ' * (look.size != round(look.size))}{look.size:,.0f} {paced_unit(study)}"
    rules = []
    if look.efficacy:
        rules.append(f"{'succeeds' if final else 'stops for efficacy'} if {z} exceeds {_bound(study, look.efficacy)}")
    if look.futility:
        rules.append(f"stops for futility if z is below {_bound(study, look.futility)}")
    when = f"At the final analysis ({size})" if final else f"After {size}"
    return f"{when}, the trial {text.listed(rules) if rules else 'cannot stop'}."


def stopping_early(focus: Focus) -> str:
    plan, row, study = plan_in(focus), focus.row, focus.variant.study
    looks = range(1, len(plan.looks) + 1)
    won = "favourable_at" if focus.variant.favourable_side else "success_at"
    reasons = {"success": sum(row[f"{won}_{k}"] for k in looks)} if plan.efficacy.rule != "none" else {}
    if focus.variant.favourable_side and reasons:
        reasons["harm"] = max(0, sum(row[f"success_at_{k}"] for k in looks) - reasons["success"])
    if plan.futility:
        reasons["futility"] = sum(row[f"futility_at_{k}"] for k in looks)
    if not reasons:
        return "No interim analysis can stop the trial."
    chances = text.listed(f"{text.percent(chance)} for {reason}" for reason, chance in reasons.items())
    whose = "Each trial's" if focus.variant.decision.trial_count > 1 else "The"
    return (
        f"{whose} chance of stopping early is {chances}, and the expected size is {row['expected_n']:,.0f} "
        f"{paced_unit(study)}."
    )


def _bounds(focus: Focus) -> list[str]:
    study, looks = focus.variant.study, looks_of(focus.model)
    if len(looks) <= 3:
        bounds = [_look(study, look) for look in looks]
    else:
        sizes = text.listed(f"{look.size:,.0f}" for look in looks)
        bounds = [f"The analyses come after about {sizes} {paced_unit(study)}."]
        for kind, found in ("efficacy", [x.efficacy for x in looks]), ("futility", [x.futility for x in looks[:-1]]):
            listed = text.listed(z_value(bound.z) if bound else "none" for bound in found)
            bounds += [f"The {kind} bounds on z are {listed}."] if any(found) else []
    sign = "Here z is signed so that positive values favour H1." * (study.alternative != "two-sided")
    alpha = f"The overall type I error is {text.stated_percent(round(looks[-1].alpha_spent, 5))}."
    return [*bounds, *filter(None, [sign]), alpha, stopping_early(focus)]


def monitoring(focus: Focus) -> list[str]:
    return _plan(focus) + (_bounds(focus) if focus.row["status"] == "ok" else [])


def method(focus: Focus) -> list[str]:
    mean = "mean drift·√t, where the drift is the one that gives the test's power with a single analysis"
    if focus.variant.procedure.effect.diluted_by:
        mean = "the mean that it would have if the trial ended there"
    return [
        f"At information fraction t the statistic is taken as normal with {mean}, and statistics at s and t have "
        "correlation √(s/t). "
        "Stopping probabilities come from the recursion of Armitage, McPherson and Rowe. The expected size counts no "
        "overrun."
    ]
