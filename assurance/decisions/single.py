"""One analysis, at the end of the trial."""

from dataclasses import dataclass

from assurance.basics.arrays import Mask, Numbers
from assurance.decisions.decision import FAVOURABLE, SUCCESS, Decision, RunTrials
from assurance.design.hypothesis import Hypothesis
from assurance.design.statistic import Distribution


@dataclass(frozen=True)
class SingleAnalysis(Decision):
    hypothesis: Hypothesis

    is_linear = True

    def success(self, statistic: Distribution, side: int = 0) -> Numbers:
        return statistic.tail_power(self.hypothesis.tail(side)) if side else statistic.power()

    def simulate(self, run: RunTrials, side: int) -> dict[str, Mask]:
        (final,) = run([1.0])
        rejects = {tail.sign: final.rejects(tail) for tail in self.hypothesis.tails}
        found = {SUCCESS: self.hypothesis.decide(list(rejects.values()))}
        return found | {FAVOURABLE: rejects[side]} if side else found
