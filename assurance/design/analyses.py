"""The analyses that a decision may ask for: by formula, and by simulating the trial.

A decision is told only of the planned trial. It asks for any other analysis by naming what differs from the plan: the
true values, the sizes, or the hypothesis with its alpha.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.hypothesis import Hypothesis
from assurance.design.statistic import Distribution, SimulatedAnalysis, Simulator
from assurance.design.trial import Sizes, Trial


def _changed(trial: Trial, sizes: Sizes | None, hypothesis: Hypothesis | None) -> Trial:
    return replace(trial, sizes=sizes or trial.sizes, hypothesis=hypothesis or trial.hypothesis)


class OtherTrials(Protocol):
    """The true values of a programme's further trials, where those differ from the first trial's."""

    def average(
        self, first: Values, chance: Callable[[Values], Numbers], combine: Callable[[Numbers], Sequence[Numbers]]
    ) -> list[Numbers]:
        """Average the results of `combine`, given the first trial's true values.

        `chance` is a trial's chance of success at its own true values. The further trials are independent given what
        they have in common, and `combine` receives the chance that each of them then has.
        """

    def draw(self, rng: np.random.Generator, first: Values, count: int) -> list[Values]:
        """Draw the true values of so many further trials, given the first trial's."""


@dataclass(frozen=True)
class Analyses:
    """Gives the distribution of the test's statistic in any analysis, for an array of true parameter values."""

    formula: Callable[[Values, Trial], Distribution]
    values: Values
    trial: Trial

    @cached_property
    def final(self) -> Distribution:
        """The statistic of the planned trial's final analysis."""
        return self.formula(self.values, self.trial)

    def of(
        self, *, values: Values | None = None, sizes: Sizes | None = None, hypothesis: Hypothesis | None = None
    ) -> "Analyses":
        """Return the analyses of a trial that differs from the planned one in whatever is given."""
        return Analyses(self.formula, values or self.values, _changed(self.trial, sizes, hypothesis))


@dataclass(frozen=True)
class SimulatedTrials:
    """Draws trials and applies the real test, with one trial for each set of true parameter values."""

    simulator: Simulator
    rng: np.random.Generator
    values: Values
    trial: Trial

    def run(self, fractions: Sequence[float] = (1.0,)) -> list[SimulatedAnalysis]:
        """Draw new trials, and analyse them at each of these information fractions."""
        return self.simulator(self.rng, self.values, self.trial, fractions)

    def of(
        self, *, values: Values | None = None, sizes: Sizes | None = None, hypothesis: Hypothesis | None = None
    ) -> "SimulatedTrials":
        """Return the simulator of a trial that differs from the planned one in whatever is given."""
        return replace(self, values=values or self.values, trial=_changed(self.trial, sizes, hypothesis))
