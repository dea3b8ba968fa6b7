"""How a study's `size` becomes the sizes of the two groups."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

from assurance.basics import interval, limits, text
from assurance.basics.errors import InputError
from assurance.basics.interval import Interval
from assurance.study.series import Series

GIVEN = ({"n1"}, {"n1", "n2"}, {"n1", "ratio"}, {"total", "percent1"})
SOLVING: tuple[set[str], ...] = (set(), {"n1"}, {"n2"}, {"ratio"}, {"percent1"})
_SLOWEST_FIRST = ("max", "ratio", "percent1", "total", "n1", "n2")
_RANGES = {"ratio": (Interval(1e-4, 1e4, True, True), "the ratio"), "percent1": (Interval(0, 100), "the percentage")}


def round_up(value: float) -> int:
    """Free of floating-point error: 21 / 0.7 is 30."""
    return math.ceil(value * (1 - 1e-13))


@dataclass(frozen=True)
class Allocation:
    """One combination of a study's sizes. When solving, one size is free."""

    n1: float | None = None
    n2: float | None = None
    total: float | None = None
    ratio: float = 1.0
    percent1: float | None = None
    max: float = limits.SEARCH_SIZE

    def sizes(self, free: int = 0) -> tuple[int, int]:
        """Both groups' sizes; `free` stands for whichever the allocation leaves open."""
        if self.percent1 is not None:
            total = int(free or self.total or 0)
            n1 = math.floor(total * self.percent1 / 100 * (1 + 1e-13) + 0.5)
            return n1, total - n1
        if free and self.n1:
            return int(self.n1), free
        n1 = int(free or self.n1 or 0)
        return n1, int(self.n2) if self.n2 else round_up(self.ratio * n1)

    def free(self, sizes: tuple[int, int]) -> int:
        """The inverse of `sizes`."""
        return sum(sizes) if self.percent1 is not None else sizes[1 if self.n1 else 0]

    @property
    def smallest(self) -> int:
        """The least free size that gives both groups two."""
        share = self.ratio if self.percent1 is None else min(self.percent1, 100 - self.percent1) / 100
        free = max(2, int((1 if self.percent1 is None else 1.5) / share) - 1)
        while min(self.sizes(free)) < 2:
            free += 1
        return free

    @property
    def period(self) -> int:
        """Steps of the free size within which rounding can hold one group still."""
        if self.percent1 is not None:
            return math.ceil(100 / min(self.percent1, 100 - self.percent1))
        return 1 if self.ratio.is_integer() else math.ceil(1 / self.ratio) + 1


def spelt(key: str, clustered: bool) -> str:
    """A key as a study writes it: cluster designs count k1 and k2."""
    return key.replace("n", "k") if clustered and key in ("n1", "n2") else key


def allocations(size: Mapping[str, Series], clustered: bool) -> list[Allocation]:
    keys = [key for key in _SLOWEST_FIRST if spelt(key, clustered) in size]
    return [
        Allocation(**dict(zip(keys, row, strict=True))) for row in product(*(size[spelt(k, clustered)] for k in keys))
    ]


def check_size(size: Mapping[str, Series], *, clustered: bool, solving: bool) -> None:
    names = {spelt(key, clustered): key for key in _SLOWEST_FIRST}
    for key, series in size.items():
        field = f"size.{key}"
        if key not in names:
            raise InputError(field, f"{text.quoted(key)} is not a size of this design. Use {text.listed(names, 'or')}.")
        for value in series:
            if key in _RANGES:
                _RANGES[key][0].require(value, field, _RANGES[key][1])
            else:
                what = {"total": "the total", "max": "the search limit"}.get(key, "a group's size")
                interval.whole(value, field, what, 4 if key == "total" else 2, limits.GROUP_SIZE)
    if len(size.get("max", ())) > 1:
        raise InputError("size.max", "The search limit is one number, not a series.")
    if min((min(p, 100 - p) for p in size.get("percent1", ())), default=1) < 0.01:
        raise InputError("size.percent1", "Each group needs at least 0.01% of the total. Enter 50 for half.")
    allowed = SOLVING if solving else GIVEN
    if {names[key] for key in size} - {"max"} not in allowed:
        forms = ["{" + ", ".join(spelt(key, clustered) for key in sorted(keys)) + "}" for keys in allowed]
        when = "When solving for sample size, size" if solving else "Size"
        raise InputError("size", f"{when} must have the keys {text.listed(forms, 'or')}.")
    for allocation in allocations(size, clustered):
        if solving and allocation.smallest > allocation.max:
            raise InputError("size.max", f"This allocation needs a search limit of at least {allocation.smallest}.")
        if not solving and not 2 <= min(allocation.sizes()) <= max(allocation.sizes()) <= limits.GROUP_SIZE:
            n1, n2 = allocation.sizes()
            raise InputError(
                f"size.{'ratio' if 'ratio' in size else 'percent1'}",
                f"This gives groups of {n1:,} and {n2:,}, but each needs 2 to {limits.GROUP_SIZE:,}. "
                "Change the size, or allocate more evenly.",
            )
