"""Pictures of what an interim result does to the chance of success, and to the prior. They rest on draws."""

import math
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array
from assurance.decisions.boundaries import ROUGH, later_success
from assurance.design.statistic import nearly_normal
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.updating import Update, sequential_of
from assurance.priors.marginal import Marginal, Points

_DRAWS, _BINS, _DRAWS_WITHOUT_A_DRIFT = 60_000, 240, 1500


class Outlook(NamedTuple):
    """For each value of the interim statistic."""

    z: Array
    predictive: Array
    at_trend: Array
    """Conditional power if the trend continues."""


def _draws(model: TrialModel, count: int) -> dict[str, Array]:
    variant = model.variant.with_prior(model.variant.stated_prior)
    return variant.possible_values(variant.joint_prior.even_uniforms(count if variant.study.has_priors else 1))


def _paths(model: TrialModel, fractions: tuple[float, ...]) -> tuple[Array, Array]:
    """The statistic's means at these fractions for points that stand for the prior, and the points' weights."""
    (tail,) = model.variant.hypothesis.tails
    means = nearly_normal(model.analyses(_draws(model, _DRAWS_WITHOUT_A_DRIFT)).final).means_at(tail, fractions)
    if means is not None:
        return means, np.ones(means.shape[1])
    drifts = np.clip(nearly_normal(model.analyses(_draws(model, _DRAWS)).final).drift(tail), -20, 30)
    counts, edges = np.histogram(drifts, _BINS)
    sums, _ = np.histogram(drifts, edges, weights=drifts)
    return np.outer(np.sqrt(fractions), sums[counts > 0] / counts[counts > 0]), counts[counts > 0] * 1.0


def outlook(model: TrialModel, information: float, statistics: Array) -> Outlook:
    """Leaves out any statistic that the prior all but excludes."""
    bounds = sequential_of(model).bounds
    means, weights = _paths(model, (information, *bounds.fractions))
    found = []
    for z in map(float, statistics):
        distances = np.abs(z - means[0])
        likelihood = weights * np.exp((distances.min() ** 2 - np.minimum(distances, distances.min() + 30) ** 2) / 2)
        if model.variant.study.has_priors and weights @ (distances < 3) < 0.002 * weights.sum():
            continue
        model.variant.meter.spend(300 * means.size)
        later = later_success(bounds, information, z, means[0], means[1:], ROUGH)
        trend = z / math.sqrt(information) * np.sqrt(bounds.fractions)
        found.append((z, likelihood @ later / likelihood.sum(), later_success(bounds, information, z, z, trend, ROUGH)))
    return Outlook(*np.array(found, dtype=float).reshape(-1, 3).T)


def updated_effect(update: Update) -> Marginal | None:
    """The prior for the effect, reweighted by the data; None where too few draws are left to show it."""
    values = _draws(update.model, _DRAWS)
    effects = update.model.variant.effect(values)
    weights = np.broadcast_to(update.likelihood(values), effects.shape)
    if not weights.sum() > 100 * weights.max():
        return None
    return Marginal.of(Points(effects, weights / weights.sum()))
