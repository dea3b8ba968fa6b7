"""Integrate adaptively over several priors at once.

Each prior is an axis, integrated in its normal score z (x = F⁻¹(Φ(z))) by a ladder of ever finer rules. An equally
spaced rule in z converges geometrically, whatever the prior's tails or bounds. A grid is one rung on each axis, and
its surplus is what it adds to the coarser grids. The integral is the sum of surpluses; the grid with the largest is
refined next, and those not yet refined make the error (Gerstner and Griebel, 2003).
"""

import math
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Array

Levels = tuple[int, ...]
FEW_AXES = 3
_SAFETY = 3
"""The error is this multiple of the unrefined surpluses, because errors can cancel within each surplus."""
REACH = 6.0
UNREACHED = 2e-9
"""A standard normal has this probability beyond ±REACH."""
TAIL_ERROR = 1e-7
"""This allowance covers the probability beyond the grids' reach, and the error of the power formulas themselves."""


class Rule(NamedTuple):
    """A quadrature rule gives each node as the probabilities below and above it, with a weight."""

    below: Array
    above: Array
    weights: Array


class Estimate(NamedTuple):
    value: float
    error: float
    by_sobol: bool = False
    """If set, some of the estimate came from Sobol points instead of grids."""

    def over(self, divisor: float) -> "Estimate":
        return self._replace(value=self.value / divisor, error=self.error / divisor)


_GAUSS_NODES = (1, 3, 7)
COARSEST = -len(_GAUSS_NODES) + 1


@cache
def rule(rung: int, gauss: bool = False) -> Rule:
    """Return the rule with nodes 2^-rung apart in z. With `gauss`, rungs up to 0 are short Gauss-Hermite rules."""
    if gauss and rung <= 0:
        z, weights = np.polynomial.hermite_e.hermegauss(_GAUSS_NODES[rung - COARSEST])
    else:
        z = np.linspace(-REACH, REACH, int(2 * REACH) * 2**rung + 1)
        weights = np.exp(-(z**2) / 2)
    return Rule(special.ndtr(z), special.ndtr(-z), weights / weights.sum())


def _step(levels: Levels, axis: int, by: int) -> Levels:
    return (*levels[:axis], levels[axis] + by, *levels[axis + 1 :])


@cache
def _before(levels: Levels) -> tuple[Levels, ...]:
    return tuple(_step(levels, axis, -1) for axis, level in enumerate(levels) if level)


@cache
def _corners(levels: Levels) -> tuple[tuple[int, Levels], ...]:
    """Return the grids whose signed sums make up the surplus of the grid `levels`, each with its sign."""
    corners = product(*((level, level - 1) if level else (0,) for level in levels))
    return tuple(((-1) ** (sum(levels) - sum(corner)), corner) for corner in corners)


def _with_coarser(grids: Iterable[Levels], known: Container[Levels]) -> list[Levels]:
    """List the given grids and all coarser ones that are not yet known, each after every grid that it builds on."""
    found: dict[Levels, None] = {}

    def visit(levels: Levels) -> None:
        if levels not in known and levels not in found:
            for coarser in _before(levels):
                visit(coarser)
            found[levels] = None

    for levels in grids:
        visit(levels)
    return list(found)


def integrate(
    grid_sums: Callable[[Sequence[Levels]], Sequence[float]],
    grid_work: Callable[[Levels], float],
    start: Sequence[Levels],
    *,
    tolerance: float,
    budget: float,
    kinked: bool,
) -> Estimate:
    """Refine from the grids in `start` until the error is within `tolerance`, or the `budget` of work is spent.

    `kinked` says that the integrand may have corners that no axis is split at.
    """
    sums: dict[Levels, float] = {}
    surplus: dict[Levels, float] = {}
    errors: dict[Levels, float] = {}
    axes = range(len(start[0]))

    def include(grids: Sequence[Levels]) -> float:
        """Add these grids, and any coarser ones that they need, to the integral. Return the work that it took."""
        new = _with_coarser(grids, sums)
        sums.update(zip(new, grid_sums(new), strict=True))
        for levels in new:
            assess(levels)
        return sum(map(grid_work, new))

    def assess(levels: Levels) -> None:
        surplus[levels] = math.fsum([sign * sums[corner] for sign, corner in _corners(levels)])
        # A surplus can be small by chance, so it is not trusted to fall faster than the rule converges.
        previous = max((abs(surplus[_step(levels, a, -1)]) for a in axes if levels[a] > 1), default=0.0)
        # Along a single axis, a corner or a step in the far tail converges slowest; across several, errors average out.
        alone = sum(map(bool, levels)) == 1
        rate = (1 / 4 if alone else 1 / 32) if kinked else (1 / 64 if alone else min(previous, 1e-3))
        errors[levels] = max(abs(surplus[levels]), previous * rate)

    def finer(levels: Levels) -> list[Levels]:
        """Return the grids that refine the grid `levels`.

        With few axes these include diagonal steps, because power often depends on a ratio or sum of parameters, and
        only a diagonal step shows the error in that. With many axes, each step goes along one axis, and a grid mixes
        three axes only if all the grids just coarser than it were refined too.
        """
        if len(axes) <= FEW_AXES:
            return list(product(*((level, level + 1) for level in levels)))[1:]
        steps = (_step(levels, axis, 1) for axis in axes)
        return [s for s in steps if len(_before(s)) < 3 or all(b in surplus and b not in errors for b in _before(s))]

    budget -= include(start)
    del errors[(0,) * len(axes)]
    while _SAFETY * sum(errors.values()) > tolerance:
        worst = max(errors, key=errors.__getitem__)
        held, following = errors.pop(worst), finer(worst)
        if sum(grid_work(levels) for levels in following if levels not in surplus) > budget:
            errors[worst] = held
            break
        budget -= include(following)
    return Estimate(math.fsum(surplus.values()), _SAFETY * sum(errors.values()))
