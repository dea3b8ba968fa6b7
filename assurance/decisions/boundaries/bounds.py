"""The bounds of a group-sequential design, and the chances of stopping at them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from assurance.basics.arrays import Array


@dataclass(frozen=True)
class Bounds:
    """Where a trial stops, on the scale of Z, which is signed so that positive favours H1."""

    fractions: tuple[float, ...]
    """The information at each analysis, ending in 1."""
    efficacy: tuple[float, ...]
    """One for each analysis; inf where there is none."""
    futility: tuple[float, ...]
    """One for each interim look; -inf where there is none."""
    two_sided: bool = False

    @property
    def lower(self) -> tuple[float, ...]:
        """The bound below which the trial stops at each analysis: futility, or the other tail of a two-sided test."""
        if self.two_sided:
            return tuple(-bound for bound in self.efficacy)
        return (*self.futility, -math.inf)


class Stops(NamedTuple):
    """What happens at each analysis. Each array has the shape (analyses, *points)."""

    upper: Array
    """The chance of stopping there by crossing the efficacy bound."""
    lower: Array
    """The chance of stopping there by crossing `Bounds.lower`."""
    onward: Array
    """The chance of having crossed no bound, there or earlier. Unlike one minus the rest, it is precise when small."""
