"""Two parallel groups of subjects, of clusters or of events."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from assurance.basics import limits, text
from assurance.basics.arrays import Row, Values
from assurance.basics.errors import InputError
from assurance.basics.interval import Interval
from assurance.design.trial import Sizes
from assurance.sampling.sampling import (
    GROUPS,
    SEARCH_LIMIT,
    Allocation,
    Groups,
    Heading,
    Sampling,
    Scheme,
    SizeKey,
    SizeSeries,
    inflated,
    round_up,
)

_MOST_PARTS = 100


@dataclass(frozen=True, kw_only=True)
class Split(Allocation):
    """Between two groups: by their sizes, by a ratio, or by a percentage of the total."""

    first: float | None = None
    second: float | None = None
    total: float | None = None
    ratio: float = 1.0
    percent1: float | None = None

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
        """The least free size that gives both groups two."""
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
        return f"fixed group of {int(fixed):,}" if fixed else ""


@dataclass(frozen=True, kw_only=True)
class Multiples(Allocation):
    """Whole multiples of treatment:control. The free number is the multiple."""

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


def with_total(prefix: str, pair: Sizes) -> Row:
    first, second = pair
    return {f"{prefix}1": first, f"{prefix}2": second, prefix: first + second if first and second else None}


def headings(key: str, label: str, noun: str) -> dict[str, Heading]:
    return {
        f"{key}1": Heading(f"{label}1", f"{noun} in the treatment group."),
        f"{key}2": Heading(f"{label}2", f"{noun} in the control group."),
        key: Heading(label.strip(), f"{noun} in both groups together."),
    }


def as_ratio(first: float, second: float) -> str:
    """Treatment:control, in small whole numbers where the sizes are within rounding of them."""
    near = Fraction(first / second).limit_denominator(5)
    if near and near.numerator <= 10 and abs(second - first / near) < min(1, 0.05 * second):
        return f"{near.numerator}:{near.denominator}"
    return f"{text.number(first / second, 3)}:1" if first > second else f"1:{text.number(second / first, 3)}"


def in_groups(first: int, second: int, noun: str, groups: Groups) -> str:
    if first == second:
        return f"{first:,} {noun} per group"
    return f"{first:,} {noun} on {groups.treatment} and {second:,} on {groups.control}"


def _each_inflated(row: Row, dropout: float) -> Row:
    return with_total("enrol", tuple(n and inflated(n, dropout) for n in (row["n1"], row["n2"])))


class TwoGroups(Sampling):
    """Subjects are randomised to treatment or control."""

    unit = "subjects"
    design = "a randomised trial of two parallel groups"
    kind = "Subjects are randomised"
    legend = "1 is treatment and 2 is control"
    axis = "Subjects in both groups, N"
    columns = headings("n", "N", "Subjects analysed")
    enrolment_columns = columns | headings("enrol", "Enrol ", "Subjects to enrol, N / (1 − dropout) rounded up,")

    def __init__(self, letter: str = "n", usual: int = 200, remark: str = "") -> None:
        self._first, self._second = first, second = f"{letter}1", f"{letter}2"
        unit = text.capital(self.unit)
        several = "One value, several with spaces between, or a range such as 50 to 500 by 50."
        self.keys = {
            "max": SEARCH_LIMIT,
            "ratio": SizeKey(
                "Ratio, control to treatment",
                "2 makes the control group twice as large. Its size is rounded up.",
                "2",
                "the ratio",
                Interval(1e-4, 1e4, True, True),
            ),
            "percent1": SizeKey(
                "Percent on treatment",
                "Such as 50 for equal groups, without the % sign.",
                "50",
                "the percentage",
                Interval(0, 100),
            ),
            "parts1": SizeKey("Parts on treatment", "The 2 of 2:1.", "2", "a part of the allocation", least=1),
            "parts2": SizeKey("Parts on control", "The 1 of 2:1.", "1", "a part of the allocation", least=1),
            "total": SizeKey(f"{unit} in all", several, str(2 * usual), "the total", least=4),
            first: SizeKey(f"{unit} on treatment", several + remark, str(usual), "a group's size"),
            second: SizeKey(f"{unit} on control", several + remark, str(usual), "a group's size"),
        }
        self.schemes = {
            "equal": Scheme("Equal groups", (first,), ()),
            "parts": Scheme("Treatment:control", ("total", "parts1", "parts2"), ("parts1", "parts2")),
            "individual": Scheme("Each group's size", (first, second), None),
            "ratio": Scheme("Ratio", (first, "ratio"), ("ratio",)),
            "percent": Scheme("Percentage", ("total", "percent1"), ("percent1",)),
            "treatment": Scheme("Treatment group fixed", None, (first,)),
            "control": Scheme("Control group fixed", None, (second,)),
        }

    def allocation(self, chosen: Mapping[str, float]) -> Allocation:
        if "parts1" in chosen:
            return Multiples(**chosen)
        names = {self._first: "first", self._second: "second"}
        return Split(**{names.get(key, key): value for key, value in chosen.items()})

    def label(self, key: str, scheme: str) -> str:
        return f"{text.capital(self.unit)} per group" if scheme == "equal" else super().label(key, scheme)

    def check(self, size: SizeSeries, *, solving: bool) -> None:
        if any(0 < min(percent, 100 - percent) < 0.01 for percent in size.get("percent1", ())):
            raise InputError("size.percent1", "Each group needs at least 0.01% of the total. Enter 50 for half.")
        super().check(size, solving=solving)
        for key in ("parts1", "parts2"):
            if max(size.get(key, [1])) > _MOST_PARTS:
                raise InputError(
                    f"size.{key}", f"Write the allocation in whole parts of at most {_MOST_PARTS}, as in 2:1."
                )

    def require_possible(self, size: SizeSeries, sizes: Sizes) -> None:
        if not 2 <= min(sizes) <= max(sizes) <= limits.GROUP_SIZE:
            raise InputError(
                f"size.{next(key for key in ('ratio', 'percent1', 'total') if key in size)}",
                f"This gives groups of {sizes[0]:,} and {sizes[1]:,}, but each needs 2 to {limits.GROUP_SIZE:,}. "
                "Change the size, or allocate more evenly.",
            )

    def along_curve(self, size: SizeSeries, allocation: Allocation) -> Allocation:
        if isinstance(allocation, Multiples):
            return replace(allocation, total=None)
        assert isinstance(allocation, Split)
        if len(size.get(self._first, ())) == 1 < len(size.get(self._second, ())):
            return replace(allocation, second=None)
        return replace(allocation, first=None, total=None)

    def counts(self, sizes: Sizes, centres: Values) -> Row:
        return with_total("n", sizes)

    def enrolment(self, row: Row, allocation: Allocation, dropout: float) -> Row:
        if isinstance(allocation, Multiples) and row["n"]:
            multiple = inflated(allocation.free((row["n1"], row["n2"])), dropout)
            return with_total("enrol", allocation.sizes(multiple))
        return _each_inflated(row, dropout)

    def describe(self, row: Row, groups: Groups = GROUPS) -> str:
        return f"{in_groups(row['n1'], row['n2'], 'subjects', groups)} ({row['n']:,} in all)"

    def describe_enrolment(self, row: Row, groups: Groups = GROUPS) -> str:
        return f"{in_groups(row['enrol1'], row['enrol2'], 'subjects', groups)} ({row['enrol']:,} in all)"

    def brief(self, sizes: Sizes) -> str:
        return "{:,} + {:,}".format(*sizes)

    def distinction(self, size: SizeSeries, allocation: Allocation) -> str:
        if isinstance(allocation, Multiples):
            varies = len(size["parts1"]) > 1 or len(size["parts2"]) > 1
            return f"allocation {allocation.parts1:g}:{allocation.parts2:g}" if varies else ""
        assert isinstance(allocation, Split)
        shown = {
            "ratio": ("ratio", allocation.ratio),
            "percent1": ("% on treatment", allocation.percent1),
            self._first: ("treatment", allocation.first),
            self._second: ("control", allocation.second),
        }
        return ", ".join(f"{words} {x:g}" for key, (words, x) in shown.items() if x and len(size.get(key, ())) > 1)


class Clusters(TwoGroups):
    """`sizes` names the parameters that give each group's mean cluster size."""

    unit = "clusters"
    design = "a cluster-randomised trial of two parallel groups"
    kind = "Clusters are randomised"
    axis = "Clusters in both groups, K"
    columns = headings("k", "K", "Clusters") | headings("n", "N", "Subjects (clusters × mean cluster size, rounded up)")

    def __init__(self, sizes: tuple[str, str]) -> None:
        super().__init__("k", 20)
        self._mean_sizes = sizes

    def counts(self, sizes: Sizes, centres: Values) -> Row:
        # A mean that is whole but for the error of its own integration is not rounded up.
        means = (float(f"{centres[name]:.12g}") for name in self._mean_sizes)
        subjects = tuple(k and round_up(k * mean) for k, mean in zip(sizes, means, strict=True))
        return with_total("k", sizes) | with_total("n", subjects)

    def enrolment(self, row: Row, allocation: Allocation, dropout: float) -> Row:
        return _each_inflated(row, dropout)

    def describe(self, row: Row, groups: Groups = GROUPS) -> str:
        return f"{in_groups(row['k1'], row['k2'], 'clusters', groups)} (about {row['n']:,} subjects in all)"


class SharedEvents(TwoGroups):
    """Events, shared out between the groups as the subjects are."""

    unit = "events"
    axis = "Events in both groups"
    columns = headings("n", "Events ", "Events, shared out by the allocation ratio,") | {
        "n": Heading("Events", "Events in both groups together: the number at which the trial is analysed.")
    }
    enrolment_columns = {}  # noqa: RUF012
    stated_figures = ("events",)

    def __init__(self) -> None:
        super().__init__(
            remark=" Events are shared out by the allocation ratio; only their total and that ratio matter."
        )

    def describe(self, row: Row, groups: Groups = GROUPS) -> str:
        unequal = f"allocation {as_ratio(row['n1'], row['n2'])}, {groups.treatment} to {groups.control}"
        return f"{row['n']:,} events in all ({'equal allocation' if row['n1'] == row['n2'] else unequal})"


SUBJECTS, EVENTS = TwoGroups(), SharedEvents()
