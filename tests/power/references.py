"""Real power, worked out with none of the product's formulas."""

from functools import cache

import numpy as np
from scipy import special


@cache
def _log_quantiles(alpha):
    """Of t, against -1/df."""
    places = np.linspace(-1, -1e-9, 400)
    return places, np.log(-special.stdtrit(-1 / places, alpha))


def welch(values, trial, nodes=30):
    """By quadrature over the two sample variances, in their normal scores."""
    z = np.linspace(-4.5, 4.5, nodes)
    weights = np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    true1, true2 = values["sd1"] ** 2 / trial.n1, values["sd2"] ** 2 / trial.n2
    first, second = (special.chdtri(n - 1, special.ndtr(z)) / (n - 1) for n in trial.sizes)
    v1, v2 = true1 * first[:, None], true2 * second
    df = (v1 + v2) ** 2 / (v1**2 / (trial.n1 - 1) + v2**2 / (trial.n2 - 1))
    critical = np.exp(np.interp(-1 / df, *_log_quantiles(trial.hypothesis.tails[0].alpha)))
    needed, se = critical * np.sqrt(v1 + v2), np.sqrt(true1 + true2)
    total = sum(
        special.ndtr((tail.sign * (values["difference"] - tail.null) - needed) / se) for tail in trial.hypothesis.tails
    )
    return weights @ (np.maximum(total - 1, 0) if trial.hypothesis.needs_both else total) @ weights


def poisson(values, trial):
    """By enumerating the two totals. A group without events leaves no statistic."""
    counts, chances = [], []
    for n, rate in zip(trial.sizes, (values["rate1"], values["rate2"]), strict=True):
        mean = n * rate * values["exposure"]
        counts.append(np.arange(max(1, int(mean - 5 * mean**0.5)), int(mean + 5 * mean**0.5) + 8))
        chances.append(np.exp(counts[-1] * np.log(mean) - mean - special.gammaln(counts[-1] + 1)))
    y1, y2 = counts[0][:, None], counts[1]
    estimate, se = np.log(y1 / trial.n1 / (y2 / trial.n2)), np.sqrt(1 / y1 + 1 / y2)
    tails = trial.hypothesis.tails
    rejects = [tail.sign * (estimate - np.log(tail.null)) / se > -special.ndtri(tail.alpha) for tail in tails]
    return chances[0] @ trial.hypothesis.decide(rejects) @ chances[1]
