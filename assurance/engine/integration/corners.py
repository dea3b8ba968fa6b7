"""Cuts a grid where approximate power for equivalence drops to zero.

That corner moves with the sample size and with the nuisance parameters. The nuisance axis that moves it most is laid
out last, and cut for each point before it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.engine.integration.axes import Axis, Layout
from assurance.engine.integration.quadrature import REACH

_HALVINGS = 16


def cut_at_corner(layout: Layout, power: Callable[[Values], Numbers], draws: Values) -> Layout | None:
    """`draws` are from the prior. None if no independent axis crosses the corner."""

    def positive(axis: Axis, known: Values, z: Array) -> Numbers:
        values = axis.prior.quantile(special.ndtr(z), special.ndtr(-z))
        return power({**layout.fixed, **known, axis.name: values}) > 0

    def crossings(axis: Axis) -> float:
        ends = ((positive(axis, draws, np.array([-z])), positive(axis, draws, np.array([z]))) for z in (1.0, 3.0))
        return sum(float(np.mean(low != high)) for low, high in ends)

    counts = [(crossings(step), index) for index, step in enumerate(layout.nuisance_steps) if isinstance(step, Axis)]
    most, index = max(counts, default=(0, 0))
    if not most:
        return None
    axis = layout.nuisance_steps[index]
    assert isinstance(axis, Axis)

    def corner(known: Values) -> list[Numbers]:
        z, step = np.zeros(max(map(len, known.values()), default=1)), REACH / 2
        at_low_end = positive(axis, known, np.array([-REACH]))
        for _ in range(_HALVINGS):
            z, step = z + np.where(positive(axis, known, z) == at_low_end, step, -step), step / 2
        return [axis.prior.ppf(special.ndtr(z))]

    others = (*layout.nuisance_steps[:index], *layout.nuisance_steps[index + 1 :])
    return Layout(layout.fixed, (*layout.effect_steps, *others, replace(axis, cuts=corner, pieces=2)), ())
