"""Compute the probability of success at the remaining analyses, given the interim statistic.

The later increments of the score Z·√t are a Brownian motion of their own, so the rest of the trial is a smaller
group-sequential design.
"""

import math

from assurance.basics.arrays import Array, Numbers
from assurance.decisions.boundaries.bounds import Bounds
from assurance.decisions.boundaries.paths import first_later
from assurance.decisions.boundaries.table import stopping_table


def later_success_at_drift(bounds: Bounds, information: float, z: float, drifts: Numbers) -> Array:
    """Interpolate the probability of crossing a later efficacy bound, given Z = z, when Z has mean drift·√t."""
    return stopping_table(_remaining(bounds, information, z)).success(drifts * math.sqrt(1 - information))


def _added(fraction: float, value: Numbers, information: float, now: Numbers) -> Numbers:
    """Return the z statistic of only the data from `information` to `fraction`, if Z goes from `now` to `value`."""
    return (value * math.sqrt(fraction) - now * math.sqrt(information)) / math.sqrt(fraction - information)


def _remaining(bounds: Bounds, information: float, z: float) -> Bounds:
    """Return the bounds that the data still to come must cross, on the scale of their own z statistic."""
    later = range(first_later(bounds.fractions, information), len(bounds.fractions))
    fractions = tuple((bounds.fractions[k] - information) / (1 - information) for k in later)
    efficacy = tuple(_added(bounds.fractions[k], bounds.efficacy[k], information, z) for k in later)
    futility = tuple(_added(bounds.fractions[k], bounds.lower[k], information, z) for k in later[:-1])
    return Bounds(fractions, efficacy, futility)
