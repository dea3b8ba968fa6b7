"""What every decision answers. It sees a test only through its statistic, so any decision goes with any test."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from assurance.basics.arrays import Mask, Numbers, Row
from assurance.design.statistic import Distribution, SimulatedAnalysis

SUCCESS, FAVOURABLE = "success", "favourable"
SHARE_USED = "share_used"
"""The expected information fraction at stopping."""

RunTrials = Callable[[Sequence[float]], list[SimulatedAnalysis]]
"""Simulates new trials, one for each set of true parameters, and analyses them at these information fractions."""


class Decision(ABC):
    """A `side` of 1 or -1 counts only that tail of a two-sided test, and 0 counts whatever rejects."""

    is_linear = False
    """Success is one of the test's own probabilities, so it can be found from their average over the prior."""

    @property
    def analyses(self) -> int:
        """Over all of its trials, at most."""
        return 1

    @property
    def has_corners(self) -> bool:
        return False

    @abstractmethod
    def success(self, statistic: Distribution, side: int = 0) -> Numbers: ...

    @abstractmethod
    def simulate(self, run: RunTrials, side: int) -> dict[str, Mask]:
        """Which trials succeed (SUCCESS), and which do so on `side` (FAVOURABLE) if that is not 0.

        Other keys are those of `stopping_probabilities`.
        """

    def constants(self) -> Row:
        """What it adds to a row whatever the true parameters are."""
        return {}

    def stopping_probabilities(self, statistic: Distribution, side: int) -> dict[str, Numbers]:
        """Further probabilities for a row, by their keys. `side` is the favourable one of a two-sided test."""
        return {}
