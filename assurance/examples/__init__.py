"""Internal. Worked studies, in a JSON file for each procedure; its first opens the procedure's page."""

import json
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import resources
from typing import Any

from assurance.study.study import Study


@dataclass(frozen=True)
class Example:
    name: str
    data: dict[str, Any]
    menu: bool
    """Offered on the procedure's page."""
    source: str = ""
    detail: str = ""
    """Which of the source's tables, where it has several."""
    published: dict[str, list[Any]] = field(default_factory=dict)
    """A key of the result's rows, with the source's figure for each row."""
    tolerance: float = 0.0
    tolerances: dict[str, float] = field(default_factory=dict)

    @cached_property
    def study(self) -> Study:
        return Study.from_dict(self.data)


@cache
def examples_of(procedure: str) -> tuple[Example, ...]:
    entries = json.loads((resources.files(__name__) / f"{procedure}.json").read_text("utf-8"))
    return tuple(Example(data=entry.pop("study"), **entry) for entry in entries)
