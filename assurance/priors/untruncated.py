"""Define the untruncated continuous distributions, using SciPy's special functions.

`scipy.stats` has the same distributions, and the tests compare these with it. It is not used here, because importing it
and freezing a distribution would take longer than a whole calculation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special as sp

from assurance.basics.arrays import Numbers

Function = Callable[[Numbers], Numbers]
_HUGE_SHAPE = 1e6


@dataclass(frozen=True)
class Untruncated:
    cdf: Function
    sf: Function
    ppf: Function
    isf: Function
    log_pdf: Function
    mean: float | None
    low: float = -math.inf
    high: float = math.inf
    kinks: tuple[float, ...] = ()

    def scaled(self, location: float, scale: float) -> "Untruncated":
        """Return the distribution of location + scale·X."""

        def back(x: Numbers) -> Numbers:
            return np.clip((x - location) / scale, self.low, self.high)

        return Untruncated(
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

    def exponentiated(self, log_mean: float | None) -> "Untruncated":
        """Return the distribution of exp(X). Its mean is exp(`log_mean`), and does not exist if that is None."""
        return Untruncated(
            lambda x: self.cdf(np.log(x)),
            lambda x: self.sf(np.log(x)),
            lambda p: np.exp(self.ppf(p)),
            lambda p: np.exp(self.isf(p)),
            lambda x: self.log_pdf(np.log(x)) - np.log(x),
            None if log_mean is None else math.exp(min(log_mean, 700)),
            low=0,
        )


def _symmetric(cdf: Function, ppf: Function, log_pdf: Function, mean: float | None = 0.0) -> Untruncated:
    return Untruncated(cdf, lambda x: cdf(-x), ppf, lambda p: -ppf(p), log_pdf, mean)


NORMAL = _symmetric(sp.ndtr, sp.ndtri, lambda x: -(x**2 + math.log(2 * math.pi)) / 2)
LOGISTIC = _symmetric(sp.expit, sp.logit, lambda x: sp.log_expit(x) + sp.log_expit(-x))
LOG_EXPONENTIAL = Untruncated(
    lambda x: -np.expm1(-np.exp(x)),
    lambda x: np.exp(-np.exp(x)),
    lambda p: np.log(-np.log1p(-p)),
    lambda p: np.log(-np.log(p)),
    lambda x: x - np.exp(x),
    -np.euler_gamma,
)


def student(df: float) -> Untruncated:
    return _symmetric(
        lambda x: sp.stdtr(df, x),
        # stdtrit has the wrong sign where it overflows.
        lambda p: np.copysign(sp.stdtrit(df, p), p - 0.5),
        lambda x: -(df + 1) / 2 * np.log1p(x**2 / df) - math.log(df) / 2 - sp.betaln(0.5, df / 2),
        0.0 if df > 1 else None,
    )


def _gamma_by_cube_root(shape: float, log_pdf: Function) -> Untruncated:
    """Approximate a gamma distribution by Wilson and Hilferty's (1931) cube root, to within 0.01/shape."""
    root = NORMAL.scaled(1 - 1 / (9 * shape), 1 / (3 * math.sqrt(shape)))
    return Untruncated(
        lambda x: root.cdf(np.cbrt(x / shape)),
        lambda x: root.sf(np.cbrt(x / shape)),
        lambda p: shape * np.maximum(root.ppf(p), 0) ** 3,
        lambda p: shape * np.maximum(root.isf(p), 0) ** 3,
        log_pdf,
        shape,
        low=0,
    )


def gamma(shape: float) -> Untruncated:
    def log_pdf(x: Numbers) -> Numbers:
        return sp.xlogy(shape - 1, x) - x - sp.gammaln(shape)

    if shape > _HUGE_SHAPE:
        # For a huge shape, gammainc cuts its series short and loses most of the far lower tail.
        return _gamma_by_cube_root(shape, log_pdf)
    return Untruncated(
        lambda x: sp.gammainc(shape, x),
        lambda x: sp.gammaincc(shape, x),
        lambda p: sp.gammaincinv(shape, p),
        lambda p: sp.gammainccinv(shape, p),
        log_pdf,
        shape,
        low=0,
    )


def inverse_gamma(shape: float) -> Untruncated:
    base = gamma(shape)
    return Untruncated(
        lambda x: base.sf(1 / x),
        lambda x: base.cdf(1 / x),
        lambda p: 1 / base.isf(p),
        lambda p: 1 / base.ppf(p),
        lambda x: base.log_pdf(1 / x) - 2 * np.log(x),
        1 / (shape - 1) if shape > 1 else None,
        low=0,
    )


def _verified(proposed: Numbers, rising: Function, target: Numbers) -> Numbers:
    """Return the x in [0, 1] at which `rising` equals `target`: `proposed` if that is right, or else by bisection."""
    x, goal = np.array(proposed, ndmin=1), np.array(target, ndmin=1)
    slack = 1e-7 * np.abs(goal)
    suspect = np.abs(rising(x) - goal) > slack
    if suspect.any():
        # Near 0 or 1, the proposed value may miss and yet be the closest floating-point number.
        step = 1e-15 * x[suspect] + 1e-300
        before = rising(np.maximum(x[suspect] - step, 0)) - slack[suspect]
        after = rising(np.minimum(x[suspect] + step, 1)) + slack[suspect]
        suspect[suspect] = (before > goal[suspect]) | (after < goal[suspect])
    if suspect.any():
        x[suspect] = _bisect(rising, goal[suspect])
    return x.reshape(np.shape(target))


def _bisect(rising: Function, goal: Numbers) -> Numbers:
    """Find where `rising` reaches `goal` in [0, 1], by bisecting the bits of a floating-point number.

    Positive doubles are ordered as their bit patterns are, so 62 halvings single out any one of them up to 1.
    """
    low, high = np.zeros(len(goal), np.int64), np.ones(len(goal)).view(np.int64)
    for _ in range(62):
        middle = (low + high) // 2
        reached = rising(middle.view(float)) >= goal
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return high.view(float)


def beta(a: float, b: float) -> Untruncated:
    def cdf(x: Numbers) -> Numbers:
        return sp.betainc(a, b, x)

    def sf(x: Numbers) -> Numbers:
        # betaincc takes ten times as long, so it is kept for where 1 − x would round x away.
        tiny = x < 1e-5
        above = np.array(sp.betainc(b, a, 1 - x))
        if np.any(tiny):
            above[tiny] = sp.betaincc(a, b, np.asarray(x)[tiny])
        return above

    return Untruncated(
        cdf,
        sf,
        # SciPy's inverses give NaN where the answer underflows, and can be far out, as at a shape of exactly 1000.
        lambda p: _verified(np.nan_to_num(sp.betaincinv(a, b, p)), cdf, p),
        lambda p: _verified(np.nan_to_num(sp.betainccinv(a, b, p), nan=1), lambda x: -sf(x), -p),
        lambda x: sp.xlogy(a - 1, x) + sp.xlog1py(b - 1, -x) - sp.betaln(a, b),
        a / (a + b),
        0,
        1,
    )


def triangle(mode: float) -> Untruncated:
    def cdf(x: Numbers, c: float) -> Numbers:
        return np.where(x < c, x**2 / max(c, 1e-300), 1 - (1 - x) ** 2 / max(1 - c, 1e-300))

    def ppf(p: Numbers, c: float) -> Numbers:
        return np.where(p < c, np.sqrt(p * c), 1 - np.sqrt((1 - p) * (1 - c)))

    return Untruncated(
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
