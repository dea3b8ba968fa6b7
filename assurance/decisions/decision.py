"""What every decision answers. It sees a test only through its statistic, so any decision goes with any test."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from assurance.basics.arrays import Mask, Numbers
from assurance.design.statistic import Analysis, Distribution

SUCCESS, FAVOURABLE = "success", "favourable"

RunTrials = Callable[[Sequence[float]], list[Analysis]]
"""Simulates new trials, one for each set of true parameters, and analyses them at these information fractions."""


class Decision(ABC):
    """A `side` of 1 or -1 counts only that tail of a two-sided test, and 0 counts whatever rejects."""

    is_linear = False
    """Success is one of the test's own probabilities, so it can be found from their average over the prior."""
    repeats = 1
    """The trials that it looks at."""
    analyses = 1
    """Of each trial, at most."""

    @abstractmethod
    def success(self, statistic: Distribution, side: int = 0) -> Numbers: ...

    @abstractmethod
    def simulate(self, run: RunTrials, side: int) -> dict[str, Mask]:
        """Which trials succeed (SUCCESS), and which do so on `side` (FAVOURABLE) if that is not 0."""
