"""Define the statistics that compare two proportions.

Each is a function of (p1, p2, n1, n2, null). At the true proportions it gives approximate power; at the
observed ones it is the test statistic itself. Sources: Farrington and Manning (1990), Miettinen and
Nurminen (1985), Gart and Nam (1990).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.hypothesis import Tail
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.normal import NormalStatistic, Score

Scorer = Callable[[Numbers, Numbers, Numbers, Numbers, float], Score]
_TINY = 1e-200
_NEARLY_ONE = 1 - 2**-53


def _bernoulli(p: Numbers, factor: Numbers) -> Numbers:
    """Return p·(1 - p)·factor, working in place where shapes allow, which is markedly quicker for many draws."""
    found = 1 - p
    found *= p
    if isinstance(factor, np.ndarray):
        return found * factor
    found *= factor
    return found


def _variance(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers) -> Numbers:
    return _bernoulli(p1, 1 / n1) + _bernoulli(p2, 1 / n2)


def _inside(p: Numbers) -> Numbers:
    return np.minimum(np.maximum(p, _TINY), _NEARLY_ONE)


def unpooled(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> Score:
    se = np.sqrt(_variance(p1, p2, n1, n2))
    return Score(p1 - p2 - null, se, se)


def pooled(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> Score:
    difference = p1 - p2
    p = p2 + n1 / (n1 + n2) * difference
    null_se = np.sqrt(_bernoulli(p, 1 / n1 + 1 / n2))
    return Score(difference - null if null else difference, null_se, np.sqrt(_variance(p1, p2, n1, n2)))


def student(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> Score:
    within = (n1 * p1 * (1 - p1) + n2 * p2 * (1 - p2)) / (n1 + n2 - 2)
    return unpooled(p1, p2, n1, n2, null)._replace(null_se=np.sqrt(within * (1 / n1 + 1 / n2)))


def restricted_difference(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> tuple[Numbers, Numbers]:
    """Return the maximum likelihood estimates of p1 and p2 given p1 - p2 = null, from the middle root of a cubic."""
    total, x2 = n1 + n2, n2 * p2
    successes = n1 * p1 + x2
    if null == 0:
        return _inside(successes / total), _inside(successes / total)
    l2 = ((total + n2) * null - total - successes) / (3 * total)
    l1 = ((n2 * null - total - 2 * x2) * null + successes) / total
    c = l2 * l2 * l2 - l1 * l2 / 2 + x2 * null * (1 - null) / (2 * total)
    b = np.copysign(np.sqrt(np.maximum(l2 * l2 - l1 / 3, 1e-100)), c)
    r2 = 2 * b * np.cos((np.pi + np.arccos(np.clip(c / (b * b * b), -1, 1))) / 3) - l2
    return _inside(r2 + null), _inside(r2)


def difference_score(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> Score:
    r1, r2 = restricted_difference(p1, p2, n1, n2, null)
    return unpooled(p1, p2, n1, n2, null)._replace(null_se=np.sqrt(_variance(r1, r2, n1, n2)))


def _restricted_odds(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> tuple[Numbers, Numbers]:
    successes = n1 * p1 + n2 * p2
    b = n1 * null + n2 - successes * (null - 1)
    r2 = 2 * successes / (b + np.sqrt(np.maximum(b * b + 4 * n2 * (null - 1) * successes, 0)))
    return r2 * null / (1 + r2 * (null - 1)), r2


def odds_ratio_score(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> Score:
    # 1 - r loses its digits as r nears 1, so the failure rates come from the mirrored table.
    r1, r2 = _restricted_odds(p1, p2, n1, n2, null)
    s1, s2 = _restricted_odds(1 - p1, 1 - p2, n1, n2, 1 / null)
    excess1, excess2 = (np.where(r < 0.5, p - r, s - (1 - p)) for p, r, s in ((p1, r1, s1), (p2, r2, s2)))
    v1, v2 = r1 * s1, r2 * s2
    true_variance = 1 / (n1 * p1 * (1 - p1)) + 1 / (n2 * p2 * (1 - p2))
    return Score(excess1 / v1 - excess2 / v2, np.sqrt(1 / (n1 * v1) + 1 / (n2 * v2)), np.sqrt(true_variance))


def risk_ratio_score(p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float) -> Score:
    x1, x2 = n1 * p1, n2 * p2
    b = n1 * null + x1 + n2 + x2 * null
    # The discriminant b² - 4·N·null·(x1 + x2) is written as a sum of terms that cannot cancel.
    discriminant = ((n1 + x2) * null - n2 - x1) ** 2 + 4 * null * (n1 - x1) * (n2 - x2)
    r2 = 2 * (x1 + x2) / (b + np.sqrt(discriminant))
    null_variance = _variance(_inside(null * r2), _inside(r2), n1, n2 / null**2)
    return Score(p1 - null * p2, np.sqrt(null_variance), np.sqrt(_variance(p1, p2, n1, n2 / null**2)))


@dataclass(frozen=True)
class Statistic:
    """A test of two proportions is a basic score statistic together with optional corrections."""

    scorer: Scorer
    continuity: bool = False
    small_sample: bool = False
    """If set, the null variance is multiplied by Miettinen and Nurminen's factor N / (N - 1)."""
    skewness: bool = False
    """If set, Gart and Nam's skewness correction applies. It changes the statistic but not its approximate power."""
    t_quantile: bool = False

    def score(self, p1: Numbers, p2: Numbers, n1: Numbers, n2: Numbers, null: float, trial: Trial) -> Score:
        score = self.scorer(p1, p2, n1, n2, null)
        if self.continuity:
            score = score._replace(correction=(1 / n1 + 1 / n2) / 2)
        if self.small_sample:
            score = score._replace(null_se=score.null_se * np.sqrt((n1 + n2) / (n1 + n2 - 1)))
        df = trial.n1 + trial.n2 - 2
        return score._replace(df=df) if self.t_quantile and not trial.takes_normal_quantile(df) else score

    def distribution_with(self, values: Values, n1: Numbers, n2: Numbers, trial: Trial) -> Distribution:
        """Return the normal approximation for groups whose effective sample sizes are n1 and n2."""
        return NormalStatistic(
            lambda null: self.score(values["p1"], values["p2"], n1, n2, null, trial), trial.hypothesis
        )

    def distribution(self, values: Values, trial: Trial) -> Distribution:
        return self.distribution_with(values, trial.n1, trial.n2, trial)

    def excess(self, x1: Numbers, x2: Numbers, tail: Tail, trial: Trial) -> Numbers:
        """Return how far the statistic for x1 and x2 successes lies beyond its critical value."""
        (p1, n1), (p2, n2) = trial.zero_rule.observed(x1, trial.n1), trial.zero_rule.observed(x2, trial.n2)
        score = self.score(p1, p2, n1, n2, tail.null, trial)
        u = (score.distance - (tail.sign * score.correction if self.continuity else 0)) / score.null_se
        if self.skewness:
            r1, r2 = restricted_difference(p1, p2, n1, n2, tail.null)
            third = r1 * (1 - r1) * (1 - 2 * r1) / n1**2 - r2 * (1 - r2) * (1 - 2 * r2) / n2**2
            g = third / (6 * score.null_se**3)
            u = 2 * (u + g) / (1 + np.sqrt(np.maximum(0, 1 + 4 * g * (u + g))))
        return tail.sign * u - score.critical(tail)

    def excess_of_estimate(self, x1: Numbers, x2: Numbers, beyond: Tail, trial: Trial) -> Numbers:
        """Return a value that is positive where the estimate lies strictly beyond the threshold `beyond.null`."""
        (p1, n1), (p2, n2) = trial.zero_rule.observed(x1, trial.n1), trial.zero_rule.observed(x2, trial.n2)
        score = self.scorer(p1, p2, n1, n2, beyond.null)
        return beyond.sign * score.distance / score.null_se - 1e-9
