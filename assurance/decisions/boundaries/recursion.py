"""Compute the probability of crossing each bound, by the recursion of Armitage, McPherson and Rowe (1969).

Z minus its mean is a standardised Brownian motion, so any means can be handled by moving the bounds. The trials that
are still running after a look are held as probability masses at Gauss-Legendre nodes between that look's bounds.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr

from assurance.basics.arrays import Array, Numbers
from assurance.decisions.boundaries.bounds import Bounds, Stops

CELLS_AT_ONCE = 60_000
_LARGEST_MEAN = 1e12
_NEGLIGIBLE = 1e-150
"""Smaller numbers are kept out of products, because arithmetic that underflows is many times slower."""
FARTHEST = 26.0
"""The normal density is negligible beyond this many standard deviations."""


@dataclass(frozen=True)
class Accuracy:
    """These settings decide how many quadrature nodes the recursion uses, and how far out they lie."""

    reach: float
    """The nodes cover this many standard deviations of Z on each side of its mean."""
    density: float
    """The narrowest feature of the integrand gets this many nodes per standard deviation."""
    spare: float
    """Every look gets this many extra nodes."""

    def nodes(self, width: float, before: float, fraction: float, after: float) -> int:
        """Return the number of nodes for an interval of Z at the look at `fraction`.

        The nearer the looks `before` and `after` it are, the more nodes it needs.
        """
        sharpness = math.sqrt(fraction / (fraction - before) + fraction / (after - fraction))
        return 2 * math.ceil((self.density * width * sharpness + self.spare) / 2)


FINE = Accuracy(reach=7.5, density=1.42, spare=5)
"""These settings give probabilities to within 1e-9."""
ROUGH = Accuracy(reach=4.7, density=1.2, spare=2.5)
"""These settings give probabilities to within about 1e-5."""


@cache
def _legendre(count: int) -> tuple[Array, Array]:
    """Return the Gauss-Legendre nodes and weights on (0, 1), as columns.

    Golub and Welsch's eigenvalue method, used here, is ten times quicker than `leggauss`.
    """
    k = np.arange(1, count)
    nodes, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4 * k * k - 1), -1))
    return (nodes[:, None] + 1) / 2, vectors[0][:, None] ** 2


@dataclass(frozen=True)
class Running:
    """The trials that have not stopped by `fraction` are held as probability masses at values of Z minus its mean.

    Both arrays have the shape (nodes, points).
    """

    fraction: float
    values: Array
    masses: Array

    @staticmethod
    def at_start() -> "Running":
        return Running(0.0, np.zeros((1, 1)), np.ones((1, 1)))

    def _step(self, fraction: Numbers) -> tuple[Array, Numbers]:
        """Return the conditional mean and SD of the centred Z at a later `fraction`, given each node."""
        return self.values * np.sqrt(self.fraction / fraction), np.sqrt(1 - self.fraction / fraction)

    def above(self, fraction: Numbers, bound: Array | float) -> Array:
        """Return the probability that the trial reaches `fraction` with its centred Z above `bound`."""
        centres, sd = self._step(fraction)
        return (self.masses * ndtr((centres - bound) / sd)).sum(axis=0)

    def below(self, fraction: Numbers, bound: Array | float) -> Array:
        centres, sd = self._step(fraction)
        return (self.masses * ndtr((bound - centres) / sd)).sum(axis=0)

    def between(self, fraction: float, low: Array, high: Array) -> Array:
        centres, sd = self._step(fraction)
        # The difference is taken in whichever tail keeps both terms small.
        side = np.where(low > -high, -1 / sd, 1 / sd)
        chances = ndtr((high - centres) * side) - ndtr((low - centres) * side)
        return (self.masses * np.abs(chances)).sum(axis=0)

    def advance(self, fraction: float, low: Array | float, high: Array | float, nodes: int) -> "Running":
        """Return the trials that reach `fraction` with their centred Z between two finite limits."""
        centres, sd = self._step(fraction)
        places, weights = _legendre(nodes)
        values = low + (high - low) * places
        scale = 1 / (sd * math.sqrt(2))
        kernel = (values * scale)[:, None] - centres * scale
        kernel *= kernel
        np.minimum(kernel, -math.log(_NEGLIGIBLE), out=kernel)
        np.exp(np.negative(kernel, out=kernel), out=kernel)
        density = np.einsum("ijp,jp->ip", kernel, self.masses) * (scale / math.sqrt(math.pi))
        masses = density * weights * (high - low)
        return Running(fraction, values, masses * (masses > _NEGLIGIBLE))


def stopping(bounds: Bounds, means: Array, accuracy: Accuracy = FINE) -> Stops:
    """Return the probabilities of stopping and continuing at each analysis, given the mean of Z at each.

    `means` has the shape (analyses, *points).
    """
    means = np.asarray(means, dtype=float)
    columns = np.clip(means.reshape(len(bounds.fractions), -1), -_LARGEST_MEAN, _LARGEST_MEAN)
    nodes = _nodes_by_look(bounds, accuracy)
    most = max(nodes.values(), default=1)
    block = max(1, CELLS_AT_ONCE // (most * most if len(nodes) > 1 else 4 * most))
    chances = np.zeros((3, *columns.shape))
    for start in range(0, columns.shape[1], block):
        part = slice(start, start + block)
        _fill(Stops(*chances[:, :, part]), bounds, columns[:, part], nodes, accuracy.reach)
    return Stops(*np.minimum(chances, 1.0).reshape(3, *means.shape))


def _nodes_by_look(bounds: Bounds, accuracy: Accuracy) -> dict[int, int]:
    """Return the number of nodes for each interim look that can stop the trial."""
    widths = [high - low for low, high in zip(bounds.lower, bounds.efficacy, strict=True)]
    looks = [k for k in range(len(widths) - 1) if bounds.lower[k] > -math.inf or bounds.efficacy[k] < math.inf]
    times = [0.0, *(bounds.fractions[k] for k in looks), 1.0]
    return {k: accuracy.nodes(min(widths[k], 2 * accuracy.reach), *times[i : i + 3]) for i, k in enumerate(looks)}


def _fill(stops: Stops, bounds: Bounds, means: Array, nodes: dict[int, int], reach: float) -> None:
    running = Running.at_start()
    for k, (fraction, lower, upper) in enumerate(zip(bounds.fractions, bounds.lower, bounds.efficacy, strict=True)):
        low, high = lower - means[k], upper - means[k]
        if upper < math.inf:
            stops.upper[k] = running.above(fraction, high)
        if lower > -math.inf:
            stops.lower[k] = running.below(fraction, low)
        if k == len(means) - 1:
            stops.onward[k] = running.between(fraction, low, high) if bounds.two_sided else running.below(1.0, high)
            return
        if k in nodes:
            running = running.advance(fraction, *window(low, high, reach), nodes[k])
        stops.onward[k] = running.masses.sum(axis=0)


def window(low: Array, high: Array, reach: float) -> tuple[Array, Array]:
    """Narrow an interval to the part that holds nearly all of its normal probability, however small that is."""
    nearest = np.clip(0.0, low, high)
    radius = np.minimum(np.hypot(nearest, reach), FARTHEST)
    return np.clip(low, -radius, radius), np.clip(high, -radius, radius)
