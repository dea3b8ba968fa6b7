"""The analyses that a decision may ask for: by formula, and by simulating the trial.

A decision is told only of the planned trial. It asks for any other analysis by naming what differs from the plan: the
true values, the sizes, or the hypothesis with its alpha.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from assurance.basics.arrays import Values
from assurance.design.hypothesis import Hypothesis
from assurance.design.statistic import Distribution, SimulatedAnalysis, Simulator
from assurance.design.trial import Sizes, Trial


def _changed(trial: Trial, sizes: Sizes | None, hypothesis: Hypothesis | None) -> Trial:
    return replace(trial, sizes=sizes or trial.sizes, hypothesis=hypothesis or trial.hypothesis)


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
