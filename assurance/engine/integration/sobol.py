"""Integration by Sobol points: the fallback when many priors are hard at once, or power has a corner among them."""

from collections.abc import Callable

import numpy as np

from assurance.basics.arrays import Array
from assurance.engine.integration.quadrature import Estimate

_REPLICATES, _FIRST_STEP, _LARGEST_STEP = 12, 1 << 9, 1 << 14
_STANDARD_ERRORS = 4.5
"""About the 99.9% point of t for that many replicates."""


class Sobol:
    """The mean of `function` over the unit cube, from independent scramblings with fixed seeds."""

    def __init__(self, function: Callable[[Array], Array], dimensions: int, most_points: float) -> None:
        from scipy.stats import qmc  # Slow to import, and seldom needed.

        self._function, self._most = function, most_points / _REPLICATES
        self._sequences = [qmc.Sobol(dimensions, rng=seed) for seed in range(_REPLICATES)]
        self._sums, self._count = np.zeros(_REPLICATES), 0
        self._estimates: list[Estimate] = []

    def __call__(self, tolerance: float) -> Estimate:
        while not self._estimates or (self._estimates[-1].error > tolerance and 2 * self._count <= self._most):
            step = min(max(self._count, _FIRST_STEP), _LARGEST_STEP)
            for _ in range(max(1, self._count // step)):
                self._sums += [self._function(sequence.random(step).T + 2**-31).sum() for sequence in self._sequences]
                self._count += step
            means = self._sums / self._count
            self._estimates.append(
                Estimate(float(means.mean()), _STANDARD_ERRORS * float(means.std(ddof=1) / _REPLICATES**0.5))
            )
        return next((estimate for estimate in self._estimates if estimate.error <= tolerance), self._estimates[-1])
