"""These types hold the bounds of a group-sequential design and the probabilities of stopping at them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from assurance.basics.arrays import Array


@dataclass(frozen=True)
class Bounds:
    """A trial stops when Z crosses one of these bounds. Z is signed so that positive values favour H1."""

    fractions: tuple[float, ...]
    """Each analysis has an information fraction, and the last is 1."""
    efficacy: tuple[float, ...]
    """Each analysis has an efficacy bound, which is inf if the trial cannot succeed there."""
    futility: tuple[float, ...]
    """Each interim look has a futility bound, which is -inf if the trial cannot stop for futility there."""
    two_sided: bool = False

    @property
    def lower(self) -> tuple[float, ...]:
        """Return each analysis's lower bound: that for futility, or for harm if two-sided, whichever is higher."""
        futility = (*self.futility, -math.inf)
        return tuple(map(max, futility, (-bound for bound in self.efficacy))) if self.two_sided else futility


class Stops(NamedTuple):
    """The probabilities of stopping and of continuing are held in arrays of shape (analyses, *points)."""

    upper: Array
    """The trial stops at each analysis by crossing the efficacy bound with this probability."""
    lower: Array
    """The trial stops at each analysis by crossing `Bounds.lower` with this probability."""
    onward: Array
    """The trial has crossed no bound, at this analysis or earlier, with this probability.

    It is computed directly, because one minus the stopping probabilities would be imprecise when it is small.
    """
