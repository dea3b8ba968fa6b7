"""Cut a grid along a corner of the power function, where its slope jumps.

Power has a corner where approximate power for equivalence drops to zero, and where a threshold on the estimate takes
over from significance. The corner moves with the sample size. The axis that moves it most is laid out last, and cut for
each point before it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.engine.integration.axes import Axis, Layout, Step
from assurance.engine.integration.quadrature import REACH

_SCAN = special.ndtr(np.linspace(-REACH, REACH, 33))
_SECANTS = 4


class Corner:
    """Locate a corner of power as the zero of `side`, which is a smooth function of the parameters.

    `draws` come from the prior, and show how much each parameter moves the corner.
    """

    def __init__(self, side: Callable[[Values], Numbers], draws: Values) -> None:
        self._side, self._draws = side, draws
        self._medians = {name: np.median(column) for name, column in draws.items()}
        self._at_draws = side(draws)

    def cut(self, layout: Layout) -> Layout:
        """Return the layout reordered and cut along the corner. The layout must have at least one continuous axis."""
        effects, nuisances = layout.effect_steps, layout.nuisance_steps
        movable = [step for step in (*effects[-1:], *nuisances) if isinstance(step, Axis)]
        last = max(movable, key=self._pull)
        pull, others = self._pull(last), tuple(step for step in nuisances if step is not last)
        is_nuisance = len(others) < len(nuisances)
        if is_nuisance and all(self._pull(step) < pull / 50 for step in effects):
            return replace(layout, nuisance_steps=(*others, self._cut(last)))
        # An axis that cannot come last is still cut, with the later ones at their medians, if they matter far less.
        effects = tuple(
            self._cut(step) if isinstance(step, Axis) and (step is last or self._pull(step) > 3 * pull) else step
            for step in effects
        )
        steps = (*effects, *others, self._cut(last)) if is_nuisance else (*others, *effects)
        return Layout(layout.fixed, steps, ())

    def turns_back(self, layout: Layout) -> bool:
        """Tell whether the corner crosses the last axis twice.

        Where the two cuts meet, the integrand keeps a milder corner along the earlier axes.
        """
        last = layout.axes[-1]
        return bool(np.any(self._changes(last, self._draws)[2].sum(axis=1) > 1))

    def _pull(self, step: Step) -> float:
        """Measure how far the corner typically moves when this step's parameters vary."""
        names = [step.name] if isinstance(step, Axis) else step.columns
        shuffled = {**self._draws, **{name: self._draws[name][::-1] for name in names}}
        return float(np.median(np.abs(self._side(shuffled) - self._at_draws)))

    def _cut(self, axis: Axis) -> Axis:
        return replace(axis, cuts=lambda known: [*axis.cuts(known), *self._roots(axis, known)], pieces=axis.pieces + 1)

    def _along(self, axis: Axis, known: Values, x: Array) -> Array:
        """Evaluate `side` at the values `x` of an axis, with a row for each known point."""
        columns = {name: column[:, None] for name, column in known.items()}
        rows = max(map(len, known.values()), default=1)
        return np.broadcast_to(self._side({**self._medians, **columns, axis.name: x}), (rows, x.shape[-1]))

    def _changes(self, axis: Axis, known: Values) -> tuple[Array, Array, Numbers]:
        """Return values along the axis, `side` at each, and whether its sign changes before the next value."""
        x = axis.prior.ppf(_SCAN)
        sides = self._along(axis, known, x)
        return x, sides, np.diff(sides > 0)

    def _roots(self, axis: Axis, known: Values) -> list[Numbers]:
        """Return up to two crossings of the corner for each known point, those nearest the axis's median.

        A point with fewer crossings gets the axis's lower end in their place.
        """
        x, sides, changes = self._changes(axis, known)
        from_middle = np.abs(np.arange(changes.shape[1]) - changes.shape[1] / 2 + 0.5)
        count = min(2, int(changes.sum(axis=1).max()))
        if not count:
            return []
        before = np.argsort(np.where(changes, from_middle, np.inf), axis=1)[:, :count]
        low, high = x[before], x[before + 1]
        at_low, at_high = (np.take_along_axis(sides, index, axis=1) for index in (before, before + 1))
        for _ in range(_SECANTS):
            root = low + (high - low) * np.clip(np.nan_to_num(at_low / (at_low - at_high)), 0, 1)
            at_root = self._along(axis, known, root)
            # By the Illinois rule, an end of the bracket that stays has its value halved, so it cannot stay for ever.
            crossed = (at_root > 0) != (at_high > 0)
            low, at_low = np.where(crossed, high, low), np.where(crossed, at_high, at_low / 2)
            high, at_high = root, at_root
        return list(np.where(np.take_along_axis(changes, before, axis=1), high, axis.prior.support[0]).T)
