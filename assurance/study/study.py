"""The public Study: fields that have passed every check."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from assurance.study import checks
from assurance.study.model import Fields, as_input_error, present_keys


class Study(Fields):
    """A validated, immutable study. Make one with `Study.from_dict(data)` or `Study(**data)`."""

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**present_keys(keys))
        except ValidationError as failure:
            raise as_input_error(failure) from None
        checks.check(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Study":
        """Raises InputError unless `data` is a valid study."""
        return cls(**present_keys(data))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


def varied(study: Study, **changes: Any) -> Study:
    """A copy with some fields replaced by values that are known to be valid."""
    return Study.model_construct(**{key: getattr(study, key) for key in Fields.model_fields} | changes)
