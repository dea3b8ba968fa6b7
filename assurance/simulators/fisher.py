"""Apply Fisher's exact test to simulated tables, from SciPy's hypergeometric distribution."""

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers


def fisher_statistic(x1: Numbers, n1: Numbers, x2: Numbers, n2: Numbers, sign: int, *, two_sided: bool) -> Numbers:
    """Return the signed normal score of each table's p-value in one direction, or of half its two-sided p-value."""
    from scipy.stats import hypergeom  # This import is slow, and seldom needed.

    x1, n1, x2, n2 = np.broadcast_arrays(x1, n1, x2, n2)
    margins, which = np.unique(np.array([n1, n2, x1 + x2], dtype=int).reshape(3, -1), axis=1, return_inverse=True)
    found, observed = np.empty(x1.size), x1.ravel().astype(int)
    for index, (first, second, total) in enumerate(margins.T):
        here, mean = which.ravel() == index, total * first / (first + second)
        counts = np.arange(max(0, total - second), min(first, total) + 1)
        chances = np.exp(hypergeom.logpmf(counts, first + second, total, first))
        seen, back = np.unique(observed[here], return_inverse=True)
        if two_sided:
            half = (chances <= chances[seen - counts[0], None] * (1 + 1e-7)) @ chances / 2
            found[here] = np.where(sign * (seen - mean) > 0, half, 1 - half)[back]
        else:
            found[here] = ((sign * counts >= sign * seen[:, None]) @ chances)[back]
    return sign * (1e-10 - special.ndtri(np.clip(found, 1e-30, 1 - 1e-16))).reshape(x1.shape)
