"""Compute the meta-analytic predictive distribution of a new trial's parameter, given earlier trials, by quadrature.

Each trial's parameter is N(μ, τ²), τ is half-normal, and μ is normal about 0 or flat (Neuenschwander, Capkun-Niggli,
Branson and Spiegelhalter, Clinical Trials 2010). Everything here is on that scale: logit, log or the estimates' own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers

_TAU_NODES = 24
_NEGLIGIBLE = 12
"""Values of τ are left out when their log posterior density is this far below its maximum."""


@dataclass(frozen=True)
class Normals:
    """A distribution is represented as a mixture of many normals, one for each quadrature node."""

    weights: Array
    means: Array
    sds: Array

    def cdf(self, x: Array) -> Array:
        probabilities: Array = special.ndtr((x[:, None] - self.means) / self.sds) @ self.weights
        return probabilities

    def quantiles(self, probabilities: Array) -> Array:
        """Interpolate the mixture's quantiles, to about a thousandth of its spread."""
        centre, finest = self.weights @ self.means, np.exp(self.weights @ np.log(self.sds)) / 8
        widest = np.max(np.abs(self.means - centre) + 5 * self.sds)
        x = centre + finest * np.sinh(np.linspace(-1, 1, 41) * np.arcsinh(widest / finest))
        for wanted in (np.linspace(-4, 4, 41), special.ndtri(probabilities)):
            x = np.interp(wanted, special.ndtri(np.clip(self.cdf(x), 1e-15, 1 - 1e-15)), x)
        return x


class Posterior(NamedTuple):
    pooled: Normals
    """This is the posterior distribution of μ, the mean across trials."""
    predictive: Normals
    given_tau: Normals
    """This is the posterior of μ as one normal for each of `taus`, with the probability of that τ as its weight."""
    taus: Array


def _tau_rule(log_evidence: Callable[[Array], Array], scale: float, finest: float, widest: float) -> Array:
    """Return nodes that cover the posterior of τ, equally spaced in asinh(τ/finest), which is smooth at τ = 0."""
    low, high = 0.0, math.asinh(widest / finest)
    for _ in range(12):
        step = (high - low) / _TAU_NODES
        stretched = low + step * (np.arange(_TAU_NODES) + 0.5)
        tau = finest * np.sinh(stretched)
        log_weights = log_evidence(tau) + _log_tau_weights(tau, scale, finest)
        kept = stretched[log_weights > log_weights.max() - _NEGLIGIBLE]
        if len(kept) >= 0.7 * _TAU_NODES:
            break
        low, high = max(kept[0] - step, 0), kept[-1] + step
    return tau


def _log_tau_weights(tau: Array, scale: float, finest: float) -> Numbers:
    return np.log(np.hypot(tau, finest)) - (tau / scale) ** 2 / 2


def _given_tau(estimates: Array, ses: Array, tau: Array, precision: float) -> tuple[Array, Array, Array]:
    """Return the posterior mean and SD of μ, and the log marginal likelihood, at each τ for normal estimates."""
    weights = 1 / (ses**2 + tau[:, None] ** 2)
    total = weights.sum(axis=1) + precision
    mean = weights @ estimates / total
    misfit = (weights * (estimates - mean[:, None]) ** 2).sum(axis=1) + precision * mean**2
    return mean, total**-0.5, (np.log(weights).sum(axis=1) - np.log(total) - misfit) / 2


def _reach(estimates: Array, ses: Array, scale: float, precision: float) -> tuple[float, float]:
    """Return the smallest τ that matters, and a τ beyond its posterior even if the data conflict with the priors."""
    distance = np.linalg.norm(estimates - (0 if precision else estimates.mean()))
    return min(scale, float(np.sum(ses**-2.0)) ** -0.5), 6 * scale + 2 * math.sqrt(scale * distance)


def from_estimates(estimates: Array, ses: Array, scale: float, mean_sd: float | None) -> Posterior:
    precision = mean_sd**-2 if mean_sd else 0.0
    finest, widest = _reach(estimates, ses, scale, precision)
    tau = _tau_rule(lambda tau: _given_tau(estimates, ses, tau, precision)[2], scale, finest, widest)
    mean, sd, log_evidence = _given_tau(estimates, ses, tau, precision)
    weights = special.softmax(log_evidence + _log_tau_weights(tau, scale, finest))
    pooled = Normals(weights, mean, sd)
    return Posterior(pooled, Normals(weights, mean, np.hypot(sd, tau)), pooled, tau)


def _sinh_rule(reach: float, count: int) -> tuple[Array, Array]:
    """Return nodes, in SDs from a mode, with their spacing. They are dense at the centre but reach far out."""
    steps, step = np.linspace(-reach, reach, count, retstep=True)
    return np.sinh(steps), step * np.cosh(steps)


