"""Provides the base class and the field types with which the parts of a study are declared."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, PlainValidator, model_validator

from assurance.basics import interval, text
from assurance.basics.errors import InputError
from assurance.basics.interval import Interval


class Frozen(BaseModel):
    """A part of a study: it is immutable, refuses unknown keys, and treats a null as a key that is left out."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        return {key: x for key, x in given.items() if x is not None} if isinstance(given, Mapping) else given


def within(range: Interval, what: str) -> PlainValidator:
    """Declare a field that holds a number in `range`. Messages call the field `what`."""
    return PlainValidator(lambda given: range.require(given, "", what))


def whole(low: int, high: int, what: str) -> PlainValidator:
    """Declare a field that holds a whole number from `low` to `high`. Messages call the field `what`."""
    return PlainValidator(lambda given: interval.whole(given, "", what, low, high))


def words(longest: int, what: str) -> PlainValidator:
    """Declare a field that holds text of at most `longest` characters. Messages call the field `what`."""

    def read(given: object) -> str:
        if not isinstance(given, str) or len(given) > longest:
            raise InputError("", f"{what} must be text of at most {longest} characters.")
        return text.printable(given).strip()

    return PlainValidator(read)
