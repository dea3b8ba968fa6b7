"""Averages of any function of the parameters over a prior."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, partial
from itertools import combinations, product

import numpy as np

from assurance import text
from assurance.arrays import Numbers, Values
from assurance.engine import quadrature
from assurance.engine.axes import BLOCK, Axis, Layout, arrange, lay_out
from assurance.engine.meter import Meter
from assurance.engine.quadrature import Estimate, Levels, Rule
from assurance.errors import InputError
from assurance.priors import spec
from assurance.priors.belief import Belief, Cloud
from assurance.procedures.declaration import Procedure

Integrand = Callable[[Values], Numbers]
Average = Callable[[float], Estimate]
"""From a tolerance to an estimate. Asking again, more tightly, reuses the work done."""

_BUDGET = 2e8
_NODE_COST = 25
"""Of finding a quantile, in z-tests."""
_KEPT_POINTS = 1_500_000
_FEW_AXES = 3


class _Stratum:
    """One choice of part from each prior, so that every parameter is continuous or discrete throughout."""

    def __init__(self, procedure: Procedure, layout: Layout, meter: Meter, keep: int) -> None:
        self._procedure, self.layout, self._meter, self._room = procedure, layout, meter, keep
        self.axes = layout.axes
        self._kept: dict[tuple[bool, Levels], list[Cloud]] = {}
        self._points = cache(self._count_points)
        self._lead_axes = sum(isinstance(step, Axis) for step in layout.lead)
        # With many axes only the pivot starts on a full rule; the others start at a single node.
        many = len(self.axes) > _FEW_AXES
        self._gauss = [many and index != self._lead_axes - 1 for index in range(len(self.axes))]
        self._base = [quadrature.COARSEST if gauss else int(many) for gauss in self._gauss]

    def _rules(self, levels: Levels) -> dict[str, Rule]:
        rungs = zip(self.axes, self._base, levels, self._gauss, strict=True)
        return {axis.name: quadrature.rule(base + level, gauss) for axis, base, level, gauss in rungs}

    def _count_points(self, levels: Levels) -> tuple[int, int]:
        """In the lead, and in the rest."""
        rules = self._rules(levels)
        lead, rest = (
            math.prod(step.size(rules[step.name]) if isinstance(step, Axis) else len(step.weights) for step in steps)
            for steps in (self.layout.lead, self.layout.rest)
        )
        return lead, rest

    def _work(self, cost: int, levels: Levels) -> int:
        lead, rest = self._points(levels)
        return lead * rest * cost + (lead + rest) * _NODE_COST

    def _start(self, tolerance: float) -> list[Levels]:
        """Every axis is searched into its tails; with many, every pair of axes is searched for an interaction too."""
        axes, thorough = range(len(self.axes)), tolerance < 1e-3
        depth = [thorough - base if gauss else 1 for base, gauss in zip(self._base, self._gauss, strict=True)]
        alone = [tuple(depth[a] * (a == axis) for a in axes) for axis in axes]
        pairs = [tuple(int(a in pair) for a in axes) for pair in combinations(axes, 2)]
        return alone + pairs * (thorough and any(self._gauss))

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
            weights = lead.weights * procedure.possible(known)
            for block in self._blocks(False, levels):
                for rest in block.slices(max(1, BLOCK // len(weights))):
                    shape = (len(rest.weights), len(weights))
                    self._meter.spend(cost * shape[0] * shape[1])
                    values = procedure.complete(known | {name: x[:, None] for name, x in rest.columns.items()})
                    found = integrand(values)
                    found = found if np.shape(found) == shape else np.broadcast_to(found, shape)
                    total += np.einsum("ij,j->i", found, weights) @ rest.weights
        return float(total)

    def average(self, integrand: Integrand, *, kinked: bool = False, cost: int = 1, budget: float = _BUDGET) -> Average:
        grid_sum = cache(partial(self._sum, integrand, cost))
        if not self.axes:
            return lambda _: Estimate(grid_sum(()), 0.0)
        safety = 3 if kinked or len(self.axes) > _FEW_AXES else 10
        work = partial(self._work, cost)
        return lambda tolerance: quadrature.integrate(
            grid_sum, work, self._start(tolerance), tolerance=tolerance, budget=budget, kinked=kinked, safety=safety
        )

    def for_effect(self) -> "_Stratum":
        """Without the parameters that the effect does not depend on, each set to any value that it can take."""
        rules = dict.fromkeys((axis.name for axis in self.axes), quadrature.rule(quadrature.COARSEST, True))
        any_rest = {name: float(x[0]) for name, x in next(lay_out(self.layout.rest, rules)).columns.items()}
        layout = Layout({**self.layout.fixed, **any_rest}, self.layout.lead, ())
        return _Stratum(self._procedure, layout, self._meter, self._room)


class Expectation:
    """A prior, ready to average over. Its grids are cut where the effect crosses `thresholds`."""

    def __init__(self, procedure: Procedure, belief: Belief, thresholds: Sequence[float], meter: Meter) -> None:
        self._procedure, self.belief = procedure, belief
        choices = list(product(*(marginal.parts for marginal in belief.marginals.values())))
        self._weights = [math.prod(weight for weight, _ in choice) for choice in choices]
        self._strata = []
        for choice in choices:
            parts = {name: part for name, (_, part) in zip(belief.marginals, choice, strict=True)}
            layout = arrange(procedure, belief, parts, sorted(set(thresholds)))
            self._strata.append(_Stratum(procedure, layout, meter, _KEPT_POINTS // len(choices)))
        self._floor = quadrature.TAIL_ERROR if belief.continuous_count else 1e-9
        self._possible = [Estimate(1.0, 0.0)] * len(choices)
        if procedure.can_overshoot(belief.names):
            self._possible = [s.average(lambda _: 1.0)(2e-8) for s in self._effect_strata]
            self._refuse_if_mostly_impossible()

    @cached_property
    def _effect_strata(self) -> list[_Stratum]:
        return [stratum.for_effect() if stratum.layout.rest else stratum for stratum in self._strata]

    @property
    def removed(self) -> float:
        """The share of the prior that put the treated group's parameter out of range."""
        return 1 - sum(weight * kept.value for weight, kept in zip(self._weights, self._possible, strict=True))

    def _refuse_if_mostly_impossible(self) -> None:
        effect, worst = self._procedure.effect, 1 - min(self._possible).value
        if worst > spec.REFUSE_ABOVE + 1e-7:
            assert effect.arms
            in_table = effect.parameter.name not in self.belief.marginals
            raise InputError(
                f"{'joint.columns' if in_table else 'parameters'}.{effect.parameter.name}",
                f"{text.capital(text.percent(worst))} of the prior for {effect.parameter.phrase}, or of one of its "
                f"components, puts {effect.arms.treated.phrase} outside its range ({effect.arms.treated.range}). "
                f"Change it or {effect.arms.control.phrase}.",
            )

    def average(self, integrand: Integrand, *, kinked: bool = False, cost: int = 1, of_effect: bool = False) -> Average:
        """`cost` is that of one point, in z-tests. `of_effect`: only the parameters that fix the effect are used."""
        strata = self._effect_strata if of_effect else self._strata
        budget = _BUDGET / len(strata) ** 0.5
        averages = [stratum.average(integrand, kinked=kinked, cost=cost, budget=budget) for stratum in strata]

        def estimate(tolerance: float) -> Estimate:
            value, error = 0.0, self._floor
            for weight, average, kept in zip(self._weights, averages, self._possible, strict=True):
                found = average(tolerance * kept.value)
                value += weight * found.value / kept.value
                error += weight * (found.error + kept.error) / kept.value
            return Estimate(value, error)

        return estimate
