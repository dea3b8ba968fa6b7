"""Recomputes every published figure among the examples."""

from collections.abc import Iterator
from typing import NamedTuple

from assurance.engine.running import run
from assurance.examples import Example, examples_of
from assurance.procedures import PROCEDURES
from assurance.study.study import varied


class Check(NamedTuple):
    example: Example
    key: str
    row: int
    published: float
    ours: float | None
    accurate: float | None
    """What the accurate numerics give for the same study."""

    @property
    def tolerance(self) -> float:
        """Counts must match exactly."""
        whole = isinstance(self.published, int)
        return 0.0 if whole else self.example.tolerances.get(self.key, self.example.tolerance)

    @property
    def agrees(self) -> bool:
        return self.ours is not None and abs(self.ours - self.published) <= self.tolerance


def check_example(example: Example) -> Iterator[Check]:
    study = example.study
    rows = run(study).rows
    accurate = run(varied(study, numerics="accurate", points=None)).rows if study.numerics == "pass" else rows
    for key, figures in example.published.items():
        for index, figure in enumerate(figures):
            ours, best = (found[index].get(key) if len(found) == len(figures) else None for found in (rows, accurate))
            yield Check(example, key, index + 1, figure, ours, best)


def validate() -> list[Check]:
    examples = (example for procedure in PROCEDURES for example in examples_of(procedure) if example.published)
    return [check for example in examples for check in check_example(example)]
