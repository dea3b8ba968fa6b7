"""Priors from judgement: the families that come closest to stated quantiles, or to a mean and SD."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from assurance.basics import interval, text
from assurance.basics.arrays import Array
from assurance.basics.errors import InputError
from assurance.basics.interval import POSITIVE, PROBABILITY, Interval
from assurance.priors.distributions import Truncated
from assurance.priors.families import FAMILIES
from assurance.priors.spec import Parametric, write_prior

CLOSE_ENOUGH = 0.02


@dataclass(frozen=True)
class Fit:
    """One family's closest prior.

    `prior` goes into a study as it is. `achieved` holds its values for what was asked: the quantiles in rising
    order, or the mean and SD. `gap` is the largest miss: in probability for quantiles, in SDs for a mean and SD.
    """

    prior: dict[str, Any]
    achieved: tuple[float, ...]
    gap: float

    @property
    def close(self) -> bool:
        return self.gap <= CLOSE_ENOUGH


def fit_quantiles(
    quantiles: Mapping[float, float], *, lower: float | None = None, upper: float | None = None
) -> list[Fit]:
    """Fits to `{probability: value}`, best first, for a parameter that lies between `lower` and `upper`."""
    range = _range(lower, upper)
    if not isinstance(quantiles, Mapping) or len(quantiles) < 3:
        raise InputError("quantiles", "Give at least three quantiles with different probabilities.")
    pairs = sorted(
        (PROBABILITY.require(p, "quantiles", "a quantile's probability"), range.require(x, "quantiles", "a quantile"))
        for p, x in quantiles.items()
    )
    for (p, x), (next_p, next_x) in pairwise(pairs):
        if next_x <= x:
            raise InputError(
                "quantiles",
                f"The {text.stated_percent(next_p)} quantile ({text.exact(next_x)}) must be above the "
                f"{text.stated_percent(p)} quantile ({text.exact(x)}).",
            )
    probabilities, values = np.array(pairs).T
    scores = special.ndtri(probabilities)
    return _fit_all(
        float(np.interp(0, scores, values)),
        float(np.ptp(values) / np.ptp(scores)),
        range,
        lambda prior: prior.cdf(values) - probabilities,
        lambda prior: prior.ppf(probabilities),
    )


def fit_moments(mean: float, sd: float, *, lower: float | None = None, upper: float | None = None) -> list[Fit]:
    """Fits to a mean and SD, best first, for a parameter that lies between `lower` and `upper`."""
    range = _range(lower, upper)
    wanted = np.array([range.require(mean, "mean", "the mean"), POSITIVE.require(sd, "sd", "the SD")])
    z = np.linspace(-12, 12, 193)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()

    def moments(prior: Truncated) -> Array:
        x = prior.quantile(special.ndtr(z), special.ndtr(-z))
        return np.array([x @ weights, np.sqrt((x - x @ weights) ** 2 @ weights)])

    return _fit_all(mean, sd, range, lambda prior: (moments(prior) - wanted) / sd, moments)


def _range(lower: float | None, upper: float | None) -> Interval:
    low = -math.inf if lower is None else interval.finite(lower, "lower", "the lower limit")
    high = math.inf if upper is None else interval.finite(upper, "upper", "the upper limit")
    if low >= high:
        raise InputError("lower", "The lower limit must be below the upper limit.")
    return Interval(low, high)


def starting_settings(family: str, mean: float, sd: float, range: Interval) -> dict[str, float]:
    """Settings of `family` with about this mean and SD; empty where the family cannot have that mean."""
    declared = FAMILIES[family]
    if sd <= 0 or (declared.positive and mean <= 0):
        return {}
    settings = declared.near(mean, sd)
    if family == "beta":
        bounded = math.isfinite(range.high - range.low)
        low, high = (range.low, range.high) if bounded else (max(range.low, mean - 4 * sd), mean + 4 * sd)
        settings = (*declared.near((mean - low) / (high - low), sd / (high - low))[:2], low, high)
    return dict(zip((setting.key for setting in declared.settings), map(float, settings), strict=True))


def _suitable(range: Interval) -> list[str]:
    if math.isfinite(range.high - range.low):
        return ["beta", "normal", "logistic", *(["lognormal"] if range.low >= 0 else [])]
    if range.low >= 0:
        return ["lognormal", "gamma", "inverse-gamma", "weibull", "normal"]
    return ["normal", "logistic", "t", "gamma", "lognormal"]


def _fit_all(
    centre: float,
    spread: float,
    range: Interval,
    misses: Callable[[Truncated], Array],
    achieved: Callable[[Truncated], Array],
) -> list[Fit]:
    fits = []
    for family in _suitable(range):
        if start := starting_settings(family, centre, spread, range):
            prior = _closest(family, start, spread, range, misses)
            fitted = prior.truncated(range)
            if fitted.mass > 1e-200:
                gap = float(np.abs(misses(fitted)).max())
                fits.append(Fit(write_prior(prior), tuple(map(float, achieved(fitted))), gap))
    # Misses under 0.01 are finer than anyone's judgement, so among those the most natural family comes first.
    return sorted(fits, key=lambda fit: (fit.gap > 1e-6, max(fit.gap, 0.01)))


def _closest(
    family: str, start: dict[str, float], spread: float, range: Interval, misses: Callable[[Truncated], Array]
) -> Parametric:
    from scipy.optimize import least_squares  # Slow to import, and seldom needed.

    free = FAMILIES[family].settings[:2]

    def prior_at(steps: Array) -> Parametric:
        settings = dict(start)
        for setting, step in zip(free, map(float, steps), strict=True):
            unit = start.get("log_sd", spread)
            moved = start[setting.key] * math.exp(step) if setting.range.low >= 0 else start[setting.key] + step * unit
            settings[setting.key] = float(setting.range.clip(moved))
        return Parametric(family, settings)

    def residuals(steps: Array) -> Array:
        fitted = prior_at(steps).truncated(range)
        return misses(fitted) if fitted.mass > 1e-200 else np.ones_like(misses(prior_at(0 * steps).truncated(range)))

    with np.errstate(all="ignore"):
        best = prior_at(least_squares(residuals, [0.0, 0.0], bounds=(-8, 8), xtol=1e-12, gtol=1e-14, max_nfev=60).x)
    if best.truncated(range).mass > 1 - 1e-4:
        return best
    law = FAMILIES[family].law(*best.settings.values())
    lower, upper = range.low if range.low > law.low else -math.inf, range.high if range.high < law.high else math.inf
    return Parametric(family, best.settings, lower, upper)
