"""Move or widen a prior of any kind without leaving its parameter's range."""

from dataclasses import dataclass, replace

import numpy as np

from assurance.basics.arrays import Array, Numbers
from assurance.basics.interval import Interval
from assurance.priors.joint_prior import JointPoints, JointPrior
from assurance.priors.marginal import Continuous, Marginal, Points


@dataclass(frozen=True)
class Shift:
    """This map shifts and stretches values linearly, on the scale on which the parameter's range is unbounded."""

    range: Interval
    start: float
    end: float
    factor: float

    def __call__(self, x: Numbers) -> Numbers:
        return self.range.bounded(self.end + self.factor * (self.range.unbounded(x) - self.start))

    @property
    def inverse(self) -> "Shift":
        return Shift(self.range, self.end, self.start, 1 / self.factor)


class _Moved(Continuous):
    def __init__(self, original: Continuous, move: Shift) -> None:
        self._original, self._move = original, move
        self._back = move.inverse
        self.range, self.mean = original.range, None
        self.kinks = tuple(map(move, original.kinks))
        self.support = (move(np.float64(original.support[0])), move(np.float64(original.support[1])))

    def cdf(self, x: Numbers) -> Numbers:
        return self._original.cdf(self._back(np.clip(x, *self.support)))

    def quantile(self, below: Array, above: Array) -> Array:
        return self.range.clip(self._move(self._original.quantile(below, above)))


def shift_of(marginal: Marginal, range: Interval, steps: float, factor: float) -> Shift:
    """Return the shift that moves a prior by `steps` times its spread, and multiplies that spread by `factor`.

    The spread is half the central 68% interval, which is the SD of a normal prior and exists for any other.
    """
    for tail, width in ((0.158655, 2), (0.0013499, 6), (1e-9, 12)):
        low, high = (float(range.unbounded(range.clip(marginal.ppf(p)))) for p in (tail, 1 - tail))
        spread = (high - low) / width
        if spread > 0:
            break
    centre = float(range.unbounded(marginal.ppf(0.5)))
    if not np.isfinite(spread + centre):
        # Much of the prior is at a closed end of the range, such as an ICC of 0: move the rest by a factor of two.
        centre, spread = float(range.unbounded(marginal.centre)), np.log(2)
    return Shift(range, centre, centre + steps * spread, factor)


def shifted(joint_prior: JointPrior, name: str, range: Interval, steps: float, factor: float) -> JointPrior:
    """Return the joint prior with one parameter's prior moved and widened as `shift_of` says."""
    marginal = joint_prior.marginal(name)
    move = shift_of(marginal, range, steps, factor)
    if joint_prior.table and name in joint_prior.table.columns:
        columns = {**joint_prior.table.columns, name: range.clip(move(joint_prior.table.columns[name]))}
        return replace(joint_prior, table=JointPoints(columns, joint_prior.table.weights))
    parts = tuple(
        (
            weight,
            Points(range.clip(move(part.values)), part.weights) if isinstance(part, Points) else _Moved(part, move),
        )
        for weight, part in marginal.parts
    )
    return replace(joint_prior, marginals={**joint_prior.marginals, name: Marginal(parts)})
