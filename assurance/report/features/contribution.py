"""What a feature can add to the answer, the protocol text, the tables and the reports."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from assurance.engine.result import Result
from assurance.engine.supplements.focus import Focus
from assurance.report.document import Block, Chart, Column, Section
from assurance.study.study import Study

Place = Literal["answer", "context", "design", "assumptions", "result", "monitoring", "enrolment", "update", "method"]
"""The headline, the lines under it, a paragraph of the protocol text, or the report's section on the method."""

BEFORE_SIZES: tuple[Place, ...] = ("design", "assumptions", "monitoring", "method")
"""These are also written for a row whose target cannot be reached, which has no sizes."""


@dataclass(frozen=True)
class Supplement:
    """A further look at one row. The page offers those that apply, and its reports take those on view."""

    key: str
    heading: str
    help: str
    applies: Callable[[Study], bool]
    blocks: Callable[[Result, Focus], list[Block]]


@dataclass(frozen=True)
class Feature:
    """Nothing of it is asked for unless it applies."""

    applies: Callable[[Study], bool]
    sentences: Mapping[Place, Callable[[Focus], Iterable[str]]] = field(default_factory=dict)
    """Each follows what its place already says."""
    success: Callable[[Study, str], str] = lambda _, words: words
    """Rewords what counts as success, which starts as "a significant result"."""
    columns: Callable[[Result], Mapping[str, Column]] = lambda _: {}
    """By row key. They follow the probabilities in the table of results."""
    sections: Callable[[Result, Focus], list[Section]] = lambda *_: []
    """For a row that has sizes. They follow the results, on the page and in every report."""
    charts: Callable[[Study], Mapping[str, Callable[[Focus], Chart]]] = lambda _: {}
    """For a row that has sizes, by a short name. The page draws the one that is chosen, and reports draw all."""
    supplements: tuple[Supplement, ...] = ()
    references: Callable[[Study], Iterable[str]] = lambda _: ()
