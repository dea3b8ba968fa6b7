"""An event-driven trial enrols a given number of subjects, and its size is the events at its final analysis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from assurance.basics import text
from assurance.basics.arrays import Row, Values
from assurance.design.trial import Sizes, size_at
from assurance.sampling.sampling import GROUPS, Allocation, Groups, Heading, Sampling, Scheme, SizeKey, SizeSeries
from assurance.sampling.two_groups import SEVERAL, SUBJECTS, as_ratio


@dataclass(frozen=True, kw_only=True)
class Events(Allocation):
    """The two sizes are the events, split exactly in the allocation ratio. Only their sum and their ratio matter."""

    events: float | None = None
    ratio: float = 1.0
    parts1: float = 1.0
    parts2: float = 1.0

    def sizes(self, free: int = 0) -> Sizes:
        events, control = int(free or self.events or 0), Fraction(self.ratio).limit_denominator() * int(self.parts2)
        treated = events * int(self.parts1) / (int(self.parts1) + control)
        return treated, events - treated

    def free(self, sizes: Sizes) -> int:
        return int(sum(sizes))

    @property
    def known(self) -> Sizes:
        return None, None


class EventCount(Sampling):
    """The trial's size is its number of events. `subjects` names the parameter that gives the number enrolled."""

    unit = "events"
    design = "a randomised, event-driven trial of two parallel groups"
    kind = SUBJECTS.kind
    legend = SUBJECTS.legend
    axis = "Events at the final analysis"
    smallest_words = "at least 2 events"
    takes_arms = True

    def __init__(self, subjects: str) -> None:
        self._subjects = subjects
        of_subjects = "Of the subjects enrolled: 0.5 puts two on treatment for each one on control."
        self.keys = {
            "max": SUBJECTS.keys["max"],
            "ratio": SUBJECTS.keys["ratio"]._replace(help=of_subjects, usual="0.5"),
            "parts1": SUBJECTS.keys["parts1"],
            "parts2": SUBJECTS.keys["parts2"],
            "events": SizeKey("Events", f"In both groups, at the final analysis. {SEVERAL}", "300", "the events"),
        }
        self.schemes = {
            "equal": Scheme("Equal groups", ("events",), ()),
            "parts": SUBJECTS.schemes["parts"]._replace(given=("events", "parts1", "parts2")),
            "ratio": Scheme("Ratio", ("events", "ratio"), ("ratio",)),
        }
        self.columns = {
            "events": Heading("Events", "Events in both groups together at which the final analysis is planned."),
            "n1": Heading("N1", "Subjects enrolled on treatment."),
            "n2": Heading("N2", "Subjects enrolled on control."),
        }

    def fit_to_arms(self) -> None:
        self.design = self.design.replace("two parallel", f"{text.spelt(self.arms + 1)} parallel")
        self.legend = SUBJECTS.with_arms(self.arms).legend
        self.columns = {
            "events": Heading("Events", "Events in one treatment arm and the control together, at the final analysis."),
            "n1": Heading("N1", "Subjects enrolled in each treatment arm."),
            "n2": self.columns["n2"],
            "n": Heading("N", "Subjects enrolled in all groups together."),
        }

    def in_subgroup(self, sizes: Sizes, share: float) -> Sizes:
        events = self.total(sizes)
        return tuple(size * Fraction(size_at(events, share), events) for size in sizes)

    def allocation(self, chosen: Mapping[str, float]) -> Allocation:
        return Events(**chosen)

    def along_curve(self, size: SizeSeries, allocation: Allocation) -> Allocation:
        assert isinstance(allocation, Events)
        return replace(allocation, events=None)

    def counts(self, sizes: Sizes, centres: Values) -> Row:
        if sizes[0] is None:
            return dict.fromkeys(self.columns)
        events, subjects = self.total(sizes), round(centres[self._subjects])
        treated = round(subjects * sizes[0] / events)
        in_all = {"n": subjects + (self.arms - 1) * treated} if self.arms > 1 else {}
        return {"events": events, "n1": treated, "n2": subjects - treated} | in_all

    def most(self, centres: Values) -> float:
        return math.floor(centres[self._subjects] + 1e-6)

    def describe(self, row: Row, groups: Groups = GROUPS) -> str:
        pair = f"{row['events']:,} events among {row['n1'] + row['n2']:,} subjects"
        if self.arms > 1:
            return f"{pair} in each arm's comparison with {groups.control} ({row['n']:,} subjects in all)"
        return pair

    def randomisation(self, sizes: Sizes, groups: Groups = GROUPS) -> str:
        return SUBJECTS.with_arms(self.arms).randomisation(_in_millions(sizes), groups)

    def brief(self, sizes: Sizes) -> str:
        return f"{self.total(sizes):,}"

    def distinction(self, size: SizeSeries, allocation: Allocation) -> str:
        assert isinstance(allocation, Events)
        if len(size.get("ratio", ())) > 1:
            return f"ratio {text.number(allocation.ratio)}"
        varies = len(size.get("parts1", ())) > 1 or len(size.get("parts2", ())) > 1
        return f"allocation {as_ratio(*_in_millions(allocation.sizes(1)))}" if varies else ""


def _in_millions(sizes: Sizes) -> Sizes:
    """Scale the sizes to a total of a million, so that no difference between them is mistaken for rounding."""
    return tuple(float(1e6 * size / sum(sizes)) for size in sizes)
