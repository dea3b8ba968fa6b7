"""Average over a prior without mixtures, in which each parameter is either wholly continuous or wholly discrete."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array, Numbers, Values
from assurance.engine.integration import quadrature
from assurance.engine.integration.axes import BLOCK, Axis, Layout, lay_out, step_size
from assurance.engine.integration.corners import Corner
from assurance.engine.integration.joining import Block, Joined, join
from assurance.engine.integration.meter import Meter
from assurance.engine.integration.quadrature import FEW_AXES, Estimate, Levels, Rule
from assurance.engine.integration.quantiles import with_priors_of, with_tables
from assurance.engine.integration.sobol import Sobol
from assurance.priors.joint_prior import JointPoints, JointPrior
from assurance.procedures.declaration import Procedure

Integrand = Callable[[Values], Numbers]
Integrands = Callable[[Values], Sequence[Numbers]]
"""Several integrands can be returned together, so that they share their work and one pass over the nodes."""
Average = Callable[[float], Estimate]
"""An average is a function from a tolerance to an estimate. A later, tighter call reuses the work done."""

BUDGET = 3e8
_THOROUGH = 1e-3
"""Tolerances finer than this get the precautions that a final answer needs."""
_NODE_COST = 10
"""Finding one quantile of a prior costs as much as this many evaluations of a z-test's power."""
_WORK_BEFORE_CUTTING = 5e5
"""This much work on uncut grids is enough for a rough answer, or for a corner far out in the prior."""
_KEPT_WHEN_CUT = 200_000
_SMALL_GRID = 3000
"""Grids with less work than this are joined, because calling the integrand costs more than their points do."""


class IntegrandHints(NamedTuple):
    """These facts about an integrand guide the choice of integration method."""

    cost: int = 1
    """One point of the integrand costs as much as this many evaluations of a z-test's power."""
    has_corners: bool = False
    """If set, the integrand may have corners at which no axis is cut."""
    clipped: bool = False
    """If set, the integrand is cut off at zero within the bulk of the prior."""
    is_coarse: bool = False
    """If set, about 1e-4 is accurate enough. With three priors or more, Sobol points reach that before grids do."""
    corner: Integrand | None = None
    """Where the integrand's main corner is known, this smooth function changes sign along it."""


