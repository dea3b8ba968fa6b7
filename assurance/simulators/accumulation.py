"""Simulate data as they accumulate from one analysis to the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Mask, Numbers
from assurance.design.subject_model import SubjectModel
from assurance.design.trial import Trial, size_at


def sizes_at(size: int, fractions: Sequence[float]) -> list[int]:
    """Return how many of a group's subjects or clusters each analysis includes."""
    return [size_at(size, fraction) for fraction in fractions]


def responds(scores: Array, p: Numbers) -> Mask:
    """Say which subjects have a binary outcome of probability `p`, from their normal scores."""
    return np.asarray(scores > -special.ndtri(p))


def binary_subjects(*names: str) -> SubjectModel:
    """Declare a binary outcome whose probability in each group is the parameter of that name."""
    return SubjectModel(
        "a binary outcome's 0 or 1", lambda values, group, scores: [1.0 * responds(scores, values[names[group]])]
    )


NORMAL_SUBJECTS = SubjectModel("a normal outcome's value", lambda _, __, scores: [scores])


def running_counts(
    rng: np.random.Generator, p: Numbers, trial: Trial, group: int, fractions: Sequence[float]
) -> tuple[list[Numbers], list[int]]:
    """Draw a group's cumulative number of binomial successes at each analysis, and give its size there."""
    count, seen = (trial.so_far.responders[group], trial.so_far.sizes[group]) if trial.so_far else (0, 0)
    sizes = [max(size, seen) for size in sizes_at(trial.sizes[group], fractions)]
    if trial.subjects:
        outcomes = responds(trial.scores(group), p[:, None])
        return [outcomes[:, :size].sum(axis=1) for size in sizes], sizes
    return list(count + np.cumsum([rng.binomial(added, p) for added in np.diff([seen, *sizes])], axis=0)), sizes


class Sample(NamedTuple):
    n: int
    mean: Numbers
    squares: Numbers
    """This is the sum of squared deviations from the sample mean."""

    @property
    def variance(self) -> Numbers:
        return self.squares / (self.n - 1)


def running_samples(
    rng: np.random.Generator, mean: Numbers, sd: Numbers, sizes: Sequence[int], scores: Array | None
) -> list[Sample]:
    """Draw the cumulative mean and sum of squares of a normal outcome at each analysis.

    These statistics are sufficient, so each stage's are drawn directly, unless the subjects' `scores` are given.
    """
    if scores is not None:
        return [Sample(n, mean + sd * scores[:, :n].mean(axis=1), sd**2 * n * scores[:, :n].var(axis=1)) for n in sizes]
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
