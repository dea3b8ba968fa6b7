"""Fit priors to a judgement, which is either a set of quantiles or a mean and SD."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from assurance.basics import interval, text
from assurance.basics.arrays import Array
from assurance.basics.errors import InputError
from assurance.basics.interval import POSITIVE, PROBABILITY, Interval
from assurance.priors.families import FAMILIES
from assurance.priors.marginal import Truncated
from assurance.priors.stated import Parametric, write_prior

CLOSE_ENOUGH, CLOSE_IN_TAILS, CLOSE_IN_VALUE = 0.02, 0.2, 0.05
Misses = Callable[[Truncated], Array]


@dataclass(frozen=True)
class Fit:
    """A fit holds one family's closest prior to a judgement, and says how close it came.

    `fit_quantiles` and `fit_moments` return lists of fits.

    Attributes
    ----------
    prior : dict
        The fitted prior, ready for a study's `parameters`.
    achieved : tuple of float
        The prior's own values for what was stated: the quantiles in rising order, or the mean and SD.
    gap : float
        The largest miss: in probability for quantiles, or in units of the stated SD for a mean and SD.
    tail_gap : float
        The largest miss of a quantile in normal scores, since a small miss in probability can be most of a tail. It is
        0 for a mean and SD.
    value_gap : float
        The largest miss of a quantile in value, as a share of the distance between the outer quantiles. It is 0 for a
        mean and SD.
    close : bool
        Whether `gap` is at most 0.02, `tail_gap` at most 0.2 and `value_gap` at most 0.05.

    Examples
    --------
    >>> import assurance
    >>> fit = assurance.fit_moments(10, 2)[0]
    >>> fit.prior
    {'family': 'normal', 'mean': 10.0, 'sd': 2.0}
    >>> [round(value, 6) for value in fit.achieved], fit.close
    ([10.0, 2.0], True)
    """

    prior: dict[str, Any]
    achieved: tuple[float, ...]
    gap: float
    tail_gap: float = 0.0
    value_gap: float = 0.0

    @property
    def close(self) -> bool:
        return relative_miss(self) <= 1


def relative_miss(fit: Fit) -> float:
    """Return the worst of a fit's misses, as a multiple of the miss that still counts as close."""
    return max(fit.gap / CLOSE_ENOUGH, fit.tail_gap / CLOSE_IN_TAILS, fit.value_gap / CLOSE_IN_VALUE)


def fit_quantiles(
    quantiles: Mapping[float, float], *, lower: float | None = None, upper: float | None = None
) -> list[Fit]:
    """Fit priors to quantiles, such as an expert's median and 95% interval.

    Parameters
    ----------
    quantiles : mapping of float to float
        Two or more probabilities, each with the value that the parameter lies below with that probability.
    lower, upper : float, optional
        The ends of the parameter's range, such as 0 and 1 for a proportion. They decide which families are tried, and
        truncate any prior that reaches beyond them. Without them, the parameter is unbounded.

    Returns
    -------
    list of Fit
        A fit for each family that suits the range and can take these values, best first. Among fits that are about
        equally good, the most natural family for the range comes first. Even the best may be poor: check its `close`.

    Raises
    ------
    InputError
        If there are fewer than two quantiles, a probability is not between 0 and 1, the values do not rise with the
        probabilities or lie outside the range, `lower` is not below `upper`, or no family can take the values.

    Examples
    --------
    >>> import assurance
    >>> best = assurance.fit_quantiles({0.025: 0.2, 0.5: 0.3, 0.975: 0.42}, lower=0, upper=1)[0]
    >>> best.prior["family"], best.close
    ('beta', True)
    >>> [round(value, 2) for value in best.achieved]
    [0.2, 0.3, 0.42]
    """
    range = range_between(lower, upper)
    return best_first(map(Quantiles(quantiles, range).fit, suitable(range)))


def fit_moments(mean: float, sd: float, *, lower: float | None = None, upper: float | None = None) -> list[Fit]:
    """Fit priors to a mean and a standard deviation.

    Parameters
    ----------
    mean : float
        The mean that the prior should have, after any truncation to the range.
    sd : float
        The SD that the prior should have, after any truncation to the range.
    lower, upper : float, optional
        The ends of the parameter's range, such as 0 and 1 for a proportion. They decide which families are tried, and
        truncate any prior that reaches beyond them. Without them, the parameter is unbounded.

    Returns
    -------
    list of Fit
        A fit for each family that suits the range and can take these values, best first. Among fits that are about
        equally good, the most natural family for the range comes first. Even the best may be poor: check its `close`.

    Raises
    ------
    InputError
        If the mean lies outside the range, the SD is not positive, `lower` is not below `upper`, or no family can take
        the values.

    Examples
    --------
    >>> import assurance
    >>> prior = assurance.fit_moments(0.3, 0.1, lower=0, upper=1)[0].prior
    >>> prior["family"], round(prior["shape1"], 3), round(prior["shape2"], 3)
    ('beta', 6.0, 14.0)
    """
    range = range_between(lower, upper)
    return best_first(map(Moments(mean, sd, range).fit, suitable(range)))


