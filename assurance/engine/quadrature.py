"""Adaptive integration over several priors at once.

Each prior is an axis, integrated in its normal score z (x = F⁻¹(Φ(z))) by a ladder of ever finer rules. An equally
spaced rule in z converges geometrically, whatever the prior's tails or bounds. A grid is one rung on each axis, and
its surplus is what it adds to the coarser grids. The integral is the sum of surpluses; the grid with the largest is
refined next, and those not yet refined make the error (Gerstner and Griebel, 2003).
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.arrays import Array

Levels = tuple[int, ...]
REACH = 6.0
TAIL_ERROR = 1e-7
"""Covers the probability beyond ±REACH, and the error of the power formulas themselves."""


class Rule(NamedTuple):
    """Nodes as the probability below and above each, and their weights."""

    below: Array
    above: Array
    weights: Array


class Estimate(NamedTuple):
    value: float
    error: float


_GAUSS_NODES = (1, 3, 7)
COARSEST = -len(_GAUSS_NODES) + 1


@cache
def rule(rung: int, gauss: bool = False) -> Rule:
    """Nodes 2^-rung apart. With `gauss`, the rungs up to 0 are short Gauss-Hermite rules instead."""
    if gauss and rung <= 0:
        z, weights = np.polynomial.hermite_e.hermegauss(_GAUSS_NODES[rung - COARSEST])
    else:
        z = np.linspace(-REACH, REACH, int(2 * REACH) * 2**rung + 1)
        weights = np.exp(-(z**2) / 2)
    return Rule(special.ndtr(z), special.ndtr(-z), weights / weights.sum())


def _step(levels: Levels, axis: int, by: int) -> Levels:
    return (*levels[:axis], levels[axis] + by, *levels[axis + 1 :])


def integrate(
    grid_sum: Callable[[Levels], float],
    grid_work: Callable[[Levels], float],
    start: Sequence[Levels],
    *,
    tolerance: float,
    budget: float,
    kinked: bool,
    safety: float,
) -> Estimate:
    """Refine from the grids in `start` until the error is within `tolerance`, or the `budget` of work is spent.

    `grid_sum` should remember its answers. `kinked` says that the integrand may have corners that no axis is split at.
    The error is `safety` times the unrefined surpluses, which can cancel among themselves.
    """
    surplus: dict[Levels, float] = {}
    doubt: dict[Levels, float] = {}
    axes = range(len(start[0]))

    def before(levels: Levels) -> list[Levels]:
        return [_step(levels, axis, -1) for axis in axes if levels[axis]]

    def include(levels: Levels) -> None:
        nonlocal budget
        if levels in surplus:
            return
        for earlier in before(levels):
            include(earlier)
        budget -= grid_work(levels)
        corners = product(*((level, level - 1) if level else (0,) for level in levels))
        surplus[levels] = math.fsum((-1) ** (sum(levels) - sum(corner)) * grid_sum(corner) for corner in corners)
        # A surplus can be small by chance, so it is not trusted to fall faster than the rule converges.
        previous = max((abs(surplus[_step(levels, a, -1)]) for a in axes if levels[a] > 1), default=0.0)
        doubt[levels] = max(abs(surplus[levels]), previous / 4 if kinked else previous * min(previous, 1e-3))

    def refine(levels: Levels) -> None:
        """Add the next grid along each axis, but one that mixes three axes only if its other parents mattered too."""
        del doubt[levels]
        for axis in axes:
            following = _step(levels, axis, 1)
            beside = [earlier for earlier in before(following) if earlier != levels]
            if len(beside) < 2 or all(earlier in surplus and earlier not in doubt for earlier in beside):
                include(following)

    for levels in start:
        include(levels)
    doubt[(0,) * len(axes)] = math.inf
    while safety * sum(doubt.values()) > tolerance:
        worst = max(doubt, key=doubt.__getitem__)
        if any(worst) and 2 * grid_work(worst) > budget:
            break
        refine(worst)
    return Estimate(math.fsum(surplus.values()), safety * sum(doubt.values()))
