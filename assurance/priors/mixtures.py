"""Approximate a distribution on the natural, log or logit scale by a mixture of normals, lognormals or betas."""

import math
from typing import Any, Literal

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers
from assurance.basics.errors import InputError
from assurance.priors.predictive import Normals

Component = Literal["normal", "lognormal", "beta"]
_USUAL_COMPONENTS = 4
_AIM, _PROMISE = 0.0015, 0.0048
"""The fit aims at the first of these errors in the distribution function, and never exceeds the second.

The rest of the documented 0.005 is left for the quadrature's error.
"""
_SCORES = 0.4 * np.sinh(np.linspace(-2.8, 2.8, 61))
"""The fit is judged at these normal scores. They crowd near the centre, as one precise trial gives a sharp peak."""


def _shapes(centre: Numbers, sd: Numbers) -> tuple[Numbers, Numbers]:
    """Return the two shapes of the beta distribution whose logit has roughly this centre and SD."""
    first, second = ((1 + np.exp(np.clip(sign * centre, -40, 40))) / sd**2 for sign in (1, -1))
    return np.clip(first, 1e-4, 1e12), np.clip(second, 1e-4, 1e12)


def _cdfs(family: Component, x: Array, centres: Array, sds: Array) -> Numbers:
    """Return the components' distribution functions at `x`, with a column for each component."""
    if family != "beta":
        return special.ndtr((x[:, None] - centres) / sds)
    # The probability is computed from the nearer end, because a proportion close to 1 has little precision.
    (first, second), upper = _shapes(centres, sds), x[:, None] > 0
    tail = special.betainc(
        np.where(upper, second, first), np.where(upper, first, second), special.expit(-abs(x))[:, None]
    )
    return np.where(upper, 1 - tail, tail)


class _Fitter:
    """Fit mixtures of one family to the distribution function of a target.

    A mixture is one vector: its centres, its log SDs and its log weights. The target's spread is the unit of length.
    """

    def __init__(self, target: Normals, family: Component) -> None:
        self.family = family
        self.x = target.quantiles(special.ndtr(_SCORES))
        self.wanted = target.cdf(self.x)
        low, self.centre, high = np.interp([-1, 0, 1], _SCORES, self.x)
        self.spread = (high - low) / 2
        # The tails get extra weight, because they decide how often a trial fails.
        self.stress = np.maximum(4 * self.wanted * (1 - self.wanted), 1e-3) ** -0.25

    def parts(self, mixture: Array) -> tuple[Array, Array, Array]:
        centres, log_sds, log_weights = mixture.reshape(3, -1)
        weights = np.exp(log_weights - log_weights.max())
        return (
            self.centre + self.spread * centres,
            self.spread * np.exp(np.clip(log_sds, -12, 12)),
            weights / weights.sum(),
        )

    def misses(self, mixture: Array) -> Array:
        centres, sds, weights = self.parts(mixture)
        misses: Array = _cdfs(self.family, self.x, centres, sds) @ weights - self.wanted
        return misses

    def worst(self, mixture: Array) -> float:
        return float(np.abs(self.misses(mixture)).max())

    def _slopes(self, mixture: Array) -> Array:
        (centres, sds, weights), step = self.parts(mixture), 1e-5
        here = _cdfs(self.family, self.x, centres, sds)
        by_centre = (_cdfs(self.family, self.x, centres + step * self.spread, sds) - here) / step
        by_sd = (_cdfs(self.family, self.x, centres, sds * (1 + step)) - here) / step
        return np.hstack([weights * slopes for slopes in (by_centre, by_sd, here - (here @ weights)[:, None])])

    def improved(self, mixture: Array, stress: Array) -> Array:
        """Improve a mixture by Levenberg-Marquardt steps, whose damping also keeps similar components together."""
        damping, misses = 1e-3, stress * self.misses(mixture)
        for _ in range(60):
            slopes = stress[:, None] * self._slopes(mixture)
            for _ in range(12):
                tried = mixture - np.linalg.solve(slopes.T @ slopes + damping * np.eye(len(mixture)), slopes.T @ misses)
                tried_misses = stress * self.misses(tried)
                if (gain := 1 - tried_misses @ tried_misses / (misses @ misses + 1e-300)) > 0:
                    break
                damping *= 6
            else:
                break
            mixture, misses, damping = tried, tried_misses, max(damping / 5, 1e-10)
            if gain < 0.003 or np.abs(misses).max() < _AIM / 10:
                break
        return mixture

    def nested(self, count: int, spacing: float = 0.8) -> Array:
        """Fit a mixture, starting from components that share a centre and differ in their SDs."""
        places = np.arange(count) - (count - 1) / 2
        return self.improved(np.concatenate([0 * places, spacing * places, 0 * places]), self.stress)

    def side_by_side(self, count: int) -> Array:
        places = np.arange(count) - (count - 1) / 2
        centres = np.interp(places, _SCORES, self.x - self.centre) / self.spread
        return self.improved(np.concatenate([centres, np.full(count, -0.6), -(places**2) / 2]), self.stress)

    def levelled(self, mixture: Array) -> Array:
        """Reduce a mixture's largest error in the distribution function, by Lawson's reweighting."""
        stress, tried = np.ones(len(self.x)), [mixture]
        for _ in range(12):
            stress = stress * (np.abs(self.misses(tried[-1])) / self.worst(tried[-1]) + 0.05) ** 0.5
            tried.append(self.improved(tried[-1], stress / stress.max()))
        return min(tried, key=self.worst)


def _tidy(value: float, unit: float) -> float:
    """Round a value to a decimal place that is between 1e-5 and 1e-4 of `unit`."""
    return round(float(value), 4 - math.floor(math.log10(unit))) + 0.0


def _component(family: Component, centre: float, sd: float) -> dict[str, Any]:
    if family == "beta":
        first, second = (_tidy(shape, min(shape, math.sqrt(shape))) for shape in _shapes(centre, sd))
        return {"family": family, "shape1": first, "shape2": second}
    prefix = "log_" if family == "lognormal" else ""
    return {"family": family, f"{prefix}mean": _tidy(centre, sd), f"{prefix}sd": _tidy(sd, sd)}


def _best(fitter: _Fitter) -> Array:
    tried = []
    for count in range(1, _USUAL_COMPONENTS + 1):
        tried.append(fitter.nested(count))
        if fitter.worst(tried[-1]) <= _AIM:
            return tried[-1]
    # More components are for a spike on a wide base, which very precise trials that agree can give.
    for count in range(_USUAL_COMPONENTS, 2 * _USUAL_COMPONENTS + 1):
        tried += [fitter.side_by_side(count), fitter.nested(count, 1.5)]
        for candidate in sorted(tried, key=fitter.worst)[:2]:
            best = candidate if fitter.worst(candidate) <= 2 * _AIM else fitter.levelled(candidate)
            if fitter.worst(best) <= _PROMISE:
                return best
    raise InputError(
        "heterogeneity",
        "With this heterogeneity, no mixture is close enough to what the trials predict. Check its scale, and choose "
        "a smaller one.",
    )


def approximate(target: Normals, family: Component) -> dict[str, Any]:
    """Return a mixture that matches `target` closely with as few components as it can, the heaviest first."""
    fitter = _Fitter(target, family)
    centres, sds, weights = fitter.parts(_best(fitter))
    order = [index for index in np.argsort(-weights) if weights[index] >= 1e-4]
    lighter = [round(float(weights[index]), 4) for index in order[1:]]
    return {
        "family": "mixture",
        "components": [_component(family, centres[index], sds[index]) for index in order],
        "weights": [round(1 - sum(lighter), 4), *lighter],
    }
