"""Untruncated continuous distributions, on SciPy's special functions.

`scipy.stats` has the same distributions, and the tests hold these to it; importing it and freezing a
distribution would take longer than a whole calculation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special as sp

from assurance.basics.arrays import Numbers

Function = Callable[[Numbers], Numbers]


@dataclass(frozen=True)
class Law:
    cdf: Function
    sf: Function
    ppf: Function
    isf: Function
    log_pdf: Function
    mean: float | None
    low: float = -math.inf
    high: float = math.inf
    kinks: tuple[float, ...] = ()

    def scaled(self, location: float, scale: float) -> "Law":
        """The law of location + scale·X."""

        def back(x: Numbers) -> Numbers:
            return np.clip((x - location) / scale, self.low, self.high)

        return Law(
            lambda x: self.cdf(back(x)),
            lambda x: self.sf(back(x)),
            lambda p: location + scale * self.ppf(p),
            lambda p: location + scale * self.isf(p),
            lambda x: self.log_pdf(back(x)) - math.log(scale),
            None if self.mean is None else location + scale * self.mean,
            location + scale * self.low,
            location + scale * self.high,
            tuple(location + scale * kink for kink in self.kinks),
        )

    def exponentiated(self, log_mean: float | None) -> "Law":
        """The law of exp(X), whose mean is exp(`log_mean`)."""
        return Law(
            lambda x: self.cdf(np.log(x)),
            lambda x: self.sf(np.log(x)),
            lambda p: np.exp(self.ppf(p)),
            lambda p: np.exp(self.isf(p)),
            lambda x: self.log_pdf(np.log(x)) - np.log(x),
            None if log_mean is None else math.exp(min(log_mean, 700)),
            low=0,
        )


def _symmetric(cdf: Function, ppf: Function, log_pdf: Function, mean: float | None = 0.0) -> Law:
    return Law(cdf, lambda x: cdf(-x), ppf, lambda p: -ppf(p), log_pdf, mean)


NORMAL = _symmetric(sp.ndtr, sp.ndtri, lambda x: -(x**2 + math.log(2 * math.pi)) / 2)
LOGISTIC = _symmetric(sp.expit, sp.logit, lambda x: sp.log_expit(x) + sp.log_expit(-x))
LOG_EXPONENTIAL = Law(
    lambda x: -np.expm1(-np.exp(x)),
    lambda x: np.exp(-np.exp(x)),
    lambda p: np.log(-np.log1p(-p)),
    lambda p: np.log(-np.log(p)),
    lambda x: x - np.exp(x),
    -np.euler_gamma,
)


def student(df: float) -> Law:
    return _symmetric(
        lambda x: sp.stdtr(df, x),
        # stdtrit has the wrong sign where it overflows.
        lambda p: np.copysign(sp.stdtrit(df, p), p - 0.5),
        lambda x: -(df + 1) / 2 * np.log1p(x**2 / df) - math.log(df) / 2 - sp.betaln(0.5, df / 2),
        0.0 if df > 1 else None,
    )


def gamma(shape: float) -> Law:
    return Law(
        lambda x: sp.gammainc(shape, x),
        lambda x: sp.gammaincc(shape, x),
        lambda p: sp.gammaincinv(shape, p),
        lambda p: sp.gammainccinv(shape, p),
        lambda x: sp.xlogy(shape - 1, x) - x - sp.gammaln(shape),
        shape,
        low=0,
    )


def inverse_gamma(shape: float) -> Law:
    base = gamma(shape)
    return Law(
        lambda x: base.sf(1 / x),
        lambda x: base.cdf(1 / x),
        lambda p: 1 / base.isf(p),
        lambda p: 1 / base.ppf(p),
        lambda x: base.log_pdf(1 / x) - 2 * np.log(x),
        1 / (shape - 1) if shape > 1 else None,
        low=0,
    )


def beta(a: float, b: float) -> Law:
    return Law(
        lambda x: sp.betainc(a, b, x),
        lambda x: sp.betainc(b, a, 1 - x),
        # betaincinv gives NaN where its answer underflows.
        lambda p: np.nan_to_num(sp.betaincinv(a, b, p)),
        lambda p: np.nan_to_num(sp.betainccinv(a, b, p), nan=1),
        lambda x: sp.xlogy(a - 1, x) + sp.xlog1py(b - 1, -x) - sp.betaln(a, b),
        a / (a + b),
        0,
        1,
    )


def triangle(mode: float) -> Law:
    def cdf(x: Numbers, c: float) -> Numbers:
        return np.where(x < c, x**2 / max(c, 1e-300), 1 - (1 - x) ** 2 / max(1 - c, 1e-300))

    def ppf(p: Numbers, c: float) -> Numbers:
        return np.where(p < c, np.sqrt(p * c), 1 - np.sqrt((1 - p) * (1 - c)))

    return Law(
        lambda x: cdf(x, mode),
        lambda x: cdf(1 - x, 1 - mode),
        lambda p: ppf(p, mode),
        lambda p: 1 - ppf(p, 1 - mode),
        lambda x: np.log(2 * np.where(x < mode, x / max(mode, 1e-300), (1 - x) / max(1 - mode, 1e-300))),
        (1 + mode) / 3,
        0,
        1,
        (mode,),
    )
