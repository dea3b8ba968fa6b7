"""Exact power for two binomial groups: the probability of the tables that reject."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from assurance.basics import limits
from assurance.basics.arrays import Array, Mask, Numbers
from assurance.basics.errors import InputError
from assurance.design.hypothesis import Tail
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power import binomial
from assurance.power.proportions import Statistic
from assurance.power.surface import Surface

_TILE = 8
_MANY_POINTS = 300
"""From here, tabulating power costs less than summing it for each point."""
_SMALL_TABLE = 1 << 22


def _widened(counts: range, n: int) -> range:
    extra = len(counts) // 12
    return range(max(counts.start - extra, 0), min(counts.stop + extra, n + 1))


class Region:
    """The tables for which a trial succeeds. They do not depend on the true proportions, so they are kept."""

    def __init__(
        self, statistic: Statistic, trial: Trial, spend: Callable[[int], None], threshold: float | None = None
    ) -> None:
        self._statistic, self._trial, self._spend, self._threshold = statistic, trial, spend, threshold
        self._rows = self._columns = range(0)
        self._table = np.zeros((0, 0), dtype=bool)
        self._surface: Surface | None = None

    def power(self, p1: Numbers, p2: Numbers) -> Array:
        shape = np.broadcast_shapes(np.shape(p1), np.shape(p2))
        p1, p2 = np.broadcast_to(p1, shape).ravel(), np.broadcast_to(p2, shape).ravel()
        is_tabulated = p1.size >= (2 if self._surface else _MANY_POINTS)
        return (self._interpolated if is_tabulated else self._summed)(p1, p2).reshape(shape)

    def _summed(self, p1: Array, p2: Array) -> Array:
        n1, n2 = self._trial.n1, self._trial.n2
        self._cover(binomial.likely_counts(p1, n1), binomial.likely_counts(p2, n2))
        power = np.empty(p1.size)
        for chosen in binomial.alike(max(n1, n2), binomial.band(p1, n1) * 10_000 + binomial.band(p2, n2)):
            rows, columns = binomial.likely_counts(p1[chosen], n1), binomial.likely_counts(p2[chosen], n2)
            power[chosen] = self._over(rows, p1[chosen], columns, p2[chosen])
        return power

    def rough_power(self, p1: Array, p2: Array) -> Array:
        """To about 1e-4, from a much smaller table."""
        rows, columns = binomial.main_counts(p1, self._trial.n1), binomial.main_counts(p2, self._trial.n2)
        self._cover(rows, columns)
        return self._over(rows, p1, columns, p2)

    def _over(self, rows: range, p1: Array, columns: range, p2: Array) -> Array:
        self._spend(len(p1) * (len(rows) + len(columns) + len(rows) * len(columns) // 100) // 4)
        given_x2 = binomial.chances(rows, self._trial.n1, p1) @ self._part(rows, columns).astype(float)
        return (given_x2 * binomial.chances(columns, self._trial.n2, p2)).sum(axis=1)

    def _interpolated(self, p1: Array, p2: Array) -> Array:
        n1, n2 = self._trial.n1, self._trial.n2
        rows, columns = binomial.likely_counts(p1, n1), binomial.likely_counts(p2, n2)
        is_covered = binomial.overlap(rows, self._rows) == rows and binomial.overlap(columns, self._columns) == columns
        if not is_covered and len(rows) * len(columns) < _SMALL_TABLE:
            # The next points of an integration reach a little further, and would have it all worked out again.
            rows, columns = _widened(rows, n1), _widened(columns, n2)
        self._cover(rows, columns)
        if self._surface is None:
            self._spend(self._table.size)
            self._surface = Surface(self._table, self._rows, n1, self._columns, n2)
        return self._surface.at(p1, p2)

    def probability(self, rows: range, first: Array, columns: range, second: Array) -> float:
        """Of success, for independent counts with distributions `first` over `rows` and `second` over `columns`."""
        self._cover(rows, columns)
        return float(first @ np.einsum("ij,j->i", self._part(rows, columns), second))

    def _part(self, rows: range, columns: range) -> Mask:
        return self._table[binomial.within(self._rows, rows), binomial.within(self._columns, columns)]

    def _cover(self, rows: range, columns: range) -> None:
        if self._rows:
            rows, columns = (
                range(min(new.start, old.start), max(new.stop, old.stop))
                for new, old in ((rows, self._rows), (columns, self._columns))
            )
        if (rows, columns) == (self._rows, self._columns):
            return
        if len(rows) * len(columns) > limits.ENUMERATION_TABLES:
            raise InputError(
                "enumeration.max_n",
                f"Exact power at these sizes needs more than {limits.ENUMERATION_TABLES:,} tables. "
                "Lower the size limit for enumeration; the approximation is good for groups this large.",
            )
        trial = self._trial
        x1, x2 = np.arange(rows.start, rows.stop), np.arange(columns.start, columns.stop)
        table = np.empty((len(x1), len(x2)), dtype=bool)
        step = max(4 * _TILE, 4 * binomial.CELLS_AT_ONCE // len(x2))
        for start in range(0, len(x1), step):
            strip = x1[start : start + step]
            self._spend(len(strip) * len(x2) // 3)
            excesses = (partial(self._statistic.excess, tail=tail, trial=trial) for tail in trial.hypothesis.tails)
            table[start : start + step] = trial.hypothesis.decide([self._positive(e, strip, x2) for e in excesses])
            if self._threshold is not None:
                beyond = trial.hypothesis.tails[0]._replace(null=self._threshold)
                excess = partial(self._statistic.excess_of_estimate, beyond=beyond, trial=trial)
                table[start : start + step] &= self._positive(excess, strip, x2)
        self._rows, self._columns, self._table, self._surface = rows, columns, table, None

    def _positive(self, excess: Callable[[Numbers, Numbers], Numbers], x1: Numbers, x2: Numbers) -> Mask:
        """Where `excess` is positive.

        A tile whose corners are further from zero than from each other is taken whole. The rest, and tiles by
        the table's edge, where statistics change abruptly, are worked out cell by cell.
        """
        if len(x1) * len(x2) < 4000:
            return excess(x1[:, None], x2) > 0
        knots1, knots2 = np.append(x1[::_TILE], x1[-1]), np.append(x2[::_TILE], x2[-1])
        at = excess(knots1[:, None], knots2)
        corners = np.array([at[:-1, :-1], at[1:, :-1], at[:-1, 1:], at[1:, 1:]])
        low, high = corners.min(axis=0), corners.max(axis=0)
        edge1, edge2 = (
            (knots[:-1] < 2) | (knots[1:] > n - 2) for knots, n in ((knots1, self._trial.n1), (knots2, self._trial.n2))
        )
        doubtful = ((2 * low <= high) & (2 * high >= low)) | edge1[:, None] | edge2

        def cells(tiles: Mask) -> Mask:
            return tiles.repeat(_TILE, axis=0).repeat(_TILE, axis=1)[: len(x1), : len(x2)]

        positive = cells(low > 0)
        i, j = np.nonzero(cells(doubtful))
        positive[i, j] = excess(x1[i], x2[j]) > 0
        return positive


class Regions:
    """One trial's regions, each worked out when it is first needed."""

    def __init__(self, statistic: Statistic, trial: Trial, spend: Callable[[int], None]) -> None:
        self._statistic, self.trial, self._spend = statistic, trial, spend
        self._found: dict[tuple[int, float | None], Region] = {}

    def of(self, side: int = 0, threshold: float | None = None) -> Region:
        """`side` keeps one tail of a two-sided test, and `threshold` the tables whose estimate is beyond it."""
        if (side, threshold) not in self._found:
            trial = self.trial
            if side and trial.hypothesis.alternative == "two-sided":
                trial = replace(trial, hypothesis=trial.hypothesis.one_tail(side))
            self._found[side, threshold] = Region(self._statistic, trial, self._spend, threshold)
        return self._found[side, threshold]


class Enumerated(Distribution):
    """`chance_of` gives a region's probability: at true proportions, or averaged over their prior."""

    def __init__(self, regions: Regions, chance_of: Callable[[Region], Numbers]) -> None:
        self.hypothesis, self._regions, self._chance_of = regions.trial.hypothesis, regions, chance_of

    def power(self) -> Numbers:
        return self._chance_of(self._regions.of())

    def tail_power(self, tail: Tail) -> Numbers:
        return self._chance_of(self._regions.of(tail.sign))

    def power_beyond(self, threshold: float) -> Numbers:
        return self._chance_of(self._regions.of(threshold=threshold))
