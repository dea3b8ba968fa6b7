"""Trials that count events, drawn subject by subject."""

import numpy as np

from assurance.basics.arrays import Mask, Values
from assurance.design.hypothesis import Trial
from assurance.simulators.decision import succeeds


def count_trial(rng: np.random.Generator, values: Values, trial: Trial) -> Mask:
    """The Wald test on the log rate ratio. Unless counts are Poisson, the dispersion is estimated by moments."""
    overdispersed = values["dispersion"] > 0
    shape = 1 / np.maximum(values["dispersion"], 1e-12)[:, None]
    means, excess, scale = [], 0.0, 0.0
    for n, rate in ((trial.n1, values["rate1"]), (trial.n2, values["rate2"])):
        frailty = rng.gamma(shape, 1 / shape, (len(rate), n))
        counts = rng.poisson(np.minimum((rate * values["exposure"])[:, None] * frailty, 1e15))
        means.append(counts.mean(axis=1))
        excess += (n - 1) * (counts.var(axis=1, ddof=1) - means[-1])
        scale += (n - 1) * means[-1] ** 2
    with np.errstate(all="ignore"):
        dispersion = np.maximum(excess / scale, 0) * overdispersed
        se = np.sqrt((1 / means[0] + dispersion) / trial.n1 + (1 / means[1] + dispersion) / trial.n2)
    return succeeds(lambda null, _: np.log(means[0] / means[1] / null) / se, trial.hypothesis)
