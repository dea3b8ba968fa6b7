"""Define the sampling of one group of subjects, or of pairs, with no control."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from assurance.basics.arrays import Row, Values
from assurance.design.trial import Sizes
from assurance.sampling.sampling import (
    GROUPS,
    SEARCH_LIMIT,
    SEVERAL,
    Allocation,
    Groups,
    Heading,
    Sampling,
    Scheme,
    SizeKey,
    SizeSeries,
    inflated,
)


@dataclass(frozen=True, kw_only=True)
class Undivided(Allocation):
    """All subjects are in one group, so the allocation is a single size."""

    n: float | None = None

    def sizes(self, free: int = 0) -> Sizes:
        return (int(free or self.n or 0),)

    def free(self, sizes: Sizes) -> int:
        return int(sizes[0])

    @property
    def known(self) -> Sizes:
        return (None,)


class OneGroup(Sampling):
    unit = "subjects"
    design = "a single-arm trial"
    kind = "One group"
    legend = ""
    axis = "Subjects, N"
    has_control = False
    smallest_words = "at least 2 subjects"

    def __init__(self, remark: str = "") -> None:
        self.keys = {"max": SEARCH_LIMIT, "n": SizeKey("Subjects", SEVERAL + remark, "40", "the number of subjects")}
        self.schemes = {"one": Scheme("One group", ("n",), ())}
        self.columns = {"n": Heading("N", f"Subjects analysed.{remark}")}
        enrol = Heading("Enrol", "Subjects to enrol, N / (1 − dropout) rounded up.")
        self.enrolment_columns = {**self.columns, "enrol": enrol}

    def allocation(self, chosen: Mapping[str, float]) -> Allocation:
        return Undivided(**chosen)

    def along_curve(self, size: SizeSeries, allocation: Allocation) -> Allocation:
        assert isinstance(allocation, Undivided)
        return replace(allocation, n=None)

    def counts(self, sizes: Sizes, centres: Values) -> Row:
        return {"n": sizes[0]}

    def enrolment(self, row: Row, allocation: Allocation, dropout: float) -> Row:
        return {"enrol": row["n"] and inflated(row["n"], dropout)}

    def describe(self, row: Row, groups: Groups = GROUPS) -> str:
        return f"{row['n']:,} subjects"

    def describe_enrolment(self, row: Row, groups: Groups = GROUPS) -> str:
        return f"{row['enrol']:,} subjects"

    def randomisation(self, sizes: Sizes, groups: Groups = GROUPS) -> str:
        return "" if groups.treatment == GROUPS.treatment else f"Every subject receives {groups.treatment}."

    def brief(self, sizes: Sizes) -> str:
        return f"{sizes[0]:,}"