class MixtureComponent:
    """Average over one component of a mixture prior.

    Up to `nodes_to_keep` nodes are cached, so that the next sample size needs only its power computed.
    """

    def __init__(
        self, procedure: Procedure, joint_prior: JointPrior, layout: Layout, meter: Meter, nodes_to_keep: int
    ) -> None:
        self._procedure, self._joint_prior, self.layout, self._meter, self._room = (
            procedure,
            joint_prior,
            layout,
            meter,
            nodes_to_keep,
        )
        self.axes = layout.axes
        self._kept: dict[tuple[bool, Levels], list[JointPoints]] = {}
        self._joined: dict[tuple[Levels, ...], Joined] = {}
        self._counted: dict[Levels, tuple[int, ...]] = {}
        self._effect_axes = sum(isinstance(step, Axis) for step in layout.effect_steps)
        # With many axes only the pivot starts on a full rule; the others start at a single node.
        many = len(self.axes) > FEW_AXES
        self._gauss = [many and index != self._effect_axes - 1 for index in range(len(self.axes))]
        self._base = [quadrature.COARSEST if gauss else int(many) for gauss in self._gauss]

    def _rules(self, levels: Levels) -> dict[str, Rule]:
        rungs = zip(self.axes, self._base, levels, self._gauss, strict=True)
        return {axis.name: quadrature.rule(base + level, gauss) for axis, base, level, gauss in rungs}

    def _points(self, levels: Levels) -> tuple[int, ...]:
        """Return upper bounds on the points of the effect steps, and of the nuisance steps, at these levels."""
        if levels not in self._counted:
            rules, both = self._rules(levels), (self.layout.effect_steps, self.layout.nuisance_steps)
            self._counted[levels] = tuple(math.prod(step_size(step, rules) for step in steps) for steps in both)
        return self._counted[levels]

    def _work(self, cost: int, levels: Levels) -> int:
        effect, nuisance = self._points(levels)
        return effect * nuisance * cost + (effect + nuisance) * _NODE_COST

    def _start(self, tolerance: float) -> list[Levels]:
        """Return the first grids. They probe each axis into its tails and, for a fine tolerance, the axes jointly."""
        axes, thorough = range(len(self.axes)), tolerance < _THOROUGH
        depth = [
            thorough - base if gauss else 1 + thorough - base
            for base, gauss in zip(self._base, self._gauss, strict=True)
        ]
        alone = [tuple(depth[a] * (a == axis) for a in axes) for axis in axes]
        together = combinations(axes, 2 if any(self._gauss) else len(axes))
        return alone + [tuple(int(a in some) for a in axes) for some in together if thorough]

    def _blocks(self, levels: Levels, *, nuisance: bool) -> Iterable[JointPoints]:
        key = (nuisance, levels[self._effect_axes :] if nuisance else levels[: self._effect_axes])
        if key in self._kept:
            return self._kept[key]
        steps = self.layout.nuisance_steps if nuisance else self.layout.effect_steps
        blocks, points = lay_out(steps, self._rules(levels)), self._points(levels)[nuisance]
        if points > self._room:
            return blocks
        self._room -= points
        return self._kept.setdefault(key, list(blocks))

    def _sums(self, integrands: Integrands, count: int, cost: int, levels: Levels) -> list[float]:
        totals = [0.0] * count
        for values, weights, nuisance_weights in self._table or self._nodes(levels):
            self._meter.spend(cost * len(nuisance_weights) * len(weights))
            for index, found in enumerate(integrands(values)):
                # einsum broadcasts an axis of length 1, which is what an integrand that ignores it returns.
                over_effects = np.einsum("ij,j->i", np.atleast_2d(found), weights)
                totals[index] += float((over_effects * nuisance_weights).sum())
        return totals

    def _join(self, grids: tuple[Levels, ...]) -> Joined:
        if grids in self._joined:
            return self._joined[grids]
        joined = join([list(self._nodes(levels)) for levels in grids])
        if len(joined.weights) <= self._room:
            self._room -= len(joined.weights)
            self._joined[grids] = joined
        return joined

    def _sums_together(self, integrands: Integrands, cost: int, grids: tuple[Levels, ...]) -> list[list[float]]:
        values, weights, starts = self._join(grids)
        self._meter.spend(cost * len(weights))
        return np.array([np.add.reduceat(found * weights, starts) for found in integrands(values)]).T.tolist()

    def _nodes(self, levels: Levels) -> Iterator[Block]:
        procedure = self._procedure
        for effects in self._blocks(levels, nuisance=False):
            known, weights = {**self.layout.fixed, **effects.columns}, effects.weights
            if procedure.can_overshoot(known):
                weights = weights * procedure.possible(known)
            for block in self._blocks(levels, nuisance=True):
                for nuisances in block.slices(max(1, BLOCK // len(weights))):
                    columns = {name: x[:, None] for name, x in nuisances.columns.items()}
                    yield Block(procedure.complete(known | columns), weights, nuisances.weights)

    @cached_property
    def _table(self) -> list[Block]:
        """Return the points of a wholly discrete prior with the derived parameters added, for reuse at every size.

        The list is empty if the prior has a continuous axis, or too many points to keep.
        """
        is_table = not self.axes and math.prod(self._points(())) <= self._room
        return list(self._nodes(())) if is_table else []

    @cached_property
    def _tabulated_prior(self) -> JointPrior:
        return with_tables(self._joint_prior)

    def _sobol(self, integrands: Integrands, cost: int, budget: float) -> Sobol:
        each = cost + _NODE_COST * len(self.axes)

        def sums(uniform: Array) -> list[float]:
            self._meter.spend(each * uniform.shape[1])
            drawn = self._tabulated_prior.draw(uniform)
            possible = np.broadcast_to(self._procedure.possible(drawn), uniform.shape[1])
            return [np.sum(found * possible) for found in integrands(self._procedure.complete(drawn))]

        return Sobol(sums, self._joint_prior.dimensions, budget / each)

    def _cut_at_corner(self, integrands: Integrands, count: int, hints: IntegrandHints, budget: float) -> list[Average]:
        def side(known: Values) -> Numbers:
            assert hints.corner
            self._meter.spend(hints.cost * max(map(np.size, known.values())))
            with np.errstate(all="ignore"):
                return np.nan_to_num(hints.corner(self._procedure.complete(known)))

        corner = Corner(side, self._joint_prior.draw(self._joint_prior.even_uniforms(256)))
        layout = corner.cut(with_priors_of(self._tabulated_prior, self.layout))
        component = MixtureComponent(self._procedure, self._joint_prior, layout, self._meter, _KEPT_WHEN_CUT)
        return component.averages(integrands, count, IntegrandHints(hints.cost, corner.turns_back(layout)), budget)

    def averages(
        self, integrands: Integrands, count: int, hints: IntegrandHints, budget: float = BUDGET
    ) -> list[Average]:
        """Return each integrand's average. Each is refined as far as it needs, and they share the grids' sums."""
        known: dict[Levels, list[float]] = {}
        sobol = cache(partial(self._sobol, integrands, hints.cost, budget))
        cornered = cache(partial(self._cut_at_corner, integrands, count, hints, budget))

        def grid_sums(index: int, grids: Sequence[Levels]) -> list[float]:
            new = [levels for levels in grids if levels not in known]
            small = tuple(levels for levels in new if hints.cost * math.prod(self._points(levels)) < _SMALL_GRID)
            if len(small) > 1:
                known.update(zip(small, self._sums_together(integrands, hints.cost, small), strict=True))
            known.update({x: self._sums(integrands, count, hints.cost, x) for x in new if x not in known})
            return [known[levels][index] for levels in grids]

        def on_grids(index: int, tolerance: float, budget: float) -> Estimate:
            return quadrature.integrate(
                partial(grid_sums, index),
                partial(self._work, hints.cost),
                self._start(tolerance),
                tolerance=tolerance,
                budget=budget,
                kinked=hints.has_corners,
            )

        def estimate(index: int, tolerance: float) -> Estimate:
            if not self.axes:
                return Estimate(grid_sums(index, [()])[0], 0.0)
            # Sparse grids, which sample the axes mostly one or two at a time, misjudge a corner among many.
            if (len(self.axes) > FEW_AXES and hints.clipped) or (len(self.axes) >= FEW_AXES and hints.is_coarse):
                return sobol().estimate(index, tolerance)
            if hints.corner and len(self.axes) <= FEW_AXES:
                if tolerance >= _THOROUGH or not hints.clipped:
                    found = on_grids(index, tolerance, min(budget, _WORK_BEFORE_CUTTING))
                    if found.error <= tolerance:
                        return found
                return cornered()[index](tolerance)
            found = on_grids(index, tolerance, budget)
            if len(self.axes) == 1 or found.error <= tolerance:
                return found
            return min(found, sobol().estimate(index, tolerance), key=lambda one: one.error)

        return [partial(estimate, index) for index in range(count)]

    def for_effect(self) -> "MixtureComponent":
        """Return a copy that averages over the effect alone, with each nuisance parameter fixed at a valid value."""
        rules = dict.fromkeys((axis.name for axis in self.axes), quadrature.rule(quadrature.COARSEST, True))
        any_nuisance = {
            name: float(x[0]) for name, x in next(lay_out(self.layout.nuisance_steps, rules)).columns.items()
        }
        layout = Layout({**self.layout.fixed, **any_nuisance}, self.layout.effect_steps, ())
        return MixtureComponent(self._procedure, self._joint_prior, layout, self._meter, self._room)
