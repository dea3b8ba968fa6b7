"""The public Study: fields that have passed every check."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, ValidationError

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.study import checks
from assurance.study.decision_checks import check_decisions
from assurance.study.field_types import Frozen, whole, words
from assurance.study.model import Fields, as_input_error, plain, present_keys
from assurance.study.resolving import Resolved, resolve
from assurance.study.screening import screen, too_many_scenarios, with_lists

_NOT_RESOLVED = {"title", "hypothesis", "higher", "labels", "scenarios"}
"""Keys that resolving does not read."""


def _inner_study(given: object) -> "Study":
    if isinstance(given, Mapping) and given.get("scenarios"):
        raise InputError("scenarios", "A scenario cannot hold scenarios of its own. Remove them.")
    return Study.from_dict(given)  # type: ignore[arg-type]


class SavedScenario(Frozen):
    """Other inputs for the same procedure, kept with a study to compare against."""

    name: Annotated[str, words(40, "A scenario's name")]
    study: Annotated[Any, PlainValidator(_inner_study)]
    row: Annotated[int, whole(0, limits.RESULT_ROWS - 1, "a scenario's row")] = 0
    """The index of the row that is compared."""


class Study(Fields):
    """A validated, immutable study. Make one with `Study.from_dict(data)` or `Study(**data)`."""

    # What is worked out from the fields is kept in a slot, which copies and pickles leave behind.
    __slots__ = ("_derived",)

    scenarios: tuple[SavedScenario, ...] = ()

    def __init__(self, /, **keys: Any) -> None:
        given = with_lists(present_keys(keys, Study.model_fields))
        screen(given)
        try:
            super().__init__(**given)
        except ValidationError as failure:
            raise as_input_error(failure) from None
        checks.check(self)
        check_decisions(self)
        _check_scenarios(self)
        resolved(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Study":
        """Raises InputError unless `data` is a valid study."""
        return cls(**present_keys(data, Study.model_fields))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Study":
        """A study with these keys replaced, checked like any other."""
        changes = {key: plain(value, np.asarray) for key, value in (update or {}).items()}
        return Study.from_dict(self._plain(np.asarray) | changes)

    @property
    def digest(self) -> str:
        """Equal for equal studies."""
        derived = _derived(self)
        return str(derived.get("digest") or derived.setdefault("digest", self._checksum()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


def _check_scenarios(study: Study) -> None:
    names = [scenario.name for scenario in study.scenarios]
    if len(names) > limits.SCENARIOS or len(set(names)) < len(names) or not all(names):
        raise too_many_scenarios()
    for index, scenario in enumerate(study.scenarios):
        if scenario.study.procedure != study.procedure:
            raise InputError(f"scenarios.{index}.study", "A scenario must be of its study's procedure. Remove it.")
        if scenario.row >= (rows := resolved(scenario.study).row_count):
            raise InputError(f"scenarios.{index}.row", f"The scenario's rows are numbered from 0 to {rows - 1}.")


def _derived(study: Study) -> dict[str, Any]:
    if not hasattr(study, "_derived"):
        object.__setattr__(study, "_derived", {})
    found: dict[str, Any] = object.__getattribute__(study, "_derived")
    return found


def resolved(study: Study) -> Resolved:
    """Worked out once for each study."""
    derived = _derived(study)
    found: Resolved = derived.get("resolved") or derived.setdefault("resolved", resolve(study))
    return found


def replace_unchecked(study: Study, **changes: Any) -> Study:
    """A copy with some fields replaced by values that are known to be valid."""
    copy = Study.model_construct(**{key: getattr(study, key) for key in Study.model_fields} | changes)
    if changes.keys() <= _NOT_RESOLVED:
        _derived(copy)["resolved"] = resolved(study)
    return copy
