"""Find the effect at which power reaches a target, at given sizes."""

import numpy as np

from assurance.basics.arrays import Numbers
from assurance.engine.model.effects import effect_range, first_along, first_effect
from assurance.engine.model.trial_model import TrialModel


def detectable_effects(model: TrialModel, target: float) -> dict[int, float]:
    """Return the effect nearest the null that has the target power, keyed by the sign of each direction.

    For equivalence, the effects are instead those furthest from the middle of the limits.
    """
    variant = model.variant
    procedure, hypothesis, allowed = variant.procedure, variant.hypothesis, effect_range(variant)

    def enough(effects: Numbers) -> Numbers:
        variant.meter.spend(len(effects))
        return model.power(procedure.complete(variant.at_effect(effects))) >= target

    if hypothesis.needs_both:
        inside = allowed.clip(np.linspace(hypothesis.nulls[0], hypothesis.nulls[1], 2001))
        good = inside[enough(inside)]
        if not len(good):
            return {}
        ends = {1: (good[-1], inside[-1]), -1: (good[0], inside[0])}
        return {sign: first_along(np.linspace(bound, near, 65), enough) for sign, (near, bound) in ends.items()}
    ratio = procedure.effect.ratio
    found = {tail.sign: first_effect(tail.null, tail.sign, allowed, ratio, enough) for tail in hypothesis.tails}
    return {sign: effect for sign, effect in found.items() if effect is not None}
