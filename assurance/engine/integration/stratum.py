"""Averages over a prior without mixtures, in which every parameter is continuous or discrete throughout."""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array, Numbers, Values
from assurance.engine.integration import quadrature
from assurance.engine.integration.axes import BLOCK, Axis, Layout, lay_out, step_size
from assurance.engine.integration.corners import cut_at_corner
from assurance.engine.integration.meter import Meter
from assurance.engine.integration.quadrature import FEW_AXES, Estimate, Levels, Rule
from assurance.engine.integration.sobol import Sobol
from assurance.priors.belief import Belief, Cloud
from assurance.procedures.declaration import Procedure

Integrand = Callable[[Values], Numbers]
Average = Callable[[float], Estimate]
"""From a tolerance to an estimate. Asking again, more tightly, reuses the work done."""

BUDGET = 3e8
_THOROUGH = 1e-3
"""Finer tolerances than this get the precautions that a final answer needs."""
_NODE_COST = 10
"""Of finding a quantile, in z-tests."""


class Nature(NamedTuple):
    """What is known about an integrand."""

    cost: int = 1
    """Of one point, in z-tests."""
    may_clip: bool = False
    """It is cut off at zero, which leaves a corner wherever that happens."""
    clipped: bool = False
    """That does happen, within the bulk of the prior."""


class Stratum:
    """Keeps up to `keep` nodes, so that the next size needs only its power worked out."""

    def __init__(self, procedure: Procedure, belief: Belief, layout: Layout, meter: Meter, keep: int) -> None:
        self._procedure, self._belief, self.layout, self._meter, self._room = procedure, belief, layout, meter, keep
        self.axes = layout.axes
        self._kept: dict[tuple[bool, Levels], list[Cloud]] = {}
        self._counted: dict[Levels, tuple[int, ...]] = {}
        self._lead_axes = sum(isinstance(step, Axis) for step in layout.lead)
        # With many axes only the pivot starts on a full rule; the others start at a single node.
        many = len(self.axes) > FEW_AXES
        self._gauss = [many and index != self._lead_axes - 1 for index in range(len(self.axes))]
        self._base = [quadrature.COARSEST if gauss else int(many) for gauss in self._gauss]

    def _rules(self, levels: Levels) -> dict[str, Rule]:
        rungs = zip(self.axes, self._base, levels, self._gauss, strict=True)
        return {axis.name: quadrature.rule(base + level, gauss) for axis, base, level, gauss in rungs}

    def _points(self, levels: Levels) -> tuple[int, ...]:
        """In the lead, and in the rest."""
        if levels not in self._counted:
            rules = self._rules(levels)
            self._counted[levels] = tuple(
                math.prod(step_size(step, rules) for step in steps) for steps in (self.layout.lead, self.layout.rest)
            )
        return self._counted[levels]

    def _work(self, cost: int, levels: Levels) -> int:
        lead, rest = self._points(levels)
        return lead * rest * cost + (lead + rest) * _NODE_COST

    def _start(self, tolerance: float) -> list[Levels]:
        """Every axis is searched into its tails; for a fine answer, the axes are searched together too."""
        axes, thorough = range(len(self.axes)), tolerance < _THOROUGH
        depth = [
            thorough - base if gauss else 1 + thorough - base
            for base, gauss in zip(self._base, self._gauss, strict=True)
        ]
        alone = [tuple(depth[a] * (a == axis) for a in axes) for axis in axes]
        together = combinations(axes, 2 if any(self._gauss) else len(axes))
        return alone + [tuple(int(a in some) for a in axes) for some in together if thorough]

    def _blocks(self, lead: bool, levels: Levels) -> Iterable[Cloud]:
        key = (lead, levels[: self._lead_axes] if lead else levels[self._lead_axes :])
        if key in self._kept:
            return self._kept[key]
        steps, rules = self.layout.lead if lead else self.layout.rest, self._rules(levels)
        points = self._points(levels)[not lead]
        if points > self._room:
            return lay_out(steps, rules)
        self._room -= points
        return self._kept.setdefault(key, list(lay_out(steps, rules)))

    def _sum(self, integrand: Integrand, cost: int, levels: Levels) -> float:
        procedure, total = self._procedure, 0.0
        for lead in self._blocks(True, levels):
            known = {**self.layout.fixed, **lead.columns}
            weights = lead.weights * procedure.possible(known) if procedure.can_overshoot(known) else lead.weights
            for block in self._blocks(False, levels):
                for rest in block.slices(max(1, BLOCK // len(weights))):
                    self._meter.spend(cost * len(rest.weights) * len(weights))
                    values = procedure.complete(known | {name: x[:, None] for name, x in rest.columns.items()})
                    # einsum broadcasts an axis of length 1, which is what an integrand that ignores it returns.
                    total += (np.einsum("ij,j->i", np.atleast_2d(integrand(values)), weights) * rest.weights).sum()
        return float(total)

    def _sobol(self, integrand: Integrand, cost: int, budget: float) -> Sobol:
        each = cost + _NODE_COST * len(self.axes)

        def at(uniform: Array) -> Array:
            self._meter.spend(each * uniform.shape[1])
            drawn = self._belief.draw(uniform)
            return integrand(self._procedure.complete(drawn)) * self._procedure.possible(drawn)

        return Sobol(at, self._belief.dimensions, budget / each)

    def _cut_at_corner(self, integrand: Integrand, nature: Nature, budget: float) -> Average | None:
        draws = self._belief.draw(self._belief.even_uniforms(1024))
        layout = cut_at_corner(self.layout, lambda known: integrand(self._procedure.complete(known)), draws)
        if layout is None:
            return None
        stratum = Stratum(self._procedure, self._belief, layout, self._meter, keep=0)
        return stratum.average(integrand, Nature(nature.cost), budget)

    def average(self, integrand: Integrand, nature: Nature, budget: float = BUDGET) -> Average:
        grid_sum, many = cache(partial(self._sum, integrand, nature.cost)), len(self.axes) > FEW_AXES
        if not self.axes:
            return lambda _: Estimate(grid_sum(()), 0.0)
        sobol = cache(partial(self._sobol, integrand, nature.cost, budget))

        cornered = cache(partial(self._cut_at_corner, integrand, nature, budget))

        def on_grids(tolerance: float, budget: float) -> Estimate:
            work, start = partial(self._work, nature.cost), self._start(tolerance)
            return quadrature.integrate(
                grid_sum, work, start, tolerance=tolerance, budget=budget, kinked=nature.may_clip
            )

        def estimate(tolerance: float) -> Estimate:
            # Sparse grids, which sample the axes mostly one or two at a time, misjudge a corner among many.
            if many and nature.clipped:
                return sobol()(tolerance)
            found = on_grids(tolerance, budget / 30 if nature.clipped else budget)
            if nature.clipped and found.error > tolerance:
                found = (cornered() or partial(on_grids, budget=budget))(tolerance)
            if len(self.axes) == 1 or found.error <= tolerance:
                return found
            return min(found, sobol()(tolerance), key=lambda one: one.error)

        return estimate

    def for_effect(self) -> "Stratum":
        """Without the parameters that the effect does not depend on, each set to any value that it can take."""
        rules = dict.fromkeys((axis.name for axis in self.axes), quadrature.rule(quadrature.COARSEST, True))
        any_rest = {name: float(x[0]) for name, x in next(lay_out(self.layout.rest, rules)).columns.items()}
        layout = Layout({**self.layout.fixed, **any_rest}, self.layout.lead, ())
        return Stratum(self._procedure, self._belief, layout, self._meter, self._room)
