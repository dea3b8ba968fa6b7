"""Interpolate exact power at many pairs of proportions from a table.

In the angle 2·arcsin √p a binomial has standard error 1/√n at every p. Power is then a cosine series in the two angles,
whose term k is below exp(-k²/2n), so a coarse grid fixes it completely. The series gives a finer grid, and a quintic
spline through that is within 3e-9.
"""

import math

import numpy as np

from assurance.basics.arrays import Array, Mask, Numbers
from assurance.power import binomial

_REACH = 6.6
"""The grid extends this many standard errors, and the series has reach·√n terms, since exp(-reach²/2) is 3e-10."""
_FINER = 3
_NODES_AT_ONCE = 32


def _angle(p: Numbers) -> Numbers:
    return 2 * np.arcsin(np.sqrt(p))


class _Axis:
    """An axis spans the angles at which one group's count could fall within `counts`."""

    def __init__(self, counts: range, n: int) -> None:
        from scipy import fft  # This import is slow, and seldom needed.

        self._counts, self._n, margin = counts, n, _REACH / math.sqrt(n)
        self._low = max(_angle(counts[0] / n) - margin, 0)
        self._width = min(_angle(counts[-1] / n) + margin, math.pi) - self._low
        self._steps = fft.next_fast_len(math.ceil(self._width / math.pi * _REACH * math.sqrt(n)) + 1, real=True)

    def position(self, p: Array) -> Array:
        return (_angle(p) - self._low) * (_FINER * self._steps / self._width)

    def averaged(self, table: Numbers) -> Array:
        """Average a table that has a row for each count, giving a column for each node of the coarse grid."""
        angles = self._low + np.linspace(0, self._width, self._steps + 1)
        nodes = np.clip(np.sin(angles / 2) ** 2, 1e-300, 1 - 2**-53)
        found = np.zeros((table.shape[1], len(nodes)))
        for start in range(0, len(nodes), _NODES_AT_ONCE):
            chosen = slice(start, start + _NODES_AT_ONCE)
            likely = binomial.likely_counts(nodes[chosen], self._n)
            if known := binomial.overlap(likely, self._counts):
                chances = binomial.chances(likely, self._n, nodes[chosen])[:, binomial.within(likely, known)]
                found[:, chosen] = (chances @ table[binomial.within(self._counts, known)].astype(float)).T
        return found

    def refined(self, coarse: Array) -> Array:
        """Convert a column for each node of the coarse grid to a column for each coefficient of the spline."""
        from scipy import fft

        terms = fft.dct(coarse, type=1)
        terms[:, -1] /= 2
        frequency = np.linspace(0, math.pi / _FINER, self._steps + 1)
        spline_response = (66 + 52 * np.cos(frequency) + 2 * np.cos(2 * frequency)) / 120
        return fft.idct(terms * (_FINER / spline_response), type=1, n=_FINER * self._steps + 1)


class Surface:
    """Interpolate the probability of `region`, for proportions whose likely counts lie within its rows and columns."""

    def __init__(self, region: Mask, rows: range, n1: int, columns: range, n2: int) -> None:
        first, second = self._axes = _Axis(rows, n1), _Axis(columns, n2)
        coarse = second.averaged(first.averaged(region))
        self._spline = second.refined(first.refined(coarse.T).T)

    def at(self, p1: Array, p2: Array) -> Array:
        from scipy import ndimage

        places = [axis.position(p) for axis, p in zip(self._axes, (p1, p2), strict=True)]
        return np.clip(ndimage.map_coordinates(self._spline, places, order=5, mode="mirror", prefilter=False), 0, 1)
