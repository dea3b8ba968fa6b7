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

_BUDGET = 3e7
_KEPT_POINTS = 1_500_000
_FEW_AXES = 3


class _Stratum:
    """One choice of part from each prior, so that every parameter is continuous or discrete throughout."""

    def __init__(self, procedure: Procedure, layout: Layout, meter: Meter, keep: int) -> None:
        self._procedure, self.layout, self._meter, self._room = procedure, layout, meter, keep
        self.axes = layout.axes
        self._kept: dict[tuple[bool, Levels], list[Cloud]] = {}
        self._lead_axes = sum(isinstance(step, Axis) for step in layout.lead)
        # With many axes only the pivot starts on a full rule; the others start at a single node.
        self._gauss = [len(self.axes) > _FEW_AXES and index != self._lead_axes - 1 for index in range(len(self.axes))]
        many = len(self.axes) > _FEW_AXES
        self._base = [quadrature.COARSEST if gauss else int(many) for gauss in self._gauss]

    def _rules(self, levels: Levels) -> dict[str, Rule]:
        rungs = zip(self.axes, self._base, levels, self._gauss, strict=True)
        return {axis.name: quadrature.rule(base + level, gauss) for axis, base, level, gauss in rungs}

    def size(self, levels: Levels) -> float:
        rules = self._rules(levels)
        return self.layout.table_rows * math.prod(axis.size(rules[axis.name]) for axis in self.axes)

    @cached_property
    def _start(self) -> list[Levels]:
        """Every axis is searched to its far tails, and every pair of axes for an interaction."""
        axes = range(len(self.axes))
        depth = [1 - base if gauss else 1 for base, gauss in zip(self._base, self._gauss, strict=True)]
        alone = [tuple(depth[a] * (a == axis) for a in axes) for axis in axes]
        pairs = [tuple(int(a in pair) for a in axes) for pair in combinations(axes, 2)]
        return alone + pairs * (len(axes) > _FEW_AXES)

    def _blocks(self, lead: bool, levels: Levels) -> Iterable[Cloud]:
        key = (lead, levels[: self._lead_axes] if lead else levels[self._lead_axes :])
        if key in self._kept:
            return self._kept[key]
        steps, rules = self.layout.lead if lead else self.layout.rest, self._rules(levels)
        points = math.prod(s.size(rules[s.name]) if isinstance(s, Axis) else len(s.weights) for s in steps)
        if points > self._room:
            return lay_out(steps, rules)
        self._room -= points
        return self._kept.setdefault(key, list(lay_out(steps, rules)))

    def _sum(self, integrand: Integrand, levels: Levels) -> float:
        procedure, total = self._procedure, 0.0
        for lead in self._blocks(True, levels):
            known = {**self.layout.fixed, **lead.columns}
            weights = lead.weights * procedure.possible(known)
            for block in self._blocks(False, levels):
                for rest in block.slices(max(1, BLOCK // len(weights))):
                    shape = (len(rest.weights), len(weights))
                    self._meter.spend(shape[0] * shape[1])
                    values = procedure.complete(known | {name: x[:, None] for name, x in rest.columns.items()})
                    found = integrand(values)
                    found = found if np.shape(found) == shape else np.broadcast_to(found, shape)
                    total += np.einsum("ij,j->i", found, weights) @ rest.weights
        return float(total)

    def average(self, integrand: Integrand, *, kinked: bool, budget: float) -> Average:
        grid_sum = cache(partial(self._sum, integrand))
        if not self.axes:
            return lambda _: Estimate(grid_sum(()), 0.0)
        return lambda tolerance: quadrature.integrate(
            grid_sum, self.size, self._start, tolerance=tolerance, budget=budget, kinked=kinked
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
            self._possible = [s.average(lambda _: 1.0, kinked=False, budget=_BUDGET)(2e-8) for s in self._effect_strata]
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

    def average(self, integrand: Integrand, *, kinked: bool = False, of_effect: bool = False) -> Average:
        """`of_effect` promises that the integrand depends only on the parameters that fix the effect."""
        strata = self._effect_strata if of_effect else self._strata
        averages = [stratum.average(integrand, kinked=kinked, budget=_BUDGET / len(strata) ** 0.5) for stratum in strata]

        def estimate(tolerance: float) -> Estimate:
            value, error = 0.0, self._floor
            for weight, average, kept in zip(self._weights, averages, self._possible, strict=True):
                found = average(tolerance * kept.value)
                value += weight * found.value / kept.value
                error += weight * (found.error + kept.error) / kept.value
            return Estimate(value, error)

        return estimate