def best_first(fits: Iterable[Fit | None]) -> list[Fit]:
    # Half the allowed miss is finer than anyone's judgement, so within it the most natural family comes first.
    found = sorted(filter(None, fits), key=lambda fit: (relative_miss(fit) > 5e-5, max(relative_miss(fit), 0.5)))
    if not found:
        raise InputError("", "No family can take these values. Check them, and their units.")
    return found


def natural_fit(stated: "Quantiles | Moments", family: str | None = None) -> Fit:
    """Fit `family` if it suits the range. Otherwise fit the most natural family that is close, or else the closest."""
    families = suitable(stated.range)
    if family in families and (fit := stated.fit(family)):
        return fit
    fits = []
    for fit in filter(None, map(stated.fit, families)):
        if fit.close:
            return fit
        fits.append(fit)
    return best_first(fits)[0]


def range_between(lower: float | None, upper: float | None) -> Interval:
    low = -math.inf if lower is None else interval.finite(lower, "lower", "the lower limit")
    high = math.inf if upper is None else interval.finite(upper, "upper", "the upper limit")
    if low >= high:
        raise InputError("lower", "The lower limit must be below the upper limit.")
    return Interval(low, high)


def suitable(range: Interval) -> list[str]:
    """Return the families to try for a parameter with this range, the most natural first."""
    if math.isfinite(range.high - range.low):
        return ["beta", "normal", "logistic", *(["lognormal"] if range.low >= 0 else [])]
    if range.low >= 0:
        return ["lognormal", "gamma", "inverse-gamma", "weibull", "normal"]
    return ["normal", "logistic", "t", "gamma", "lognormal"]


class Quantiles:
    """Check stated quantiles, measure how far a prior is from them, and fit a family to them."""

    def __init__(self, quantiles: Mapping[float, float], range: Interval) -> None:
        if not isinstance(quantiles, Mapping) or len(quantiles) < 2:
            raise InputError("quantiles", "Give at least two quantiles with different probabilities.")
        pairs = sorted(
            (PROBABILITY.require(p, "quantiles", "a probability"), range.require(x, "quantiles", "a quantile"))
            for p, x in quantiles.items()
        )
        for (p, x), (next_p, next_x) in pairwise(pairs):
            if next_x <= x:
                raise InputError(
                    "quantiles",
                    f"The {text.stated_percent(next_p)} quantile ({text.exact(next_x)}) must be above the "
                    f"{text.stated_percent(p)} quantile ({text.exact(x)}).",
                )
        self.range = range
        self.probabilities, self.values = np.array(pairs).T
        self.scores = special.ndtri(self.probabilities)

    def _in_probability(self, prior: Truncated) -> Array:
        return prior.cdf(self.values) - self.probabilities

    def _in_tails(self, prior: Truncated) -> Array:
        return special.ndtri(np.clip(prior.cdf(self.values), 1e-300, 1 - 1e-16)) - self.scores

    def _in_value(self, prior: Truncated) -> Array:
        return (prior.ppf(self.probabilities) - self.values) / np.ptp(self.values)

    def _in_all(self, prior: Truncated) -> Array:
        allowed = {self._in_probability: CLOSE_ENOUGH, self._in_tails: CLOSE_IN_TAILS, self._in_value: CLOSE_IN_VALUE}
        return np.concatenate([misses(prior) / most for misses, most in allowed.items()])

    def _judged(self, prior: Parametric) -> Fit:
        fitted = prior.truncated(self.range)
        measures = (self._in_probability, self._in_tails, self._in_value)
        gaps = (float(np.abs(misses(fitted)).max()) for misses in measures)
        return Fit(_written(prior, self.range), tuple(map(float, fitted.ppf(self.probabilities))), *gaps)

    def _roughly(self, family: str) -> Parametric | None:
        """Find a starting fit by matching the quantiles' values on the family's own unbounded scale.

        On that scale the misses have a gradient, however skewed the prior is.
        """
        scale = self.range if family == "beta" else POSITIVE if FAMILIES[family].positive else interval.REAL
        scale = scale if scale.holds(self.values).all() else interval.REAL
        wanted = scale.unbounded(self.values)

        def misses(prior: Truncated) -> Array:
            return (scale.unbounded(scale.clip(prior.ppf(self.probabilities))) - wanted) / (np.ptp(wanted) or 1e-16)

        median = float(np.interp(0, self.scores, self.values))
        spread = float(np.ptp(self.values) / np.ptp(self.scores))
        room = min(median - scale.low, scale.high - median)
        settings = (starting_settings(family, median, sd, self.range) for sd in (spread, min(spread, room / 2)))
        starts = [Parametric(family, start) for start in settings if start]
        starts = [start for start in starts if start.truncated(self.range).mass > 1e-200]
        if not starts:
            return None
        with np.errstate(all="ignore"):
            start = min(starts, key=lambda start: np.abs(misses(start.truncated(self.range))).max())
        return _closest(start, self.range, misses, reach=40)

    def fit(self, family: str) -> Fit | None:
        """Fit a family by least squares in probability, or return None if it cannot take these values.

        If that fit is not close by all three measures, a compromise between them is tried, and the better is returned.
        """
        rough = self._roughly(family)
        if rough is None:
            return None
        by_probability = self._judged(_closest(rough, self.range, self._in_probability))
        if by_probability.close:
            return by_probability
        return min(by_probability, self._judged(_closest(rough, self.range, self._in_all)), key=relative_miss)


