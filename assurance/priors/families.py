"""Each continuous family is declared once, in a table that drives validation, the page and the wording."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from assurance.basics.interval import POSITIVE, REAL, Interval
from assurance.priors import untruncated
from assurance.priors.untruncated import Untruncated


@dataclass(frozen=True)
class Setting:
    key: str
    label: str
    help: str
    range: Interval = REAL
    default: float | None = None

    @property
    def words(self) -> str:
        return self.label if self.label[:2].isupper() else self.label[0].lower() + self.label[1:]


@dataclass(frozen=True)
class Family:
    label: str
    settings: tuple[Setting, ...]
    untruncated: Callable[..., Untruncated]
    """This function builds the untruncated distribution from the family's settings, in their order."""
    near: Callable[[float, float], tuple[float, ...]]
    """This function returns settings that give roughly a mean and SD. For a beta, they are on the interval 0 to 1."""
    positive: bool = False


_SHAPES = Interval(1e-4, 1e12, with_low=True, with_high=True)
_MEAN = Setting("mean", "Mean", "The centre of the prior.")
_DF = Setting("df", "df", "Degrees of freedom: the fewer, the heavier the tails.", Interval(0.1, with_low=True))
_LOG_MEAN = Setting("log_mean", "Log mean", "The centre of the natural logarithm: ln(median).", Interval(-200, 200))
_LOG_SD = Setting("log_sd", "Log SD", "The spread of the natural logarithm.", POSITIVE)
_SHAPE = Setting("shape", "Shape", "The larger, the more concentrated the prior.", _SHAPES)
_MIN = Setting("min", "Minimum", "The lowest possible value.")
_MAX = Setting("max", "Maximum", "The highest possible value.")


def _scale(help: str) -> Setting:
    return Setting("scale", "Scale", help, POSITIVE)


def _log_moments(mean: float, sd: float) -> tuple[float, float]:
    variance = math.log1p((sd / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def _beta_moments(mean: float, sd: float) -> tuple[float, ...]:
    size = max(mean * (1 - mean) / sd**2 - 1, 0.01)
    return mean * size, (1 - mean) * size, 0, 1


def _weibull_moments(mean: float, sd: float) -> tuple[float, float]:
    shape = max((sd / mean) ** -1.086, 0.1)
    if shape < 1:
        # The power-law approximation above fails for a long tail, so the moment equation is solved by interpolation.
        shapes = np.geomspace(1, 0.02, 200)
        log_second_moments = special.gammaln(1 + 2 / shapes) - 2 * special.gammaln(1 + 1 / shapes)
        shape = float(np.interp(math.log1p((sd / mean) ** 2), log_second_moments, shapes))
    return shape, mean / math.gamma(1 + 1 / shape)


def _weibull(shape: float, scale: float) -> Untruncated:
    log_scale = math.log(scale)
    return untruncated.LOG_EXPONENTIAL.scaled(log_scale, 1 / shape).exponentiated(
        log_scale + math.lgamma(1 + 1 / shape)
    )


FAMILIES = {
    "normal": Family(
        "normal",
        (_MEAN, Setting("sd", "SD", "The prior's standard deviation: how unsure you are.", POSITIVE)),
        untruncated.NORMAL.scaled,
        lambda mean, sd: (mean, sd),
    ),
    "beta": Family(
        "beta",
        (
            Setting("shape1", "Shape 1", "For a proportion, like a prior count of responders.", _SHAPES),
            Setting("shape2", "Shape 2", "For a proportion, like a prior count of non-responders.", _SHAPES),
            Setting("min", _MIN.label, _MIN.help, default=0),
            Setting("max", _MAX.label, _MAX.help, default=1),
        ),
        lambda a, b, low, high: untruncated.beta(a, b).scaled(low, high - low),
        _beta_moments,
    ),
    "gamma": Family(
        "gamma",
        (_SHAPE, _scale("The mean is shape × scale. This is not the rate.")),
        lambda shape, scale: untruncated.gamma(shape).scaled(0, scale),
        lambda mean, sd: ((mean / sd) ** 2, sd**2 / mean),
        positive=True,
    ),
    "inverse-gamma": Family(
        "inverse-gamma",
        (_SHAPE, _scale("The mean is scale / (shape − 1).")),
        lambda shape, scale: untruncated.inverse_gamma(shape).scaled(0, scale),
        lambda mean, sd: ((mean / sd) ** 2 + 2, mean * ((mean / sd) ** 2 + 1)),
        positive=True,
    ),
    "logistic": Family(
        "logistic",
        (Setting("location", "Location", _MEAN.help), _scale("The SD is 1.81 times the scale.")),
        untruncated.LOGISTIC.scaled,
        lambda mean, sd: (mean, sd * math.sqrt(3) / math.pi),
    ),
    "lognormal": Family(
        "lognormal",
        (_LOG_MEAN, _LOG_SD),
        lambda mean, sd: untruncated.NORMAL.scaled(mean, sd).exponentiated(mean + sd**2 / 2),
        _log_moments,
        positive=True,
    ),
    "log-t": Family(
        "log-t",
        (_LOG_MEAN, _LOG_SD, _DF),
        lambda mean, sd, df: untruncated.student(df).scaled(mean, sd).exponentiated(None),
        lambda mean, sd: (*_log_moments(mean, sd), 5),
        positive=True,
    ),
    "t": Family(
        "t",
        (_MEAN, Setting("sd", "Scale", "Multiplies a standard t; a little less than the SD.", POSITIVE), _DF),
        lambda mean, sd, df: untruncated.student(df).scaled(mean, sd),
        lambda mean, sd: (mean, sd * math.sqrt(3 / 5), 5),
    ),
    "triangle": Family(
        "triangle",
        (_MIN, Setting("mode", "Mode", "The most likely value."), _MAX),
        lambda low, mode, high: untruncated.triangle((mode - low) / (high - low)).scaled(low, high - low),
        lambda mean, sd: (mean - sd * math.sqrt(6), mean, mean + sd * math.sqrt(6)),
    ),
    "uniform": Family(
        "uniform",
        (_MIN, _MAX),
        lambda low, high: untruncated.beta(1, 1).scaled(low, high - low),
        lambda mean, sd: (mean - sd * math.sqrt(3), mean + sd * math.sqrt(3)),
    ),
    "weibull": Family(
        "Weibull",
        (_SHAPE, _scale("63% of the prior lies below the scale.")),
        _weibull,
        _weibull_moments,
        positive=True,
    ),
}
