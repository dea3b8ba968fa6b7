"""One analysis, at the end of the trial."""

from dataclasses import dataclass

from assurance.basics.arrays import Numbers
from assurance.decisions.decision import FAVOURABLE, SUCCESS, Decision
from assurance.design.analyses import Analyses, SimulatedTrials
from assurance.design.hypothesis import Hypothesis


@dataclass(frozen=True)
class SingleAnalysis(Decision):
    hypothesis: Hypothesis
    benefit: int = 0
    threshold: float | None = None

    is_linear = True

    def success(self, analyses: Analyses, side: int = 0) -> Numbers:
        if self.threshold is not None:
            return analyses.final.power_beyond(self.threshold)
        return analyses.final.tail_power(self.hypothesis.tail(side)) if side else analyses.final.power()

    def simulate(self, trials: SimulatedTrials) -> dict[str, Numbers]:
        (final,) = trials.run()
        rejects = {tail.sign: final.rejects(tail) for tail in self.hypothesis.tails}
        found = {SUCCESS: self.hypothesis.decide(list(rejects.values()))}
        if self.threshold is not None:
            found[SUCCESS] &= final.is_beyond(self.threshold, self.benefit_tail.sign)
        return found | {FAVOURABLE: rejects[self.benefit]} if self.benefit else found
