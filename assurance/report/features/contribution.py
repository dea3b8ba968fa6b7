"""Defines what a feature can add to the answer, the protocol text, the tables and the reports."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from assurance.engine.result import Result
from assurance.engine.supplements.focus import Focus
from assurance.report.document import Block, Chart, Column, Section
from assurance.study.study import Study

Place = Literal["answer", "context", "design", "assumptions", "result", "monitoring", "enrolment", "update", "method"]
"""A sentence can go in the headline, the lines under it, a paragraph of the protocol text, or the method section."""

WRITTEN_WITHOUT_SIZES: tuple[Place, ...] = ("design", "assumptions", "monitoring", "method")
"""These places are also written for a row whose target cannot be reached, although such a row has no sizes."""


@dataclass(frozen=True)
class Supplement:
    """A supplement is a further look at one row. The page offers those that apply, and reports take those on view."""

    key: str
    heading: str
    help: str
    applies: Callable[[Study], bool]
    blocks: Callable[[Result, Focus], list[Block]]


@dataclass(frozen=True)
class Feature:
    """A feature adds sentences, columns, sections and charts to the studies that it applies to, and to no others."""

    applies: Callable[[Study], bool]
    sentences: Mapping[Place, Callable[[Focus], Iterable[str]]] = field(default_factory=dict)
    """Each function writes sentences that follow whatever its place already says."""
    own_answer: Callable[[Focus], tuple[str, str] | None] = lambda _: None
    """Gives a headline and the lines under it, in place of the usual ones, for a row that has sizes."""
    success: Callable[[Study, str], str] = lambda _, words: words
    """This function rewords what counts as success, starting from "a significant result"."""
    columns: Callable[[Result], Mapping[str, Column]] = lambda _: {}
    """This function gives columns by their row keys. They follow the probabilities in the table of results."""
    sections: Callable[[Result, Focus], list[Section]] = lambda *_: []
    """This function gives sections about a row that has sizes. They follow the results, on the page and in reports."""
    charts: Callable[[Study], Mapping[str, Callable[[Focus], Chart]]] = lambda _: {}
    """This function gives, by short names, the charts of a row that has sizes.

    The page draws the chart that is chosen, and reports draw them all.
    """
    supplements: tuple[Supplement, ...] = ()
    references: Callable[[Study], Iterable[str]] = lambda _: ()
