"""Interpolate a prior's quantiles from a table, for layouts that need a new quantile at every point.

Computing one quantile of a beta directly costs as much as some 50 evaluations of a z-test's power.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers
from assurance.engine.integration.axes import Axis, Layout, Step
from assurance.priors.joint_prior import JointPrior
from assurance.priors.marginal import Continuous, Marginal

_REACH, _STEP = 6.5, 1 / 64
_MISPLACED = 2e-9
"""A quantile from the table may be off by this much in probability."""


def _exact(prior: Continuous, z: Array) -> Array:
    return prior.quantile(special.ndtr(z), special.ndtr(-z))


class _Tabulated(Continuous):
    """This prior's quantiles are interpolated by a cubic in the normal score, through the four nearest nodes."""

    def __init__(self, prior: Continuous) -> None:
        self._prior, self.range, self.kinks, self.support = prior, prior.range, prior.kinks, prior.support
        self.mean = prior.mean
        x = _exact(prior, np.arange(-_REACH - _STEP, _REACH + 2.5 * _STEP, _STEP))
        before, at, after, beyond = x[:-3], x[1:-2], x[2:-1], x[3:]
        third, second = (beyond - before) / 6 + (at - after) / 2, (before + after) / 2 - at
        self._terms, self._ends = (third, second, after - at - second - third, at), (x[0], x[-1])

    def cdf(self, x: Numbers) -> Numbers:
        return self._prior.cdf(x)

    def quantile(self, below: Array, above: Array) -> Array:
        z = np.copysign(special.ndtri(np.minimum(below, above)), below - above)
        place = (np.clip(z, -_REACH, _REACH) + _REACH) / _STEP
        node = place.astype(int)
        third, second, first, at = (term[node] for term in self._terms)
        part = place - node
        return np.clip(at + part * (first + part * (second + part * third)), *self._ends)


def tabulated(prior: Continuous) -> Continuous:
    """Return the prior with tabulated quantiles, or unchanged if the table is not accurate between its nodes."""
    with np.errstate(all="ignore"):
        table, halfway = _Tabulated(prior), special.ndtr(np.arange(-_REACH + _STEP / 2, _REACH, _STEP))
        return table if np.all(np.abs(prior.cdf(table.ppf(halfway)) - halfway) < _MISPLACED) else prior


def with_tables(joint_prior: JointPrior) -> JointPrior:
    def quick(marginal: Marginal) -> Marginal:
        return Marginal(tuple((w, tabulated(p) if isinstance(p, Continuous) else p) for w, p in marginal.parts))

    return replace(joint_prior, marginals={name: quick(marginal) for name, marginal in joint_prior.marginals.items()})


def with_priors_of(joint_prior: JointPrior, layout: Layout) -> Layout:
    """Return the layout with each axis's prior taken from `joint_prior`, which must have no mixtures."""

    def swapped(step: Step) -> Step:
        if isinstance(step, Axis) and isinstance(prior := joint_prior.marginals[step.name].parts[0][1], Continuous):
            return replace(step, prior=prior)
        return step

    return Layout(layout.fixed, tuple(map(swapped, layout.effect_steps)), tuple(map(swapped, layout.nuisance_steps)))
