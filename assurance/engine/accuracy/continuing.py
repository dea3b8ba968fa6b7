"""Makes simulated trials stand for one that is under way, although none of them has just its interim result.

Trials whose result is near the observed one are kept. Their later statistics are moved by what the difference would
carry forward, and a local linear regression takes out the rest of its effect. So the window can be wide.
"""

import math

import numpy as np

from assurance.basics.arrays import Array, Numbers
from assurance.design.statistic import SimulatedAnalysis
from assurance.engine.model.updating import Update

_WINDOW = 0.5
"""Trials are kept whose result is within so many standard errors of the observed one."""
_BEYOND_NEAREST = 0.035
"""Counts move in steps, which a wide window would blur. Theirs ends this far beyond the nearest result that occurs."""
_STEP = 0.001
_RIDGE = 0.02
"""This keeps the regression steady where the trials that are kept all have nearly the same result."""


def like_the_data(
    update: Update, analyses: list[SimulatedAnalysis], weights: Array
) -> tuple[Array, list[SimulatedAnalysis]]:
    """Return how much each trial counts, and its later analyses.

    The first of the `analyses` is at the data's information, and `weights` are those that the trials already have.
    """
    variant, data, tail, (now, *later) = update.model.variant, update.data, update.trial.benefit_tail, analyses
    observed = variant.study.observed
    assert data and observed
    if observed.form == "estimate-alone":
        assert observed.estimate is not None
        ahead = tail.sign * now.statistic(observed.estimate, 0)
        # The window is in standard errors, so it takes in more estimates where those are less precise.
        density = 1 / _standard_error(update, now, observed.estimate)
    else:
        ahead, density = now.z(tail) - data.z, 1.0
    has_steps = variant.test.statistic or "exact" in variant.test.methods
    nearest = np.fmin.reduce(np.abs(ahead), axis=None, initial=_WINDOW)
    distances = [ahead / _WINDOW]
    if data.spread:
        relative = _standard_error(update, now, tail.null) / data.spread.se
        distances.append(np.log(relative) * math.sqrt(2 * data.spread.df))
    is_near = np.all(np.abs(distances) <= 1, axis=0) & np.isfinite(density)
    if has_steps:
        is_near &= np.abs(ahead) <= nearest + _BEYOND_NEAREST
    if now.reached is not None:
        is_near &= now.reached >= data.information
    fractions = update.trial.bounds.fractions[-len(later) :]
    carried = [tail.sign * np.where(is_near, ahead, 0) * math.sqrt(data.information / t) for t in fractions]
    density = np.where(is_near, density, 0)
    return density * _at_no_distance(np.array(distances), is_near, weights * density), list(map(_moved, later, carried))


def _standard_error(update: Update, analysis: SimulatedAnalysis, near: float) -> Numbers:
    """Return each trial's estimated standard error for an effect near this one. A ratio's is that of its logarithm."""
    if update.model.variant.procedure.effect.ratio:
        return analysis.standard_error(near, near * math.exp(_STEP), _STEP)
    step = -math.copysign(_STEP * (abs(near) or 1), near)
    return analysis.standard_error(near, near + step, step)


def _moved(analysis: SimulatedAnalysis, by: Numbers) -> SimulatedAnalysis:
    return analysis._replace(statistic=lambda null, sign: analysis.statistic(null, sign) - by)


def _at_no_distance(distances: Array, is_near: Numbers, weights: Array) -> Array:
    """Return the factors that turn a weighted mean of the near trials into their regression's value at no distance."""
    factors = np.zeros(is_near.shape)
    if is_near.any():
        near, shares = distances[:, is_near], np.broadcast_to(weights, is_near.shape)[is_near]
        mean = np.average(near, axis=1, weights=shares)
        centred = near - mean[:, None]
        covariance = (centred * shares) @ centred.T / shares.sum() + _RIDGE * np.eye(len(near))
        factors[is_near] = 1 - np.linalg.solve(covariance, mean) @ centred
    return factors
