"""This internal package holds worked studies, in one JSON file per procedure. A file's first study opens the page.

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
    """If set, the procedure's page offers the example in its menu."""
    source: str = ""
    detail: str = ""
    """Where the source has several tables, this says which one the figures come from."""
    call: str = ""
    """Where the source is a program, this is the call that was run."""
    published: dict[str, list[Any]] = field(default_factory=dict)
    """Each key of the result's rows maps to the source's figure for each row, or None where it gives none."""
    tolerance: float = 0.0
    tolerances: dict[str, float] = field(default_factory=dict)
    why_wider: str = ""
    """This sentence explains a tolerance that is wider than the rounding of the published figures."""
    topic: str = ""
    """An example from published/ has the name of its file as its topic."""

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