def moments(prior: Truncated) -> Array:
    """Return a prior's mean and SD, by quadrature."""
    z = np.linspace(-12, 12, 193)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    x = prior.quantile(special.ndtr(z), special.ndtr(-z))
    return np.array([x @ weights, np.sqrt((x - x @ weights) ** 2 @ weights)])


class Moments:
    """Check a stated mean and SD, measure how far a prior is from them, and fit a family to them."""

    def __init__(self, mean: float, sd: float, range: Interval) -> None:
        self.mean, self.sd = range.require(mean, "mean", "the mean"), POSITIVE.require(sd, "sd", "the SD")
        self.range = range

    def _misses(self, prior: Truncated) -> Array:
        return (moments(prior) - [self.mean, self.sd]) / self.sd

    def fit(self, family: str) -> Fit | None:
        start = Parametric(family, starting_settings(family, self.mean, self.sd, self.range))
        if not start.settings or not start.truncated(self.range).mass > 1e-200:
            return None
        prior = _closest(start, self.range, self._misses)
        fitted = prior.truncated(self.range)
        gap = float(np.abs(self._misses(fitted)).max())
        return Fit(_written(prior, self.range), tuple(map(float, moments(fitted))), gap)


def starting_settings(family: str, mean: float, sd: float, range: Interval) -> dict[str, float]:
    """Return settings of `family` that give roughly this mean and SD, or none if the family cannot have them."""
    declared = FAMILIES[family]
    if sd <= 0 or (declared.positive and mean <= 0):
        return {}
    if family == "beta":
        bounded = math.isfinite(range.high - range.low)
        low, high = (range.low, range.high) if bounded else (max(range.low, mean - 4 * sd), mean + 4 * sd)
        settings = (*declared.near((mean - low) / (high - low), sd / (high - low))[:2], low, high)
    else:
        settings = declared.near(mean, min(max(sd, mean * 1e-50), mean * 1e50) if declared.positive else sd)
    return {s.key: float(s.range.clip(x)) for s, x in zip(declared.settings, settings, strict=True)}


def _closest(start: Parametric, range: Interval, misses: Misses, reach: float = 8) -> Parametric:
    """Minimise the squared misses over the family's first two settings, within `reach` steps of the start."""
    from scipy.optimize import least_squares  # This import is slow, and seldom needed.

    free = FAMILIES[start.family].settings[:2]
    scale = start.settings[free[1].key]

    def prior_at(steps: Array) -> Parametric:
        settings = dict(start.settings)
        for setting, step in zip(free, map(float, steps), strict=True):
            value = settings[setting.key]
            moved = value * math.exp(step) if setting.range.low >= 0 else value + step * scale
            settings[setting.key] = float(setting.range.clip(moved))
        return Parametric(start.family, settings)

    def residuals(steps: Array) -> Array:
        fitted = prior_at(steps).truncated(range)
        return misses(fitted) if fitted.mass > 1e-200 else np.abs(at_start) + 1

    with np.errstate(all="ignore"):
        at_start = misses(start.truncated(range))
        if np.abs(at_start).max() < 1e-12:
            return start
        found = least_squares(residuals, [0.0, 0.0], bounds=(-reach, reach), xtol=1e-12, gtol=1e-14, max_nfev=60)
    return prior_at(found.x)


def _written(prior: Parametric, range: Interval) -> dict[str, Any]:
    """Write a prior as plain data, with the range as its truncation bounds if that removes 0.01% of it or more."""
    fitted = prior.truncated(range)
    if fitted.mass <= 1 - 1e-4:
        lower = range.low if range.low > fitted.untruncated.low else -math.inf
        prior = replace(prior, lower=lower, upper=range.high if range.high < fitted.untruncated.high else math.inf)
    written: dict[str, Any] = write_prior(prior)
    return written
