"""Success in several identical trials."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from assurance.basics.arrays import Mask, Numbers, Row
from assurance.decisions.decision import FAVOURABLE, SUCCESS, Decision, RunTrials
from assurance.design.statistic import Distribution

ONE_TRIAL = "one_trial"


def at_least(needed: int, trials: int, chance: Numbers) -> Numbers:
    """The binomial tail: that so many of the trials succeed, each with this chance."""
    return special.bdtrc(needed - 1, trials, np.clip(chance, 0, 1))


@dataclass(frozen=True)
class SeveralTrials(Decision):
    """The trials share their true parameters, and are independent given those."""

    each: Decision
    trials: int
    needed: int
    counted_side: int = 0
    """That ONE_TRIAL is given for."""

    @property
    def analyses(self) -> int:
        return self.trials * self.each.analyses

    @property
    def has_corners(self) -> bool:
        return self.each.has_corners

    def success(self, statistic: Distribution, side: int = 0) -> Numbers:
        return at_least(self.needed, self.trials, self.each.success(statistic, side))

    def constants(self) -> Row:
        return self.each.constants()

    def stopping_probabilities(self, statistic: Distribution, side: int) -> dict[str, Numbers]:
        return {ONE_TRIAL: self.each.success(statistic, self.counted_side)} | self.each.stopping_probabilities(
            statistic, side
        )

    def simulate(self, run: RunTrials, side: int) -> dict[str, Mask]:
        trials = [self.each.simulate(run, side) for _ in range(self.trials)]
        first = trials[0]
        overall = {
            key: np.sum([one[key] for one in trials], axis=0) >= self.needed
            for key in first.keys() & {SUCCESS, FAVOURABLE}
        }
        return first | {ONE_TRIAL: first[FAVOURABLE if self.counted_side else SUCCESS]} | overall
