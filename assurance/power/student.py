"""Power of t-tests.

With S the sample SD over the true SD, P(T > t) = E Φ(ncp - t·S). A short sum over S is many times
faster than the noncentral t, and extends to the exact power of two one-sided tests.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers
from assurance.design.hypothesis import Trial
from assurance.power.normal import combine

_TAIL = 1e-11
_MOST_NODES = 128


def t_power(difference: Numbers, se: Numbers, df: Numbers, trial: Trial, *, pooled: bool) -> Numbers:
    hypothesis = trial.hypothesis
    alpha = hypothesis.tails[0].alpha
    t = -np.where(trial.takes_normal_quantile(df), special.ndtri(alpha), special.stdtrit(df, alpha))
    ncps = [tail.sign * (difference - tail.null) / se for tail in hypothesis.tails]
    if hypothesis.needs_both and pooled:
        low, high = hypothesis.boundaries
        with np.errstate(divide="ignore"):
            widest = (high - low) / se / (2 * np.abs(t))
        if np.any(widest < _sd_range(df)[1]):
            return _both_reject(ncps, widest, float(t), df)
    return combine([upper_tail(t, df, ncp) for ncp in ncps], hypothesis)


def upper_tail(t: Numbers, df: Numbers, ncp: Numbers) -> Numbers:
    """P(T > t) for a noncentral t, to about 1e-9."""
    slope = float(np.max(np.abs(t) / np.sqrt(2 * df)))
    if np.min(df) >= 16 and slope <= 1:
        nodes = _nearly_normal_sd(df, 3 + math.ceil(10 * slope + 12 / np.min(df) ** 0.5))
        if slope <= 0.4 and np.size(ncp) > 2000:
            return _gram_charlier(t, ncp, nodes)
    else:
        low, high = _sd_range(df)
        count = _nodes_for(float(np.max(np.abs(t) * (high - low))))
        if count > _MOST_NODES:
            return _noncentral(t, df, ncp)
        nodes = _sd_between(df, low, high, count)
    return sum(weight * special.ndtr(ncp - t * s) for s, weight in nodes)


def _gram_charlier(t: Numbers, ncp: Numbers, nodes: list[tuple[Numbers, Numbers]]) -> Numbers:
    """The sum over `nodes` as one Φ and a short Hermite series, which is quicker for many points."""
    s, weights = map(np.array, zip(*nodes, strict=True))
    mean = (weights * s).sum(axis=0)
    variance = t**2 * (weights * (s - mean) ** 2).sum(axis=0)
    y, share = t * (s - mean) / np.sqrt(1 + variance), variance / (1 + variance)
    terms = [np.ones_like(y), y]
    for order in range(2, 14):
        terms.append((y * terms[-1] - share * terms[-2]) / order)
    series = [(weights * term).sum(axis=0) for term in terms[1:]]
    while len(series) > 3 and np.max(np.abs(series[-1])) * math.sqrt(math.factorial(len(series))) < 2e-9:
        series.pop()
    x = np.clip((ncp - t * mean) / np.sqrt(1 + variance), -9, 9)
    correction = np.polynomial.hermite_e.hermeval(x, np.array(series), tensor=False)
    return special.ndtr(x) - np.exp(-x * x / 2) * correction / math.sqrt(2 * math.pi)


def _both_reject(ncps: list[Numbers], widest: Numbers, t: float, df: float) -> Numbers:
    """Phillips (1990): both tests can reject only while S is below `widest`."""
    low, high = _sd_range(df)
    top = np.clip(widest, low, high)
    # Only where t·S is within 7 of the smaller noncentrality is the chance neither 0 nor 1.
    nearer = np.minimum(*ncps)
    if t * (high - low) > 14:
        low, top = np.clip((nearer - 7) / t, low, top), np.clip((nearer + 7) / t, low, top)
    certain = special.gammainc(df / 2, df / 2 * low**2)
    nodes = _sd_between(df, low, top, _nodes_for(min(14, float(t * np.max(top - low)))))
    return certain + sum(w * (special.ndtr(ncps[0] - t * s) - special.ndtr(t * s - ncps[1])) for s, w in nodes)


def _noncentral(t: Numbers, df: Numbers, ncp: Numbers) -> Numbers:
    # nctdtr gives NaN far out in a tail and for a huge ncp; in both, T is ncp / S to the precision needed.
    limit = special.gammainc(df / 2, df / 2 * np.clip(ncp / t, 0, 1e6) ** 2)
    tail = 1 - special.nctdtr(df, np.clip(ncp, -40, 2e4), t)
    return np.where(np.isnan(tail) | (ncp > 2e4), limit, tail)


def _sd_range(df: Numbers) -> tuple[Numbers, Numbers]:
    half = df / 2
    return np.sqrt(special.gammaincinv(half, _TAIL) / half), np.sqrt(special.gammainccinv(half, _TAIL) / half)


def _nodes_for(span: float) -> int:
    """Nodes that resolve the density of S and a Φ whose argument runs over `span`."""
    return 32 + 4 * math.ceil(span / 3)


def _log_density(s: Numbers, df: Numbers) -> Numbers:
    """Of ln S, up to a constant."""
    return df * (np.log(s) - (s - 1) * (s + 1) / 2)


def _nearly_normal_sd(df: Numbers, count: int) -> list[tuple[Numbers, Numbers]]:
    """Gauss-Hermite in S^(2/3), which is close to normal (Wilson and Hilferty, 1931), reweighted to be exact."""
    z, weights = _gauss(count, hermite=True)
    z, weights = (a.reshape(-1, *[1] * np.ndim(df)) for a in (z, weights))
    spread = 2 / (9 * df)
    root = np.maximum(1 - spread + z * np.sqrt(spread), 1e-3)
    s = root**1.5
    weights = weights * np.exp(z**2 / 2 + _log_density(s, df)) / root
    return list(zip(s, weights / weights.sum(axis=0), strict=True))


def _sd_between(df: Numbers, low: Numbers, high: Numbers, count: int) -> list[tuple[Numbers, Numbers]]:
    """Gauss-Legendre in √S, in which the density is smooth at zero for fractional df too."""
    x, weights = _gauss(count, hermite=False)
    x, weights = (a.reshape(-1, *[1] * np.ndim(low + high)) for a in (x, weights))
    start, half = np.sqrt(low), (np.sqrt(high) - np.sqrt(low)) / 2
    root = start + half * (x + 1)
    a = df / 2
    # a·ln a - a - ln Γ(a), by Stirling's series where the direct form would cancel.
    constant = np.where(a > 1e3, np.log(a / (2 * np.pi)) / 2 - 1 / (12 * a), a * np.log(a) - a - special.gammaln(a))
    density = 4 * np.exp(constant + _log_density(root**2, df)) / root
    return list(zip(root**2, weights * half * density, strict=True))


@cache
def _gauss(count: int, *, hermite: bool) -> tuple[Array, Array]:
    return (np.polynomial.hermite_e.hermegauss if hermite else np.polynomial.legendre.leggauss)(count)
