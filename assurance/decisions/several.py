"""Success in several identical trials."""

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers, Row
from assurance.decisions.decision import FAVOURABLE, SUCCESS, Decision, RowKeys
from assurance.design.analyses import Analyses, SimulatedTrials

ONE_TRIAL = "one_trial"


def at_least(needed: int, trials: int, chance: Numbers) -> Numbers:
    """Return the binomial chance that at least `needed` of the trials succeed, each with this chance."""
    return special.bdtrc(needed - 1, trials, np.clip(chance, 0, 1))


class SeveralTrials(Decision):
    """A programme of trials that share their true parameters, and are independent given those."""

    def __init__(self, each: Decision, trials: int, needed: int, counted_side: int = 0) -> None:
        """`counted_side` is the side that the outcome ONE_TRIAL counts."""
        self.hypothesis, self.benefit, self.threshold = each.hypothesis, each.benefit, each.threshold
        self._each, self._trials, self.needed, self._counted_side = each, trials, needed, counted_side

    @property
    def one_trial(self) -> Decision:
        return self._each

    @property
    def trial_count(self) -> int:
        return self._trials

    @property
    def analysis_count(self) -> int:
        return self._trials * self._each.analysis_count

    @property
    def row_keys(self) -> RowKeys:
        keys = self._each.row_keys
        return keys._replace(of_success=(ONE_TRIAL, *keys.of_success))

    def in_enough_trials(self, chance: Numbers) -> Numbers:
        return at_least(self.needed, self._trials, chance)

    def success(self, analyses: Analyses, side: int = 0) -> Numbers:
        return self.in_enough_trials(self._each.success(analyses, side))

    def constants(self) -> Row:
        return self._each.constants()

    def corner(self, analyses: Analyses) -> Numbers | None:
        return self._each.corner(analyses)

    def outcomes(self, analyses: Analyses) -> dict[str, Numbers]:
        return {ONE_TRIAL: self._each.success(analyses, self._counted_side)} | self._each.outcomes(analyses)

    def simulate(self, trials: SimulatedTrials) -> dict[str, Numbers]:
        first, *others = (self._each.simulate(trials) for _ in range(self._trials))
        overall = {
            key: np.sum([one[key] for one in (first, *others)], axis=0) >= self.needed
            for key in first.keys() & {SUCCESS, FAVOURABLE}
        }
        return first | {ONE_TRIAL: first[FAVOURABLE if self._counted_side else SUCCESS]} | overall
