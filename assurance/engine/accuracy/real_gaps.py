"""The gap between a formula and the real test, for a test that declares a `RealTest`.

Small trials are simulated. In larger ones the declared estimate is more precise than a quick simulation would be.
"""

import math
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.decisions.decision import FAVOURABLE, SUCCESS
from assurance.design.analyses import Analyses, SimulatedTrials
from assurance.design.hypothesis import Tail
from assurance.design.real_test import RealTest
from assurance.design.statistic import Distribution
from assurance.design.trial import Sizes, Trial
from assurance.engine.accuracy.gaps import Sample
from assurance.engine.model.trial_model import TrialModel

_RANDOM_NUMBERS, _AT_ONCE, _MOST_TRIALS = 12_000_000, 250_000, 40_000
_USELESS_ESTIMATE, _FEWEST_TRIALS = 0.04, 6_000
"""Where the estimate may be off by this much, up to three times the usual work goes into simulating so many trials."""
_ESTIMATED_DRAWS, _ESTIMATE_COST = 64, 4_000


class RealGap(NamedTuple):
    value: float
    """The real test's figure less the formula's."""
    is_simulated: bool


class _Estimated(Distribution):
    """The real test's chances at each draw from the prior, by the declared estimate."""

    def __init__(self, real: RealTest, values: Values, trial: Trial) -> None:
        self.hypothesis, self._real, self._trial = trial.hypothesis, real, trial
        self._points = [dict(zip(values, point, strict=True)) for point in zip(*values.values(), strict=True)]

    def tail_power(self, tail: Tail) -> Numbers:
        return np.array([self._real.estimate(point, self._trial, tail).value for point in self._points])

    def power_beyond(self, threshold: float) -> Numbers:
        (tail,) = self.hypothesis.tails
        return np.minimum(self.tail_power(tail), self.tail_power(Tail(tail.sign, threshold, 0.5)))


def bound_on_gap(model: TrialModel, method: str | None = None) -> float:
    """Say how far the model's formula, or that of another method, may be from the real test at the prior means."""
    test, centres = model.variant.test, model.variant.centres
    if not test.real:
        return 0.0
    formula = (test.by_method(method) if method else test).formula(centres, model.trial)
    estimates = {tail: test.real.estimate(centres, model.trial, tail) for tail in model.trial.hypothesis.tails}
    one = sum(abs(float(formula.tail_power(tail)) - real.value) + real.error for tail, real in estimates.items())
    return one * model.decision.trial_count


_MEASURED: WeakKeyDictionary[Sample, dict[Sizes, RealGap]] = WeakKeyDictionary()
"""The searches for several targets try many of the same sizes."""


def measure(model: TrialModel, sample: Sample) -> RealGap:
    """Measure the gap in the study's criterion, over the sample's draws from the prior."""
    known = _MEASURED.setdefault(sample, {})
    if model.sizes not in known:
        known[model.sizes] = _measure(model, sample)
    return known[model.sizes]


def _measure(model: TrialModel, sample: Sample) -> RealGap:
    variant, real, values = model.variant, model.variant.test.real, sample.first
    assert real
    if not (draws := len(variant.effect(values))):
        return RealGap(0.0, is_simulated=False)
    reduced, trial = real.with_fewer_subjects(values, model.trial)
    largest = {name: np.max(column) for name, column in reduced.items()}
    each = variant.procedure.simulation_draws(largest, trial) * model.decision.analysis_count
    error = sum(real.estimate(variant.centres, model.trial, tail).error for tail in trial.hypothesis.tails)
    budget = _RANDOM_NUMBERS * (3 if error > _USELESS_ESTIMATE else 1)
    repeats = min(_MOST_TRIALS, budget // each, max(_FEWEST_TRIALS, _RANDOM_NUMBERS // each)) // draws
    if not repeats or error < 0.45 / math.sqrt(repeats * draws):
        values = {name: column[:_ESTIMATED_DRAWS] for name, column in values.items()}
        variant.meter.spend(min(draws, _ESTIMATED_DRAWS) * _ESTIMATE_COST)
        closer = model.decision.success(Analyses(partial(_Estimated, real), values, model.trial), sample.side)
        return RealGap(float(np.mean(closer - model.power(values, sample.side))), is_simulated=False)
    variant.meter.spend(repeats * draws * each // 4)
    rng, order, successes = np.random.default_rng(0), np.tile(np.arange(draws), repeats), 0
    for batch in np.array_split(order, min(len(order), math.ceil(len(order) * each / _AT_ONCE))):
        trials = SimulatedTrials(
            variant.test.simulate, rng, {name: column[batch] for name, column in reduced.items()}, trial
        )
        with np.errstate(all="ignore"):
            successes += int(model.decision.simulate(trials)[FAVOURABLE if sample.side else SUCCESS].sum())
    return RealGap(successes / len(order) - float(np.mean(model.power(values, sample.side))), is_simulated=True)
