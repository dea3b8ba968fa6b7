"""Integration by Sobol points: the fallback when many priors are hard at once, or power has a corner among them."""

from collections.abc import Callable

import numpy as np

from assurance.basics.arrays import Array
from assurance.engine.integration.quadrature import Estimate

_REPLICATES, _FIRST_STEP, _LARGEST_STEP = 12, 1 << 9, 1 << 14
_STANDARD_ERRORS = 4.5
"""About the 99.9% point of t for that many replicates."""


class Sobol:
    """Means over the unit cube, from independent scramblings with fixed seeds. `sums` adds up each of its functions."""

    def __init__(self, sums: Callable[[Array], list[float]], dimensions: int, most_points: float) -> None:
        from scipy.stats import qmc  # Slow to import, and seldom needed.

        self._sums, self._most = sums, most_points / _REPLICATES
        self._sequences = [qmc.Sobol(dimensions, rng=seed) for seed in range(_REPLICATES)]
        self._totals, self._count = np.zeros((_REPLICATES, 1)), 0
        self._means: list[Array] = []

    def _double(self) -> None:
        step = min(max(self._count, _FIRST_STEP), _LARGEST_STEP)
        for _ in range(max(1, self._count // step)):
            self._totals = self._totals + [self._sums(sequence.random(step).T + 2**-31) for sequence in self._sequences]
            self._count += step
        self._means.append(self._totals / self._count)

    def estimate(self, index: int, tolerance: float) -> Estimate:
        """Of one function, from the fewest points that meet the tolerance."""
        stage = 0
        while True:
            if stage == len(self._means):
                self._double()
            means = self._means[stage][:, index]
            error = _STANDARD_ERRORS * float(means.std(ddof=1)) / _REPLICATES**0.5
            stage += 1
            if error <= tolerance or (stage == len(self._means) and 2 * self._count > self._most):
                return Estimate(float(means.mean()), error, by_sobol=True)
