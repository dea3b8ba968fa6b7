"""Integrate by Sobol points: the fallback when many priors are hard at once, or power has a corner among them."""

from collections.abc import Callable

import numpy as np

from assurance.basics.arrays import Array
from assurance.engine.integration.quadrature import Estimate

_REPLICATES, _FIRST_STEP, _LARGEST_STEP = 12, 1 << 9, 1 << 14
_STANDARD_ERRORS = 4.5
"""The error is this many standard errors, about the two-sided 99.9% point of t for the number of replicates."""


class Sobol:
    """Estimate means over the unit cube from independently scrambled Sobol sequences with fixed seeds.

    `sums` takes a batch of points and returns the sum of each integrand over them.
    """

    def __init__(self, sums: Callable[[Array], list[float]], dimensions: int, most_points: float) -> None:
        from scipy.stats import qmc  # This import is slow, and seldom needed.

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
        """Estimate one integrand's mean, from the fewest points that meet the tolerance or else the most allowed."""
        stage = 0
        while True:
            if stage == len(self._means):
                self._double()
            means = self._means[stage][:, index]
            error = _STANDARD_ERRORS * float(means.std(ddof=1)) / _REPLICATES**0.5
            stage += 1
            if error <= tolerance or (stage == len(self._means) and 2 * self._count > self._most):
                return Estimate(float(means.mean()), error, by_sobol=True)
