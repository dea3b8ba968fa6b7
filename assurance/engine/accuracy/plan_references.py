"""The closest account of a trial with looks that is quick: exact sums over counts, or simulated trials."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.analyses import Analyses
from assurance.design.real_test import RealStatistic, RealTest
from assurance.design.statistic import NearlyNormal, SimulatedAnalysis, nearly_normal
from assurance.design.trial import Trial
from assurance.engine.accuracy.gaps import SHORTCUT_ERROR, chosen
from assurance.engine.model.trial_model import TrialModel
from assurance.power.binomial import main_counts
from assurance.power.exact import Enumerated
from assurance.simulators.shortcuts import Shape, brownian_scores, joined_looks, looks_in_full
from assurance.study.decision_checks import counted_parameters

_LARGEST_TABLE, _MOST_COUNTS = 100_000, 2_000
"""Exact sums are quicker than simulated trials up to this many tables, and this many counts of one group."""
_DRAWS, _REPEATS = 64, 256
_FEW_UNITS, _FEW_NUMBERS = 8, 150
"""Summaries of so few subjects or clusters are rough, so the trial is drawn in full if it takes few numbers."""
_TRIAL_COST, _ESTIMATE_COST = 10, 4_000
_RANDOM_NUMBERS, _AT_ONCE, _FEWEST_REPEATS = 3_000_000, 250_000, 16
"""One batch of trials that are simulated subject by subject draws about so many numbers, so many at a time."""
_GOOD_ESTIMATE = 0.008
"""The estimate of a real test takes the place of simulated subjects where it may be off by no more than this."""


class Reference(NamedTuple):
    """Simulated trials that stand for the real ones."""

    words: str
    draw: Callable[[np.random.Generator, Values, Sequence[float], Shape], list[SimulatedAnalysis]]
    """Draws an array of trials, with a row for each draw from the prior, and analyses them at these fractions."""
    shape: Shape
    """One batch has this many draws from the prior, and this many trials for each."""
    error: float = 0.0
    """The trials may by themselves be off by this much."""
    is_slow: bool = False
    """The trials are drawn subject by subject, so fewer of them have to do."""

    @property
    def enlarged(self) -> "Reference":
        """The reference with larger batches where those are quick, for a figure that only some trials count in."""
        draws, repeats = self.shape
        if self.is_slow:
            return self
        return self._replace(shape=(draws, 4 * repeats) if self.error else (4 * draws, repeats))


def exact_sums(model: TrialModel, values: Values) -> Analyses | None:
    """Return the analyses of a test of counts as exact sums, or None if there are none or they would be slow."""
    variant = model.variant
    names = counted_parameters(variant.procedure, variant.study.sampling)
    spans = [len(main_counts(values[name], size)) for name, size in zip(names, model.sizes, strict=False)]
    if not names or math.prod(spans) > _LARGEST_TABLE or max(spans) > _MOST_COUNTS:
        return None
    if not variant.test.statistic:
        return Analyses(model.formulas.exact, values, model.trial)
    p1, p2 = (values[name] for name in names)

    def rough(_: Values, trial: Trial) -> Enumerated:
        return Enumerated(model.formulas.regions(trial), lambda region: region.rough_power(p1, p2), p1.shape)

    return Analyses(rough, values, model.trial)


def simulated(model: TrialModel, values: Values, fractions: Sequence[float]) -> Reference:
    """Choose the trials to measure against, for draws from the prior like these and for analyses at these fractions."""
    variant, test = model.variant, model.variant.test
    if test.real:
        return _of_real_test(model, test.real, values, fractions)
    quick = test.accuracy_reference and test.accuracy_reference.trials
    each = variant.procedure.simulation_draws(variant.centres, model.trial)
    is_tiny = min(model.trial.sizes_at(fractions[0])) < _FEW_UNITS and each <= _FEW_NUMBERS
    is_joined = quick and each > 1 and not is_tiny
    looks = (
        partial(joined_looks, trials=quick) if quick and is_joined else partial(looks_in_full, simulate=test.simulate)
    )

    def draw(rng: np.random.Generator, values: Values, at: Sequence[float], shape: Shape) -> list[SimulatedAnalysis]:
        variant.meter.spend(math.prod(shape) * len(at) * (_TRIAL_COST + (0 if is_joined else each // 4)))
        return looks(rng, _columns(values), model.trial, at, shape)

    if is_joined:
        # Pairing by rank needs many trials for each draw.
        return Reference("a quick simulation", draw, (_DRAWS // 2, 2 * _REPEATS), SHORTCUT_ERROR)
    return Reference("a quick simulation", draw, (_DRAWS, _REPEATS), is_slow=each > 1)


def _columns(values: Values) -> Values:
    return {name: np.reshape(column, (-1, 1)) for name, column in values.items()}


def _of_real_test(model: TrialModel, real: RealTest, values: Values, fractions: Sequence[float]) -> Reference:
    variant, draws = model.variant, _DRAWS // 2

    def looks_at(values: Values) -> RealLooks:
        variant.meter.spend(len(variant.effect(values)) * len(fractions) * _ESTIMATE_COST)
        return RealLooks(real, values, model.trial, nearly_normal(model.formulas.approximate(values, model.trial)))

    def numbers_for_each(values: Values, trial: Trial) -> int:
        largest = {name: np.max(column) for name, column in values.items()}
        return variant.procedure.simulation_draws(largest, trial) * len(fractions)

    def by_subject(
        rng: np.random.Generator, values: Values, at: Sequence[float], shape: Shape
    ) -> list[SimulatedAnalysis]:
        reduced, trial = real.with_fewer_subjects(values, model.trial)
        numbers = math.prod(shape) * numbers_for_each(reduced, trial)
        variant.meter.spend(numbers // 4)
        widths = map(len, np.array_split(range(shape[1]), min(shape[1], math.ceil(numbers / _AT_ONCE))))
        simulate = partial(looks_in_full, rng, _columns(reduced), trial, at, simulate=variant.test.simulate)
        return list(map(_side_by_side, zip(*(simulate((shape[0], width)) for width in widths), strict=True)))

    error = _error_of_estimate(model, looks_at(typical(model, values)), fractions)
    repeats = _RANDOM_NUMBERS // (draws * numbers_for_each(*real.with_fewer_subjects(values, model.trial)))
    if error > _GOOD_ESTIMATE and repeats >= _FEWEST_REPEATS:
        return Reference(f"a quick simulation of {real.words}", by_subject, (draws, min(repeats, 512)), is_slow=True)
    return Reference(
        f"a closer calculation of {real.words}",
        lambda rng, values, at, shape: looks_at(values).draw(rng, at, shape),
        (draws, 8 * _REPEATS),
        min(error, _GOOD_ESTIMATE) / 4,
    )


def typical(model: TrialModel, values: Values) -> Values:
    """Return three of the draws, with a low, a middling and a high effect."""
    order = np.argsort(model.variant.effect(values))
    return chosen(values, np.unique(order[[len(order) // 6, len(order) // 2, 5 * len(order) // 6]]))


def _error_of_estimate(model: TrialModel, looks: "RealLooks", fractions: Sequence[float]) -> float:
    """Say how far the estimate of a real test may be off. An analysis matters less if its bounds are out of reach."""
    bounds, tail = model.sequential().bounds, model.decision.benefit_tail
    errors = [float(np.mean(looks.statistic(fractions[0], tail.null).error))] * bool(model.variant.study.observed)
    for t, *limits in zip(bounds.fractions, bounds.efficacy, (*bounds.futility, -math.inf), strict=True):
        found = looks.statistic(t, tail.null)
        errors += [float(np.mean(found.error * np.exp(-((tail.sign * found.mean - z) ** 2) / 3))) for z in limits]
    return max(errors)


def _side_by_side(parts: Sequence[SimulatedAnalysis]) -> SimulatedAnalysis:
    reached = None if parts[0].reached is None else np.hstack([part.reached for part in parts])
    return SimulatedAnalysis(
        lambda null, sign: np.hstack([part.statistic(null, sign) for part in parts]), None, reached
    )


class RealLooks:
    """The declared estimate of the real test's statistic at any look, for each of some draws from the prior."""

    def __init__(self, real: RealTest, values: Values, trial: Trial, formula: NearlyNormal) -> None:
        points = (dict(zip(values, point, strict=True)) for point in zip(*values.values(), strict=True))
        self._tail, self._in_time = trial.hypothesis.tails[0], formula.information_in_time()
        self._at_look = [real.estimate(point, trial, self._tail).at_look for point in points]
        self._expected = np.clip(self._in_time[0] if self._in_time else 1.0, 1e-9, 1) * np.ones(len(self._at_look))
        """The information fraction that the final analysis expects, which a latest date can make less than 1."""

    def statistic(self, fraction: float, null: float) -> RealStatistic:
        """Return the statistic at an information fraction, with an array in each field."""
        shares = np.minimum(fraction / self._expected, 1)
        found = [at_look(float(share), null) for at_look, share in zip(self._at_look, shares, strict=True)]
        return RealStatistic(*np.transpose(found))

    def draw(self, rng: np.random.Generator, fractions: Sequence[float], shape: Shape) -> list[SimulatedAnalysis]:
        """Draw the statistic at these fractions as a Gaussian process, and the information in by any latest date."""
        planned = reached = np.reshape(fractions, (-1, 1, 1))
        if self._in_time:
            mean, sd = (np.reshape(x, (-1, 1)) for x in self._in_time)
            reached = np.minimum(planned, np.maximum(mean + sd * rng.standard_normal(shape), 1e-9))
        growth = reached / np.minimum(planned, self._expected[:, None])
        information = np.array([self.statistic(t, self._tail.null).information for t in fractions])[..., None]
        scores = brownian_scores(rng, information * growth, shape)

        def analysis(k: int) -> SimulatedAnalysis:
            @cache
            def statistic(null: float, _: int) -> Numbers:
                mean, sd, *_rest = (np.reshape(x, (-1, 1)) for x in self.statistic(fractions[k], null))
                return mean * np.sqrt(growth[k]) + sd * scores[k]

            return SimulatedAnalysis(statistic, reached=reached[k] if self._in_time else None)

        return list(map(analysis, range(len(fractions))))
