"""One analysis, at the end of the trial."""

from dataclasses import dataclass

from assurance.basics.arrays import Mask, Numbers
from assurance.decisions.decision import FAVOURABLE, SUCCESS, Decision, RunTrials
from assurance.design.hypothesis import Hypothesis
from assurance.design.statistic import Distribution


@dataclass(frozen=True)
class SingleAnalysis(Decision):
    hypothesis: Hypothesis
    threshold: float | None = None
    """That the estimate must also pass. The test is then one-sided."""

    is_linear = True

    @property
    def has_corners(self) -> bool:
        return self.threshold is not None

    def success(self, statistic: Distribution, side: int = 0) -> Numbers:
        if self.threshold is not None:
            return statistic.power_beyond(self.threshold)
        return statistic.tail_power(self.hypothesis.tail(side)) if side else statistic.power()

    def simulate(self, run: RunTrials, side: int) -> dict[str, Mask]:
        (final,) = run([1.0])
        rejects = {tail.sign: final.rejects(tail) for tail in self.hypothesis.tails}
        found = {SUCCESS: self.hypothesis.decide(list(rejects.values()))}
        if self.threshold is not None:
            found[SUCCESS] &= final.is_beyond(self.threshold, self.hypothesis.tails[0].sign)
        return found | {FAVOURABLE: rejects[side]} if side else found
