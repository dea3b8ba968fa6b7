"""Converts between a trial's statistic and the effect that the trial would have estimated."""

from scipy import special

from assurance.basics.arrays import Numbers
from assurance.design.hypothesis import Tail
from assurance.design.statistic import nearly_normal
from assurance.engine.model.effects import effect_range, first_effect
from assurance.engine.model.trial_model import TrialModel


def z_of_estimate(model: TrialModel, effect: Numbers, fraction: float, tail: Tail) -> Numbers:
    """Return the z of an estimated effect, with the other parameters estimated at their prior means."""
    variant = model.variant
    values = variant.procedure.complete(variant.as_estimated(effect))
    return nearly_normal(model.formulas.approximate(values, model.trial)).observed_z(tail, fraction)


def critical_count(model: TrialModel, z: float, fraction: float, tail: Tail) -> tuple[int, int]:
    """Return the least extreme count whose z exceeds this one in a test of one count, and the size at that look.

    If no count is extreme enough, the count lies outside 0 to the size.
    """
    counting, (n,) = model.variant.test.counting, model.trial.sizes_at(fraction)
    assert counting
    return int(counting.critical(n, tail._replace(alpha=float(special.ndtr(-z))))), n


def estimate_at_z(model: TrialModel, z: float, fraction: float, tail: Tail) -> float | None:
    """Return the estimate nearest the null that gives this z at this information fraction, or None if none does.

    A z that rounds to the null's own gives the null.
    """
    variant = model.variant
    if variant.test.counting:
        count, n = critical_count(model, z, fraction, tail)
        return count / n if 0 <= count <= n else None
    allowed = effect_range(variant)
    at_null = float(z_of_estimate(model, allowed.clip(tail.null), fraction, tail))
    if abs(z - at_null) < 0.005:
        return tail.null
    way = 1 if z > at_null else -1

    def reaches(effects: Numbers) -> Numbers:
        return way * (z_of_estimate(model, effects, fraction, tail) - z) >= 0

    return first_effect(tail.null, way * tail.sign, allowed, variant.procedure.effect.ratio, reaches)


def critical_estimate(model: TrialModel) -> float | None:
    """Return the estimate that is just significant at the final analysis."""
    return estimate_at_z(model, model.sequential().bounds.efficacy[-1], 1.0, model.decision.benefit_tail)
