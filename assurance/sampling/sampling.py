"""What every kind of sampling answers. The engine, pages and reports know sizes through these types alone."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import NamedTuple, TypeAlias

from assurance.basics import interval, limits, text
from assurance.basics.arrays import Row, Values
from assurance.basics.errors import InputError
from assurance.basics.interval import Interval
from assurance.design.trial import Sizes

SizeSeries: TypeAlias = Mapping[str, Sequence[float]]
"""A study's `size`."""


def round_up(value: float) -> int:
    """Free of floating-point error: 21 / 0.7 is 30."""
    return math.ceil(value * (1 - 1e-13))


def inflated(n: int, dropout: float) -> int:
    """How many to enrol so that `n` are left."""
    return round_up(n / float(1 - Decimal(repr(dropout))))


class SizeKey(NamedTuple):
    """One key of a study's `size`."""

    label: str
    help: str
    usual: str
    """Fills the field when an example does not."""
    what: str
    """As a message names it."""
    range: Interval | None = None
    """None for a whole number, of at least `least`."""
    least: int = 2


SEVERAL = "One value, several with spaces between, or a range such as 50 to 500 by 50."
SEARCH_LIMIT = SizeKey("Search limit", "The largest size to try.", "", "the search limit")


class Scheme(NamedTuple):
    """One way to state sizes: the keys that it takes when they are given, and when solving. None where it cannot."""

    label: str
    given: tuple[str, ...] | None
    solving: tuple[str, ...] | None


class Heading(NamedTuple):
    """Of a column of counts."""

    label: str
    definition: str


class Groups(NamedTuple):
    """What sentences call the groups."""

    treatment: str = "treatment"
    control: str = "control"


GROUPS = Groups()


@dataclass(frozen=True, kw_only=True)
class Allocation(ABC):
    """One combination of a study's sizes. When solving, or along a curve, one whole number is free."""

    max: float = limits.SEARCH_SIZE

    @abstractmethod
    def sizes(self, free: int = 0) -> Sizes:
        """`free` stands for whichever number the allocation leaves open."""

    @abstractmethod
    def free(self, sizes: Sizes) -> int:
        """The inverse of `sizes`."""

    @property
    @abstractmethod
    def known(self) -> Sizes:
        """The sizes with None for each that a search would find."""

    @property
    def smallest(self) -> int:
        return 2

    @property
    def largest(self) -> int:
        return int(self.max)

    @property
    def period(self) -> int:
        """Steps of the free number within which rounding can hold a size still."""
        return 1

    @property
    def held(self) -> str:
        """Words for a size that stays fixed during a search, and so can put the target out of reach."""
        return ""

    def searched(self, free: int) -> int:
        """The size that a free number stands for, as `max` counts it."""
        return free


class Sampling(ABC):
    unit: str
    """What the sizes count, in the plural."""
    design: str
    """As it reads after "This is"."""
    kind: str
    """How the home page tells designs apart."""
    legend: str
    """What the numbers in its symbols stand for; empty if they have none."""
    axis: str
    """The label of an axis of `total` sizes."""
    keys: Mapping[str, SizeKey]
    """From the one that varies slowest down the rows."""
    schemes: Mapping[str, Scheme]
    """The first is the default."""
    columns: Mapping[str, Heading]
    """For the keys of `counts`."""
    enrolment_columns: Mapping[str, Heading] = {}
    """For the subjects analysed and the keys of `enrolment`. Empty where dropout does not inflate sizes."""
    groups: Groups = GROUPS
    """What the treatments are called, unless a study names them."""
    has_control = True
    noun = "group"
    """What each of the sizes is the size of."""
    smallest_words = "at least 2 in each group"
    """The least size, as it reads after "with"."""
    stated_figures: tuple[str, ...] = ()
    """Keys of a procedure's figures that the sizes already state."""

    @abstractmethod
    def allocation(self, chosen: Mapping[str, float]) -> Allocation:
        """From one value of each key."""

    @abstractmethod
    def along_curve(self, size: SizeSeries, allocation: Allocation) -> Allocation:
        """For given sizes: the allocation with the size that a curve runs over left free."""

    @abstractmethod
    def counts(self, sizes: Sizes, centres: Values) -> Row:
        """A row's sizes, with None for what follows from a size that is None."""

    def enrolment(self, row: Row, allocation: Allocation, dropout: float) -> Row:
        """The subjects to enrol, with their total under "enrol"."""
        return {}

    def total(self, sizes: Sizes) -> int:
        return int(sum(sizes))

    def most(self, centres: Values) -> float:
        """The largest free number that the parameters leave possible."""
        return math.inf

    def why_no_more(self, centres: Values) -> str:
        """A sentence on what `most` is, and how to raise it."""
        return ""

    @abstractmethod
    def describe(self, row: Row, groups: Groups = GROUPS) -> str:
        """A row's sizes, as they read after "the trial needs"."""

    def describe_enrolment(self, row: Row, groups: Groups = GROUPS) -> str:
        """As it reads before "will be enrolled"."""
        return ""

    def randomisation(self, sizes: Sizes, groups: Groups = GROUPS) -> str:
        """A sentence on who receives what."""
        return ""

    def describe_harm(self, groups: Groups = GROUPS) -> str:
        """As it reads after "the result is significant"."""
        return f"in favour of {groups.control}" if self.has_control else "in the unfavourable direction"

    @abstractmethod
    def brief(self, sizes: Sizes) -> str:
        """For a menu or a heading, without the unit."""

    def distinction(self, size: SizeSeries, allocation: Allocation) -> str:
        """What sets one curve's allocation apart from those of the study's other curves."""
        return ""

    def label(self, key: str, scheme: str) -> str:
        """Of a key's field."""
        return self.keys[key].label

    def schemes_for(self, solving: bool) -> dict[str, tuple[str, ...]]:
        keys = {name: scheme.solving if solving else scheme.given for name, scheme in self.schemes.items()}
        return {name: found for name, found in keys.items() if found is not None}

    def allocations(self, size: SizeSeries) -> list[Allocation]:
        keys = [key for key in self.keys if key in size]
        return [self.allocation(dict(zip(keys, row, strict=True))) for row in product(*(size[key] for key in keys))]

    def check(self, size: SizeSeries, *, solving: bool) -> None:
        for key, series in size.items():
            field = f"size.{key}"
            if key not in self.keys:
                remedy = text.listed(self.keys, "or")
                raise InputError(field, f"{text.quoted(key)} is not a size of this design. Use {remedy}.")
            declared = self.keys[key]
            for value in series:
                if declared.range:
                    declared.range.require(value, field, declared.what)
                else:
                    interval.whole(value, field, declared.what, declared.least, limits.GROUP_SIZE)
        if len(size.get("max", ())) > 1:
            raise InputError("size.max", "The search limit is one number, not a series.")
        allowed = self.schemes_for(solving).values()
        if set(size) - {"max"} not in map(set, allowed):
            forms = ["{" + ", ".join(keys) + "}" for keys in allowed]
            when = "When solving for sample size, size" if solving else "Size"
            raise InputError("size", f"{when} must have the keys {text.listed(forms, 'or')}.")
        allocations = self.allocations(size)
        for allocation in allocations if solving else ():
            if allocation.smallest > allocation.largest:
                least = allocation.searched(allocation.smallest)
                raise InputError("size.max", f"This allocation needs a search limit of at least {least}.")
        if not solving and len(allocations) == 1:
            self.require_possible(size, allocations[0].sizes())

    def require_possible(self, size: SizeSeries, sizes: Sizes) -> None:  # noqa: B027
        """Raises InputError if keys that are each valid combine into these sizes, and they are not."""
