"""Count a run's work, to report its progress and to stop a run that would not end."""

import time
from collections.abc import Callable

from assurance.basics import limits
from assurance.basics.errors import InputError


class TooMuchWork(InputError):
    """This error stops a whole run, whereas any other InputError stops only its row."""


def too_much_work() -> InputError:
    return TooMuchWork(
        "size",
        f"This study needs more than {limits.WORK:,} evaluations of power, which is the limit for one run. "
        "Use fewer rows, a shorter table or fewer points, or split the study.",
    )


class Meter:
    """Count the work done. Once a run has proved slow, `report` gets the share done a few times a second."""

    def __init__(self, report: Callable[[float], object] | None = None) -> None:
        self._report, self._due = report, time.monotonic() + 0.4
        self.spent = 0
        self.done = 0.0
        self.expected = 0

    def spend(self, points: int) -> None:
        self.spent += points + limits.CALL_COST
        # The limit is doubled here, so that a study estimated at just under it is not stopped at its last row.
        if self.spent > 2 * limits.WORK:
            raise too_much_work()
        if self._report and time.monotonic() > self._due:
            self._due = time.monotonic() + 0.15
            self._report(min(0.99, max(self.done, self.spent / (self.spent + max(self.expected, 3e7)))))
