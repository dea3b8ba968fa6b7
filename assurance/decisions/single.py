"""One analysis, at the end of the trial."""

from dataclasses import dataclass, replace

from assurance.basics.arrays import Numbers
from assurance.decisions.decision import FAVOURABLE, SUCCESS, Decision
from assurance.design.analyses import Analyses, SimulatedTrials
from assurance.design.hypothesis import Hypothesis
from assurance.design.statistic import Distribution


@dataclass(frozen=True)
class SingleAnalysis(Decision):
    hypothesis: Hypothesis
    benefit: int = 0
    threshold: float | None = None

    is_linear = True

    def for_alpha(self) -> "SingleAnalysis":
        return replace(self, threshold=None)

    def _for_benefit(self, analyses: Analyses) -> Distribution:
        return (analyses.of(hypothesis=self.hypothesis.one_tail(self.benefit)) if self.benefit else analyses).final

    def success(self, analyses: Analyses, side: int = 0) -> Numbers:
        if self.threshold is not None:
            return self._for_benefit(analyses).power_beyond(self.threshold) * (side in (0, self.benefit_tail.sign))
        return analyses.final.tail_power(self.hypothesis.tail(side)) if side else analyses.final.power()

    def corner(self, analyses: Analyses) -> Numbers | None:
        return (analyses.final if self.threshold is None else self._for_benefit(analyses)).corner(self.threshold)

    def simulate(self, trials: SimulatedTrials) -> dict[str, Numbers]:
        (final,), tail = trials.run(), self.benefit_tail
        if self.threshold is None:
            rejects = {each.sign: final.rejects(each) for each in self.hypothesis.tails}
            success, favourable = self.hypothesis.decide(list(rejects.values())), rejects[tail.sign]
        else:
            success = favourable = final.rejects(tail) & final.is_beyond(self.threshold, tail.sign)
        return {SUCCESS: success} | ({FAVOURABLE: favourable} if self.benefit else {})
