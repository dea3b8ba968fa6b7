"""Compute the probability of success at the remaining analyses, given the interim statistic.

The later increments of the score Z·√t are a Brownian motion of their own, so the rest of the trial is a smaller
group-sequential design.
"""

import math

import numpy as np

from assurance.basics.arrays import Array, Numbers
from assurance.decisions.boundaries.bounds import Bounds
from assurance.decisions.boundaries.recursion import FINE, Accuracy, stopping
from assurance.decisions.boundaries.table import stopping_table

_SAME_TIME = 1e-9


def later_success(
    bounds: Bounds, information: float, z: float, mean_now: Numbers, means: Array, accuracy: Accuracy = FINE
) -> Array:
    """Return the probability of crossing a later efficacy bound, given Z = z at the fraction `information`.

    `mean_now` is the mean of Z at that fraction, and `means` holds its mean at every planned analysis.
    """
    rest = _remaining(bounds, information, z)
    later = slice(-len(rest.fractions), None)
    pairs = zip(bounds.fractions[later], means[later], strict=True)
    added = [_added(t, mean, information, mean_now) for t, mean in pairs]
    return np.minimum(stopping(rest, np.array(added), accuracy).upper.sum(axis=0), 1.0)


def later_success_at_drift(bounds: Bounds, information: float, z: float, drifts: Numbers) -> Array:
    """Interpolate the probability of crossing a later efficacy bound, given Z = z, when Z has mean drift·√t."""
    return stopping_table(_remaining(bounds, information, z)).success(drifts * math.sqrt(1 - information))


def _added(fraction: float, value: Numbers, information: float, now: Numbers) -> Numbers:
    """Return the z statistic of only the data from `information` to `fraction`, if Z goes from `now` to `value`."""
    return (value * math.sqrt(fraction) - now * math.sqrt(information)) / math.sqrt(fraction - information)


def _remaining(bounds: Bounds, information: float, z: float) -> Bounds:
    """Return the bounds that the data still to come must cross, on the scale of their own z statistic."""
    later = [k for k, t in enumerate(bounds.fractions) if t > information + _SAME_TIME or t == 1]
    fractions = tuple((bounds.fractions[k] - information) / (1 - information) for k in later)
    efficacy = tuple(_added(bounds.fractions[k], bounds.efficacy[k], information, z) for k in later)
    futility = tuple(_added(bounds.fractions[k], bounds.lower[k], information, z) for k in later[:-1])
    return Bounds(fractions, efficacy, futility)
