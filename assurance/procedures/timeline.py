"""What a procedure declares if its trial unfolds in calendar time, with analyses that wait for events."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from assurance.basics.arrays import Numbers, Values
from assurance.design.trial import Sizes
from assurance.procedures.declaration import Procedure


class Progress(NamedTuple):
    """Of a trial by a date, given its parameters."""

    enrolled: Numbers
    events: Numbers
    """Expected."""
    variance: Numbers
    """Of the number of events."""


@dataclass(frozen=True, kw_only=True)
class TimedProcedure(Procedure):
    """Its functions broadcast the parameters against the dates or times."""

    progress: Callable[[Values, Sizes, Numbers], Progress]
    survival: Callable[[Values, Numbers], tuple[Numbers, Numbers]]
    """On treatment and on control, by time since entry."""
    latest_date: str
    """The parameter that gives the date on which the trial ends, whatever its events."""
