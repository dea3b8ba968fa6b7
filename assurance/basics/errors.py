"""All bad input raises one exception, which is defined here."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """This error is raised for any input that cannot be used. It is a kind of ValueError.

    Parameters
    ----------
    field : str
        Where the fault is: a dotted path into the study, such as `parameters.p1.sd`, or the name of a value given to a
        function. It is empty if no one field is at fault. It is kept as the attribute `field`.
    message : str
        The cause and the remedy, in words for the user. It is kept as the attribute `message`, and `str` returns it.

    Examples
    --------
    >>> import assurance
    >>> try:
    ...     assurance.prior_from_responders(70, 60)
    ... except assurance.InputError as error:
    ...     print(f"{error.field}: {error.message}")
    responders: The number of responders must be a whole number from 0 to 60, not 70.
    """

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
