"""Build a prior from the results of one earlier trial.

`weight` discounts the trial, as a power prior does: 1 takes it at face value, 0.5 as a trial of half the size.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.basics.interval import POSITIVE, PROBABILITY, REAL, Interval, whole

_WEIGHT = Interval(0, 1, with_high=True)


def _weight(weight: float) -> float:
    return _WEIGHT.require(weight, "weight", "the weight of the earlier trial")


def prior_from_responders(responders: int, n: int, *, weight: float = 1.0) -> dict[str, Any]:
    """The beta posterior of a proportion, from a uniform start."""
    n = whole(n, "n", "the number of subjects", 1, 10**9)
    responders = whole(responders, "responders", "the number of responders", 0, n)
    weight = _weight(weight)
    return {"family": "beta", "shape1": 1 + weight * responders, "shape2": 1 + weight * (n - responders)}


def prior_from_estimate(
    estimate: float,
    *,
    se: float | None = None,
    interval: Sequence[float] | None = None,
    level: float = 0.95,
    ratio: bool = False,
    weight: float = 1.0,
) -> dict[str, Any]:
    """A normal prior from an estimate with its standard error or confidence interval.

    With `ratio` it is lognormal, and `se` is the standard error of the logarithm.
    """
    allowed, scale = (POSITIVE, math.log) if ratio else (REAL, float)
    centre = scale(allowed.require(estimate, "estimate", "the estimate"))
    if (se is None) == (interval is None):
        raise InputError("se", "Give either the standard error or the confidence interval.")
    if interval is not None:
        if not isinstance(interval, list | tuple) or len(interval) != 2:
            raise InputError("interval", "Give the interval as its lower and upper limit.")
        low, high = (scale(allowed.require(end, "interval", "a confidence limit")) for end in interval)
        if not low < centre < high:
            raise InputError("interval", "The estimate must lie between the lower and the upper confidence limit.")
        if not 0.5 <= (centre - low) / (high - centre) <= 2:
            raise InputError(
                "interval",
                f"The interval is far from symmetric about the estimate{' on the log scale' if ratio else ''}. "
                "Check the three numbers, or fit a prior to them as quantiles.",
            )
        level = PROBABILITY.require(level, "level", "the confidence level")
        se = (high - low) / (2 * float(special.ndtri((1 + level) / 2)))
    sd = POSITIVE.require(se, "se", "the standard error") / math.sqrt(_weight(weight))
    return (
        {"family": "lognormal", "log_mean": centre, "log_sd": sd}
        if ratio
        else {"family": "normal", "mean": centre, "sd": sd}
    )


def prior_from_events(
    hazard_ratio: float, events: int, *, allocation: float = 1.0, weight: float = 1.0
) -> dict[str, Any]:
    """A lognormal prior for a hazard ratio, from the number of events and the ratio of the group sizes."""
    events = whole(events, "events", "the number of events", 1, 10**9)
    allocation = POSITIVE.require(allocation, "allocation", "the allocation ratio")
    se = (1 + allocation) / math.sqrt(events * allocation)
    return prior_from_estimate(hazard_ratio, se=se, ratio=True, weight=weight)


def prior_from_sd(sd: float, df: float, *, variance: bool = True, weight: float = 1.0) -> dict[str, Any]:
    """The inverse-gamma posterior of a variance, from a sample SD and its degrees of freedom.

    With `variance=False`, a prior for the SD: the lognormal whose logarithm has the same mean and variance.
    """
    shape = POSITIVE.require(df, "df", "the degrees of freedom") * _weight(weight) / 2
    scale = shape * POSITIVE.require(sd, "sd", "the SD") ** 2
    if variance:
        return {"family": "inverse-gamma", "shape": shape, "scale": scale}
    log_mean = (math.log(scale) - float(special.digamma(shape))) / 2
    return {"family": "lognormal", "log_mean": log_mean, "log_sd": math.sqrt(special.polygamma(1, shape)) / 2}


def prior_from_cv(cv: float, df: float, *, log_variance: bool = False, weight: float = 1.0) -> dict[str, Any]:
    """Build a prior from the sample CV of lognormal data.

    The variance of the logarithms has an inverse-gamma posterior, which is returned if `log_variance` is set. Otherwise
    the result is a lognormal prior for the CV, with the 10% and 90% quantiles that this posterior implies.
    """
    if POSITIVE.require(cv, "cv", "the CV") > 5:
        raise InputError("cv", f"A CV of {text.stated_percent(cv)} is implausible. Give a fraction: 0.25 for 25%.")
    prior = prior_from_sd(math.sqrt(math.log1p(cv**2)), df, weight=weight)
    if log_variance:
        return prior
    variances = prior["scale"] / np.maximum(special.gammaincinv(prior["shape"], [0.9, 0.1]), 1e-100)
    if variances[1] > 100:
        raise InputError("df", "These are too few degrees of freedom to say anything about the CV. Use a larger pilot.")
    low, high = map(float, np.log(np.expm1(variances)) / 2)
    return {
        "family": "lognormal",
        "log_mean": (low + high) / 2,
        "log_sd": (high - low) / (2 * float(special.ndtri(0.9))),
    }
