"""Internal. Worked studies, in a JSON file for each procedure; its first opens the procedure's page.

The files in published/ hold studies that serve only for validation, by procedure or by topic.
"""

import json
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import resources
from importlib.resources.abc import Traversable
from typing import Any

from assurance.study.study import Study


@dataclass(frozen=True)
class Example:
    name: str
    data: dict[str, Any]
    menu: bool = False
    """Offered on the procedure's page."""
    source: str = ""
    detail: str = ""
    """Which of the source's tables, where it has several."""
    call: str = ""
    """What was run, where the source is a program."""
    published: dict[str, list[Any]] = field(default_factory=dict)
    """A key of the result's rows, with the source's figure for each row, or None where it gives none."""
    tolerance: float = 0.0
    tolerances: dict[str, float] = field(default_factory=dict)
    why_wider: str = ""
    """Why a tolerance is wider than the rounding of the figures."""
    topic: str = ""
    """The name of its file in published/."""

    @cached_property
    def study(self) -> Study:
        return Study.from_dict(self.data)


def _read(file: Traversable, **more: str) -> list[Example]:
    return [Example(data=entry.pop("study"), **entry | more) for entry in json.loads(file.read_text("utf-8"))]


@cache
def examples_of(procedure: str) -> tuple[Example, ...]:
    return tuple(_read(resources.files(__name__) / f"{procedure}.json"))


@cache
def further_examples() -> tuple[Example, ...]:
    files = {file.name: file for file in (resources.files(__name__) / "published").iterdir()}
    names = sorted(name for name in files if name.endswith(".json"))
    return tuple(example for name in names for example in _read(files[name], topic=name.removesuffix(".json")))
