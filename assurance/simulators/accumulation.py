"""Data as they accumulate from one analysis to the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Numbers


def sizes_at(size: int, fractions: Sequence[float]) -> list[int]:
    """How much of a group each analysis has seen."""
    return [max(2, round(size * fraction)) for fraction in fractions]


def running_counts(rng: np.random.Generator, p: Numbers, sizes: Sequence[int]) -> list[Numbers]:
    """Of binomial successes."""
    return list(np.cumsum([rng.binomial(added, p) for added in np.diff([0, *sizes])], axis=0))


class Sample(NamedTuple):
    n: int
    mean: Numbers
    squares: Numbers
    """About the mean."""

    @property
    def variance(self) -> Numbers:
        return self.squares / (self.n - 1)


def running_samples(rng: np.random.Generator, mean: Numbers, sd: Numbers, sizes: Sequence[int]) -> list[Sample]:
    """Of a normal outcome. The mean and the sum of squares are sufficient, so each stage's are drawn directly."""
    mean, sd = np.broadcast_arrays(mean, sd)
    samples = [Sample(0, 0.0, 0.0)]
    for n in sizes:
        last = samples[-1]
        if added := n - last.n:
            gap = rng.normal(mean, sd / np.sqrt(added)) - last.mean
            within = 2 * sd**2 * rng.standard_gamma((added - 1) / 2, mean.shape)
            last = Sample(n, last.mean + gap * added / n, last.squares + within + gap**2 * last.n * added / n)
        samples.append(last)
    return samples[1:]
