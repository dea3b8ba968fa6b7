"""Trials with a normal outcome. A group's mean and variance are sufficient, so they are drawn directly."""

import numpy as np

from assurance.basics.arrays import Mask, Numbers, Values
from assurance.design.hypothesis import Trial
from assurance.simulators.decision import succeeds


def normal_trial(rng: np.random.Generator, values: Values, trial: Trial, *, analysis: str) -> Mask:
    """`analysis` is "pooled", "welch" or "known"."""
    n1, n2 = trial.n1, trial.n2
    sd1, sd2 = (values[name if name in values else "sd"] for name in ("sd1", "sd2"))
    estimate = rng.normal(values["difference"], sd1 / np.sqrt(n1)) - rng.normal(0, sd2 / np.sqrt(n2))
    v1, v2 = sd1**2, sd2**2
    df: Numbers = None
    if analysis != "known":
        v1, v2 = (v * rng.chisquare(n - 1, len(estimate)) / (n - 1) for v, n in ((v1, n1), (v2, n2)))
    if analysis == "pooled":
        df = n1 + n2 - 2
        v1 = v2 = ((n1 - 1) * v1 + (n2 - 1) * v2) / df
    variance = v1 / n1 + v2 / n2
    if analysis == "welch":
        df = 1 / ((v1 / n1 / variance) ** 2 / (n1 - 1) + (v2 / n2 / variance) ** 2 / (n2 - 1))
    return succeeds(lambda null, _: (estimate - null) / np.sqrt(variance), trial.hypothesis, df)
