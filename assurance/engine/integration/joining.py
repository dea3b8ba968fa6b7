"""Join the points of several small grids into one array, so that the integrand is called once for them all."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array, Values


class Block(NamedTuple):
    """A block is a rectangle of points. The effect varies along its rows, and nuisance parameters down its columns."""

    values: Values
    effect_weights: Array
    nuisance_weights: Array


class Joined(NamedTuple):
    values: Values
    weights: Array
    starts: list[int]
    """Each grid's points begin at one of these indices."""


def join(grids: Sequence[Sequence[Block]]) -> Joined:
    blocks = [block for grid in grids for block in grid]
    weights = [np.outer(block.nuisance_weights, block.effect_weights) for block in blocks]
    offsets = [0, *accumulate(own.size for own in weights)]
    varying = {name: np.empty(offsets[-1]) for name, x in blocks[0].values.items() if np.ndim(x)}
    for block, own, start in zip(blocks, weights, offsets, strict=False):
        for name, column in varying.items():
            column[start : start + own.size].reshape(own.shape)[:] = block.values[name]
    first_blocks = accumulate(map(len, grids[:-1]), initial=0)
    starts = [offsets[index] for index in first_blocks]
    return Joined({**blocks[0].values, **varying}, np.concatenate(weights, axis=None), starts)
