"""Pictures of what an interim result does to the chance of success, and to the prior. They rest on draws."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array
from assurance.design.looks import InterimData
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.updating import Update
from assurance.priors.marginal import Marginal, Points
from assurance.study.study import replace_unchecked

_DRAWS, _FEW_DRAWS = 60_000, 3000


class Outlook(NamedTuple):
    """The chance of success that would follow each value of the interim statistic."""

    z: Array
    predictive: Array
    at_trend: Array
    """The conditional power if the trend continues."""


def _draws(model: TrialModel, count: int) -> dict[str, Array]:
    variant = model.variant.with_prior(model.variant.stated_prior)
    return variant.possible_values(variant.joint_prior.even_uniforms(count if variant.study.has_priors else 1))


def outlook(model: TrialModel, information: float, statistics: Array) -> Outlook:
    """Say what each interim statistic would mean, leaving out any that the prior all but excludes."""
    values, found = _draws(model, _FEW_DRAWS), []
    for z in map(float, statistics):
        data = InterimData(information, z)
        update = Update(model, data)
        distances = np.abs(update.trial.normal_looks(update.approximate(values)).surprise(data))
        if model.variant.study.has_priors and np.mean(distances < 3) < 0.002:
            continue
        model.variant.meter.spend(300 * len(distances))
        likelihood, later = update.likelihood_and_success(values)
        found.append((z, np.average(later, weights=likelihood), update.at_the_trend()))
    return Outlook(*np.array(found, dtype=float).reshape(-1, 3).T)


def updated_effect(update: Update) -> Marginal | None:
    """Return the effect's prior reweighted by the data, or None where too few draws are left to show it."""
    values = _draws(update.model, _DRAWS)
    effects = update.model.variant.effect(values)
    weights = np.broadcast_to(update.likelihood(values), effects.shape)
    if not weights.sum() > 100 * weights.max():
        return None
    return Marginal.of(Points(effects, weights / weights.sum()))


def conditional_power_assumed(model: TrialModel) -> float | None:
    """Return the chance of success at the assumed values given the interim data, if the trial could get this far."""
    fixed = model.variant.as_assumed
    under_way = replace(fixed, study=replace_unchecked(fixed.study, observed=model.variant.study.observed))
    return Update(TrialModel(under_way, model.sizes)).conditional_power()
