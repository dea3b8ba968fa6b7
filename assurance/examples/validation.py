"""Recompute every published figure among the examples."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from assurance.engine.running import run
from assurance.examples import Example, examples_of, further_examples
from assurance.procedures import PROCEDURES
from assurance.study.study import replace_unchecked

_EDGE = 1.2
"""A tolerance may exceed the rounding by this factor, for a figure that lies on the edge between two roundings."""


class Check(NamedTuple):
    example: Example
    key: str
    row: int
    published: float
    ours: float | None
    accurate: float | None
    """The accurate numerics give this value for the same study."""

    @property
    def tolerance(self) -> float:
        """Return the difference allowed from the published figure, which is 0 for a count."""
        whole = isinstance(self.published, int)
        return 0.0 if whole else self.example.tolerances.get(self.key, self.example.tolerance)

    @property
    def rounding(self) -> float:
        """Return half a unit in the last decimal place that the source prints.

        A stored figure loses its trailing zeros, so the place is taken from the longest figure in its column.
        """
        figures = (Decimal(repr(figure)) for figure in self.example.published[self.key] if figure is not None)
        return 0.5 * 10.0 ** min(int(figure.as_tuple().exponent) for figure in figures)

    @property
    def is_wide(self) -> bool:
        """Tell whether the tolerance is wider than the rounding of the published figure calls for."""
        return self.tolerance > _EDGE * self.rounding * (1 + 1e-9)

    @property
    def agrees(self) -> bool:
        return self.ours is not None and abs(self.ours - self.published) <= self.tolerance


def check_example(example: Example) -> Iterator[Check]:
    study = example.study
    rows = run(study).rows
    accurate = (
        run(replace_unchecked(study, numerics="accurate", points=None)).rows if study.numerics == "pass" else rows
    )
    for key, figures in example.published.items():
        for index, figure in enumerate(figures):
            ours, best = (found[index].get(key) if len(found) == len(figures) else None for found in (rows, accurate))
            if figure is not None:
                yield Check(example, key, index + 1, figure, ours, best)


def published_examples() -> list[Example]:
    own = (example for procedure in PROCEDURES for example in examples_of(procedure) if example.published)
    return [*own, *further_examples()]


def validate() -> list[Check]:
    return [check for example in published_examples() for check in check_example(example)]
