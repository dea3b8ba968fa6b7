"""All bad input raises one exception, which is defined here."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. `field` is a dotted path into the study, such as `parameters.p1.sd`."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return self.message


@contextmanager
def inside(field: str) -> Iterator[None]:
    """Put `field` in front of the path of any InputError raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(".".join(filter(None, (field, error.field))), error.message) from None
