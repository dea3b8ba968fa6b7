"""These allocations divide a trial between two groups."""

import math
from dataclasses import dataclass

from assurance.design.trial import Sizes
from assurance.sampling.sampling import (
    Allocation,
    round_up,
)


@dataclass(frozen=True, kw_only=True)
class Split(Allocation):
    """Two groups are sized directly, by a ratio, or by a percentage of the total."""

    first: float | None = None
    second: float | None = None
    total: float | None = None
    ratio: float = 1.0
    percent1: float | None = None
    noun: str = "group"

    def sizes(self, free: int = 0) -> Sizes:
        if self.percent1 is not None:
            total = int(free or self.total or 0)
            first = math.floor(total * self.percent1 / 100 * (1 + 1e-13) + 0.5)
            return first, total - first
        if free and self.first:
            return int(self.first), free
        first = int(free or self.first or 0)
        return first, int(self.second) if self.second else round_up(self.ratio * first)

    def free(self, sizes: Sizes) -> int:
        return int(sum(sizes) if self.percent1 is not None else sizes[1 if self.first else 0])

    @property
    def known(self) -> Sizes:
        return tuple(int(size) if size else None for size in (self.first, self.second))

    @property
    def smallest(self) -> int:
        """Return the smallest free number that gives each group a size of at least 2."""
        share = self.ratio if self.percent1 is None else min(self.percent1, 100 - self.percent1) / 100
        free = max(2, int((1 if self.percent1 is None else 1.5) / share) - 1)
        while min(self.sizes(free)) < 2:
            free += 1
        return free

    @property
    def period(self) -> int:
        if self.percent1 is not None:
            return math.ceil(100 / min(self.percent1, 100 - self.percent1))
        return 1 if self.ratio.is_integer() else math.ceil(1 / self.ratio) + 1

    @property
    def held(self) -> str:
        fixed = self.first or self.second
        return f"fixed {self.noun} of {int(fixed):,}" if fixed else ""


@dataclass(frozen=True, kw_only=True)
class Multiples(Allocation):
    """The group sizes are a whole multiple of the parts in treatment:control. The free number is that multiple."""

    parts1: float
    parts2: float
    total: float | None = None

    def sizes(self, free: int = 0) -> Sizes:
        multiple = free or math.ceil((self.total or 0) / (self.parts1 + self.parts2))
        return multiple * int(self.parts1), multiple * int(self.parts2)

    def free(self, sizes: Sizes) -> int:
        return int(sizes[0] // self.parts1)

    @property
    def known(self) -> Sizes:
        return None, None

    @property
    def smallest(self) -> int:
        return 2 if min(self.parts1, self.parts2) == 1 else 1

    @property
    def largest(self) -> int:
        return int(self.max // self.parts1)

    def searched(self, free: int) -> int:
        return free * int(self.parts1)