class _Arms:
    """Each earlier trial gives a binomial count, and its parameter is the logit of its true proportion."""

    def __init__(self, responders: Array, sizes: Array, precision: float) -> None:
        (self.responders, self.sizes), self.repeats = np.unique([responders, sizes], axis=1, return_counts=True)
        self.precision = precision
        self.logits = np.log((responders + 0.5) / (sizes - responders + 0.5))
        self.ses = np.sqrt(1 / (responders + 0.5) + 1 / (sizes - responders + 0.5))

    def _modes(self, mu: Array, tau: Array) -> tuple[Array, Array]:
        """Find each arm's most probable logit and its SD, by Newton's method with damped steps."""
        r, n = self.responders, self.sizes
        information = (r + 0.5) * (n - r + 0.5) / (n + 1)
        logit = (information * special.logit((r + 0.5) / (n + 1)) + mu / tau**2) / (information + tau**-2)
        for _ in range(100):
            p = special.expit(logit)
            curvature = n * p * (1 - p) + tau**-2
            step = (r - n * p - (logit - mu) / tau**2) / curvature
            logit += np.sign(step) * np.log1p(np.abs(step))
            if np.max(step**2 * curvature) < 1e-4:
                break
        return logit, curvature**-0.5

    def log_density(self, mu: Array, tau: Array) -> Array:
        """Return the log density of the data and μ, with each arm's logit integrated out. `mu` has a row per τ."""
        nodes, spacing = _sinh_rule(2.8, 25)
        rows = []
        # Taking a few values of τ at a time keeps the memory bounded when there are many arms.
        for part in np.array_split(np.arange(len(tau)), min(len(tau), 1 + mu.size * len(self.sizes) // 10_000)):
            centre, spread = mu[part, :, None], tau[part, None, None]
            mode, sd = self._modes(centre, spread)
            logit = mode + sd * nodes[:, None, None, None]
            log_one_plus_odds = np.maximum(logit, 0) + np.log1p(np.exp(-np.abs(logit)))
            terms = self.responders * logit - self.sizes * log_one_plus_odds - ((logit - centre) / spread) ** 2 / 2
            top = terms.max(axis=0)
            rows.append((top + np.log(np.tensordot(spacing, np.exp(terms - top), 1) * sd / spread)) @ self.repeats)
        density: Array = np.concatenate(rows) - self.precision * mu**2 / 2
        return density

    def given_tau(self, tau: Array) -> tuple[Array, Array, Array]:
        """Approximate the mode and SD of μ, and the log marginal likelihood, at each τ by fitting parabolas."""
        mode, sd, _ = _given_tau(self.logits, self.ses, tau, self.precision)
        for _ in range(60):
            left, middle, right = self.log_density(mode[:, None] + sd[:, None] * [-1, 0, 1], tau).T
            bend = np.maximum(2 * middle - left - right, 0.1)
            step = (right - left) / (2 * bend)
            mode, sd = mode + sd * np.arcsinh(step), sd * bend**-0.35
            if np.abs(step).max() < 0.3 and np.abs(np.log(bend)).max() < 0.5:
                break
        return mode, sd, middle + np.log(sd)


def from_arms(responders: Array, sizes: Array, scale: float, mean_sd: float | None) -> Posterior:
    arms = _Arms(responders, sizes, mean_sd**-2 if mean_sd else 0.0)
    finest, widest = _reach(arms.logits, arms.ses, scale, arms.precision)
    tau = _tau_rule(lambda tau: arms.given_tau(tau)[2], scale, finest, widest)
    mode, sd, _ = arms.given_tau(tau)
    nodes, spacing = _sinh_rule(3.1, 45)
    mu, widths = mode[:, None] + sd[:, None] * nodes, sd[:, None] * spacing
    weights = special.softmax(
        arms.log_density(mu, tau) + np.log(widths) + _log_tau_weights(tau, scale, finest)[:, None]
    )
    kept = weights > 1e-9
    # Each node is spread over its cell, or the distribution function would be a staircase where τ is small.
    cells, predictive = widths / 2, np.maximum(tau[:, None], widths / 2)
    pooled, new = (Normals(weights[kept], mu[kept], sds[kept]) for sds in (cells, predictive))
    shares = (weights + 1e-300) / (weights + 1e-300).sum(axis=1, keepdims=True)
    mean = (shares * mu).sum(axis=1)
    spread = np.sqrt((shares * (mu - mean[:, None]) ** 2).sum(axis=1))
    return Posterior(pooled, new, Normals(weights.sum(axis=1), mean, spread), tau)
