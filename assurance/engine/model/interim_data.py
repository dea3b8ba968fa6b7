"""Interim data as a statistic and the information that it holds."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.design.statistic import nearly_normal
from assurance.engine.model.effects import effect_range
from assurance.engine.model.estimates import z_of_estimate
from assurance.engine.model.trial_model import TrialModel
from assurance.study.decision_checks import counted_parameters, standard_error
from assurance.study.decisions import Observed

_SAME_LOOK = 0.01
"""Information that is worked out to lie this near a planned look is taken as that look's."""


class InterimStatistic(NamedTuple):
    information: float
    z: float
    """Signed so that positive favours H1."""


def statistic_seen(model: TrialModel, observed: Observed) -> InterimStatistic:
    if observed.information is not None and observed.z is not None:
        return InterimStatistic(observed.information, observed.z)
    if observed.responders and observed.sizes:
        information, z = _from_counts(model, observed.responders, observed.sizes)
    else:
        information, z = _from_estimate(model, observed)
    if not 0.001 <= information <= 0.999:
        remedy = "Check them and the planned size" + ("." if observed.sizes or observed.so_far else _SIZE_SO_FAR)
        raise InputError(
            "observed",
            f"These data hold {text.percent(information)} of the information planned for the final analysis, which "
            f"makes no interim analysis. {remedy}",
        )
    plan = model.variant.study.interim
    near = (look for look in (plan.looks if plan else ()) if abs(look - information) <= _SAME_LOOK)
    return InterimStatistic(next(near, information), z)


_SIZE_SO_FAR = ", or give the size so far."


def _from_counts(model: TrialModel, responders: tuple[int, ...], sizes: tuple[int, ...]) -> InterimStatistic:
    variant, trial = model.variant, model.trial
    names = counted_parameters(variant.procedure, variant.study.sampling)
    counts = zip(names, responders, sizes, strict=True)
    values = {name: trial.zero_rule.observed(np.float64(count), size)[0] for name, count, size in counts}
    statistic = nearly_normal(variant.test.formula(variant.procedure.complete(values), replace(trial, sizes=sizes)))
    information = sum(1 / size for size in model.sizes) / sum(1 / size for size in sizes)
    return InterimStatistic(
        information, float(np.clip(statistic.observed_z(variant.hypothesis.tails[0], 1.0), -39, 39))
    )


def _from_estimate(model: TrialModel, observed: Observed) -> InterimStatistic:
    """Without the size so far, the information is the final variance, at the prior means, over the observed one."""
    variant, (tail,) = model.variant, model.variant.hypothesis.tails
    assert observed.estimate is not None
    to_scale, back = (math.log, np.exp) if variant.procedure.effect.ratio else (float, np.asarray)
    se, estimate = standard_error(variant.study, observed), to_scale(observed.estimate)
    z = float(np.clip(tail.sign * (estimate - to_scale(tail.null)) / se, -39, 39))
    if observed.so_far:
        return InterimStatistic(observed.so_far / max(float(model.planned_information(variant.centres)), 1e-9), z)
    steps = to_scale(tail.null) + np.array([-0.01, 0.01]) * se
    below, above = z_of_estimate(model, effect_range(variant).clip(back(steps)), 1.0, tail)
    return InterimStatistic((0.02 / max(abs(above - below), 1e-100)) ** 2, z)
