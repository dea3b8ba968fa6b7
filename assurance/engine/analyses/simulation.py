"""The check by simulation: draw parameters from the prior, simulate a trial for each, and apply the real test."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.errors import InputError
from assurance.decisions.decision import SUCCESS
from assurance.engine.trial_model import TrialModel

TRIALS = 40_000
SEED = 1
_DRAWS_IN_ALL, _DRAWS_AT_ONCE, _FEWEST_TRIALS = 4 * 10**7, 500_000, 100


class Simulation(NamedTuple):
    trials: int
    successes: int
    seed: int

    @property
    def share(self) -> float:
        return self.successes / self.trials

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Clopper and Pearson's."""
        tail, failures = (1 - level) / 2, self.trials - self.successes
        low = special.betaincinv(self.successes, failures + 1, tail) if self.successes else 0.0
        high = special.betainccinv(self.successes + 1, failures, tail) if failures else 1.0
        return float(low), float(high)


def simulate(model: TrialModel, trials: int = TRIALS, seed: int = SEED) -> Simulation:
    """Large trials that are drawn subject by subject get fewer repeats, so that the time stays bounded."""
    scenario, trial, rng = model.scenario, model.trial, np.random.default_rng(seed)
    each = scenario.procedure.simulation_draws(scenario.centres, trial)
    trials = min(trials, _DRAWS_IN_ALL // each)
    if each * _FEWEST_TRIALS > _DRAWS_IN_ALL:
        raise InputError("size", "This trial is too large to simulate subject by subject. Check a smaller size.")
    done = successes = 0
    # Drawing within each combination of components keeps a mixture's weights when some draws are impossible.
    weights, strata = zip(*scenario.stated_belief.strata(), strict=True)
    for belief, goal in zip(strata, np.cumsum(rng.multinomial(trials, np.divide(weights, sum(weights)))), strict=True):
        while done < goal:
            batch = min(goal - done, 10_000, max(1, _DRAWS_AT_ONCE // each))
            values = scenario.with_belief(belief).possible_values(rng.random((belief.dimensions, batch)))
            if count := len(scenario.effect(values)):
                run = partial(scenario.test.simulate, rng, values, trial)
                successes += int(model.decision.simulate(run, 0)[SUCCESS].sum())
                done += count
            scenario.meter.done = done / trials
            scenario.meter.spend(count * each)
    return Simulation(done, successes, seed)
