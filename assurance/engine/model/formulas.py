"""A test's exact and approximate formulas, with the tables of counts that the exact one has worked out so far."""

import numpy as np

from assurance.basics.arrays import Values
from assurance.design.looks import CountRules
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.engine.integration.meter import Meter
from assurance.power import one_proportion
from assurance.power.count_paths import CountPaths
from assurance.power.counting import Count
from assurance.power.exact import Enumerated, Regions
from assurance.procedures.declaration import Procedure, Test


class Formulas:
    """The tables are kept, as they do not depend on the true values."""

    def __init__(self, procedure: Procedure, test: Test, meter: Meter) -> None:
        self._procedure, self._test, self._meter = procedure, test, meter
        self._counting = test.counting or test.by_method("exact").counting
        self._regions: dict[Trial, Regions] = {}
        self._paths: dict[CountRules, CountPaths] = {}

    def regions(self, trial: Trial) -> Regions:
        assert self._test.statistic
        if trial not in self._regions:
            self._regions[trial] = Regions(self._test.statistic, trial, self._meter.spend)
        return self._regions[trial]

    def exact(self, values: Values, trial: Trial) -> Distribution:
        """Return the statistic of a test of counts as exact sums, whatever the study's method is."""
        if self._counting:
            p = values[self._procedure.effect.parameter.name]
            return Count(self._counting, p, trial, self._paths, self._meter.spend)
        by_group = self._procedure.effect.by_group
        assert by_group
        p1, p2 = values[by_group.treated.name], values[by_group.control.name]
        return Enumerated(self.regions(trial), lambda region: region.power(p1, p2), np.broadcast(p1, p2).shape)

    def approximate(self, values: Values, trial: Trial) -> Distribution:
        """Return the statistic as a nearly normal one. For a test of one count, that is the score statistic."""
        return (one_proportion.score if self._test.counting else self._test.formula)(values, trial)
