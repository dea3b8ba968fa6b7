"""Tabulate binomial probabilities, leaving out the counts whose probability is negligible."""

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers

CELLS_AT_ONCE = 1 << 18


def likely_counts(p: Numbers, n: int) -> range:
    """Return the counts that carry all but about 1e-13 of the probability, for every proportion in `p`."""
    return _around(p, n, 7.5 * np.sqrt(n * p * (1 - p)) + 14)


def main_counts(p: Numbers, n: int) -> range:
    """Return the counts that carry all but about 1e-4 of the probability, for every proportion in `p`."""
    return _around(p, n, 3.9 * np.sqrt(n * p * (1 - p)) + 3)


def _around(p: Numbers, n: int, reach: Numbers) -> range:
    return range(max(0, int(np.min(n * p - reach))), min(n, int(np.max(n * p + reach)) + 1) + 1)


def chances(counts: range, n: int, p: Array) -> Array:
    """Return binomial probabilities, with a row for each proportion and a column for each count."""
    x = np.arange(counts.start, counts.stop)
    log_choose = -np.log(n + 1) - special.betaln(x + 1, n - x + 1)
    found = np.exp(log_choose + np.log(p)[:, None] * x + np.log1p(-p)[:, None] * (n - x))
    return found / found.sum(axis=1, keepdims=True)


def predictive(p: Array, weights: Array, counts: range, n: int) -> Array:
    """Return the distribution of a group's count when its proportion is drawn from weighted points."""
    total = np.zeros(len(counts))
    for chosen in alike(n, band(p, n)):
        near = overlap(likely_counts(p[chosen], n), counts)
        total[within(counts, near)] += weights[chosen] @ chances(near, n, p[chosen])
    return total


def overlap(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def span(new: range, old: range) -> range:
    """Return the least range that holds both. `old` may be empty."""
    return range(min(new.start, old.start), max(new.stop, old.stop)) if old else new


def within(counts: range, part: range) -> slice:
    """Return the slice that selects the counts `part` from an array over `counts`."""
    return slice(part.start - counts.start, part.stop - counts.start)


def band(p: Array, n: int) -> Numbers:
    """Assign each proportion to a band, within which proportions differ by at most about eight standard errors."""
    return (np.arcsin(np.sqrt(p)) * np.sqrt(n) / 4).astype(int)


def alike(n: int, bands: Numbers) -> list[Numbers]:
    """Split the indices into groups that share a band and are small enough to tabulate at once."""
    order = np.argsort(bands, kind="stable")
    most = max(1, CELLS_AT_ONCE // int(30 + 12 * np.sqrt(n)))
    groups = np.split(order, np.flatnonzero(np.diff(bands[order])) + 1)
    return [group[start : start + most] for group in groups for start in range(0, len(group), most)]
