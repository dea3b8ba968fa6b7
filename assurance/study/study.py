"""The public Study: fields that have passed every check."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from assurance.study import checks
from assurance.study.model import Fields, as_input_error, present_keys
from assurance.study.resolving import Resolved, resolve

_WORDING = {"title", "hypothesis", "higher"}
"""Keys that resolving does not read."""


class Study(Fields):
    """A validated, immutable study. Make one with `Study.from_dict(data)` or `Study(**data)`."""

    # What is worked out from the fields is kept in a slot, which copies and pickles leave behind.
    __slots__ = ("_derived",)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**present_keys(keys))
        except ValidationError as failure:
            raise as_input_error(failure) from None
        checks.check(self)
        resolved(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Study":
        """Raises InputError unless `data` is a valid study."""
        return cls(**present_keys(data))

    @property
    def digest(self) -> str:
        """Equal for equal studies."""
        derived = _derived(self)
        return str(derived.get("digest") or derived.setdefault("digest", self._checksum()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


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


def varied(study: Study, **changes: Any) -> Study:
    """A copy with some fields replaced by values that are known to be valid."""
    copy = Study.model_construct(**{key: getattr(study, key) for key in Study.model_fields} | changes)
    if changes.keys() <= _WORDING:
        _derived(copy)["resolved"] = resolved(study)
    return copy
