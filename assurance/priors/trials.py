"""Check a table of several earlier trials row by row, and build the prior that they predict for a new trial."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from assurance.basics import interval
from assurance.basics.arrays import Array
from assurance.basics.errors import InputError
from assurance.basics.interval import POSITIVE, REAL, Interval
from assurance.priors import mixtures, predictive
from assurance.priors.mixtures import Component

MOST_TRIALS = 1000
_ON_LOGS = Interval(0, 10, with_high=True)


class Trials(NamedTuple):
    """A checked table of earlier trials is held with the settings of its hierarchical model.

    The columns `first` and `second` are responders and sizes for the beta family, and otherwise estimates and SEs.
    """

    family: Component
    first: tuple[float, ...]
    second: tuple[float, ...]
    heterogeneity: float
    mean_sd: float | None

    def natural(self, x: Array) -> Array:
        """Transform values from the model's scale (logit, log or identity) to the parameter's own scale."""
        values: Array = special.expit(x) if self.family == "beta" else np.exp(x) if self.family == "lognormal" else x
        return values

    def on_model_scale(self, x: Array) -> Array:
        """Convert from the scale of the parameter to that of the model, which inverts `natural`."""
        with np.errstate(divide="ignore"):
            values: Array = (
                special.logit(x) if self.family == "beta" else np.log(x) if self.family == "lognormal" else x
            )
        return values

    def intervals(self) -> Array:
        """Return each trial's lower 95% limit, estimate and upper limit. Proportions get Wilson's interval."""
        first, second = np.array(self.first)[:, None], np.array(self.second)[:, None]
        z = special.ndtri(0.975) * np.array([-1, 0, 1])
        if self.family == "beta":
            limits: Array = (first + z**2 / 2 + z * np.sqrt(first * (1 - first / second) + z**2 / 4)) / (second + z**2)
            return np.clip(limits, 0, 1)
        return self.natural((np.log(first) if self.family == "lognormal" else first) + z * second)


def columns(row: str, **lists: object) -> list[list[Any]]:
    """Check that the lists are of one length, and return them. Messages call each entry a `row`, such as "trial"."""
    found = []
    for key, given in lists.items():
        items = np.asarray(given).tolist() if hasattr(given, "__array__") else given
        if not isinstance(items, list | tuple | range) or not 1 <= len(items) <= MOST_TRIALS:
            raise InputError(key, f"Give “{key}” as a list with a value for each {row}, from 1 to {MOST_TRIALS:,}.")
        found.append(list(items))
    lengths = dict(zip(lists, map(len, found), strict=True))
    short, long = min(lengths, key=lengths.__getitem__), max(lengths, key=lengths.__getitem__)
    if lengths[short] < lengths[long]:
        raise InputError(
            short,
            f"“{short}” has no value for row {lengths[short] + 1}: it has {lengths[short]}, and “{long}” has "
            f"{lengths[long]}. Give one for each {row}.",
        )
    return found


def _model(heterogeneity: float, mean_sd: float | None, scale: str) -> tuple[float, float | None]:
    allowed, on = (_ON_LOGS, f", on the {scale} scale,") if scale else (POSITIVE, "")
    tau = allowed.require(heterogeneity, "heterogeneity", f"the heterogeneity{on}")
    return tau, None if mean_sd is None else POSITIVE.require(mean_sd, "mean_sd", "the SD of the mean's prior")


def arms(responders: object, sizes: object, heterogeneity: float, mean_sd: float | None) -> Trials:
    counts, totals = [], []
    for row, (count, size) in enumerate(zip(*columns("trial", responders=responders, sizes=sizes), strict=True), 1):
        totals.append(interval.whole(size, "sizes", f"the number of subjects in row {row}", 1, 10**9))
        counts.append(interval.whole(count, "responders", f"the number of responders in row {row}", 0, totals[-1]))
    heterogeneity, mean_sd = _model(heterogeneity, mean_sd, "logit")
    if (mean_sd or math.inf) > 10 and (not any(counts) or counts == totals):
        raise InputError(
            "mean_sd", "When nobody or everybody responded, the mean needs a prior with an SD of at most 10."
        )
    return Trials("beta", tuple(counts), tuple(totals), heterogeneity, mean_sd)


def estimated(estimates: object, ses: object, heterogeneity: float, ratio: bool, mean_sd: float | None) -> Trials:
    values, errors = [], []
    for row, (value, se) in enumerate(zip(*columns("trial", estimates=estimates, ses=ses), strict=True), 1):
        values.append((POSITIVE if ratio else REAL).require(value, "estimates", f"the estimate in row {row}"))
        what = f"the standard error{' of the log' if ratio else ''} in row {row}"
        errors.append((_ON_LOGS if ratio else POSITIVE).require(se, "ses", what))
    model = _model(heterogeneity, mean_sd, "log" if ratio else "")
    centres = np.log(values) if ratio else np.array(values)
    if max(np.abs(centres).max(), model[0]) > 1e9 * min(errors):
        row = errors.index(min(errors)) + 1
        raise InputError(
            "ses", f"The standard error in row {row} is too small beside the other numbers. Check its units."
        )
    return Trials("lognormal" if ratio else "normal", tuple(values), tuple(errors), *model)


@lru_cache(maxsize=64)
def posterior(trials: Trials) -> predictive.Posterior:
    first, second = np.array(trials.first, dtype=float), np.array(trials.second, dtype=float)
    if trials.family == "beta":
        # Below 1e-7 the arms are pooled as far as any digit shows, and τ would be lost in rounding.
        return predictive.from_arms(first, second, max(trials.heterogeneity, 1e-7), trials.mean_sd)
    estimates = np.log(first) if trials.family == "lognormal" else first
    return predictive.from_estimates(estimates, second, trials.heterogeneity, trials.mean_sd)


def predicted(trials: Trials) -> dict[str, Any]:
    return mixtures.approximate(posterior(trials).predictive, trials.family)


def _with_source(trials: Trials, kind: str, **table: Any) -> dict[str, Any]:
    source = {"kind": kind, **table, "heterogeneity": trials.heterogeneity}
    return predicted(trials) | {"source": source | ({"mean_sd": trials.mean_sd} if trials.mean_sd else {})}


def prior_from_trials(
    estimates: Sequence[float],
    ses: Sequence[float],
    *,
    heterogeneity: float,
    ratio: bool = False,
    mean_sd: float | None = None,
) -> dict[str, Any]:
    """Build the meta-analytic predictive prior for a new trial from the estimates of earlier trials.

    Each trial's true value is N(μ, τ²), on the log scale for a ratio, and its estimate is normal about that value.
    The prior is the distribution of the true value in a new trial.

    Parameters
    ----------
    estimates : sequence of float
        The estimate from each of 1 to 1,000 trials. Give ratios as they are, not as logarithms.
    ses : sequence of float
        The standard error of each estimate or, with `ratio`, of its logarithm.
    heterogeneity : float
        The scale of the half-normal prior for τ, the SD between trials. A moderate value is an eighth of the SD of one
        subject's outcome, or 0.25 for a hazard, odds, risk or rate ratio.
    ratio : bool, default False
        Whether the estimates are ratios. If so, `ses`, `heterogeneity` and `mean_sd` are on the log scale.
    mean_sd : float, optional
        The SD of a normal prior for μ, centred on 0. Without it, μ has a flat prior.

    Returns
    -------
    dict
        A mixture of normals, or of lognormals with `ratio`, ready for a study's `parameters`. Its distribution function
        is within 0.005 of the exact one. Its `source` records the inputs, so that reports can show them.

    Raises
    ------
    InputError
        If the lists differ in length, a value is out of range, or no mixture comes close enough to the exact
        distribution. A message about one trial names its row.

    Examples
    --------
    >>> import assurance
    >>> prior = assurance.prior_from_trials([1.8, 2.4, 2.1], [0.6, 0.8, 0.5], heterogeneity=0.5)
    >>> [(part["family"], round(part["mean"], 1), round(part["sd"], 1)) for part in prior["components"]]
    [('normal', 2.1, 0.4), ('normal', 2.1, 0.9)]
    """
    trials = estimated(estimates, ses, heterogeneity, ratio, mean_sd)
    return _with_source(trials, "trials", estimates=list(trials.first), ses=list(trials.second), ratio=bool(ratio))


def prior_from_arms(
    responders: Sequence[int], sizes: Sequence[int], *, heterogeneity: float = 1.0, mean_sd: float | None = 2.0
) -> dict[str, Any]:
    """Build the meta-analytic predictive prior for a proportion from one arm, such as control, of earlier trials.

    Each trial's count is binomial, and the logit of its true proportion is N(μ, τ²). The prior is the distribution of
    the true proportion in a new trial.

    Parameters
    ----------
    responders : sequence of int
        The number of subjects who had the outcome in each of 1 to 1,000 trials.
    sizes : sequence of int
        The number of subjects in each trial's arm.
    heterogeneity : float, default 1
        The scale of the half-normal prior for τ, the SD between trials on the logit scale. By convention, 0.25 is
        moderate and 1 is large. It is at most 10.
    mean_sd : float or None, default 2
        The SD of a normal prior for μ, centred on a logit of 0. With None, μ has a flat prior.

    Returns
    -------
    dict
        A mixture of betas, ready for a study's `parameters`. Its distribution function is within 0.005 of the exact
        one. Its `source` records the inputs, so that reports can show them.

    Raises
    ------
    InputError
        If the lists differ in length, a value is out of range, or no mixture comes close enough to the exact
        distribution. Also if nobody or everybody responded and `mean_sd` is None or above 10.

    Examples
    --------
    >>> import assurance
    >>> prior = assurance.prior_from_arms([12, 20, 15], [50, 70, 60], heterogeneity=0.5)
    >>> means = [part["shape1"] / (part["shape1"] + part["shape2"]) for part in prior["components"]]
    >>> round(sum(weight * mean for weight, mean in zip(prior["weights"], means)), 2)
    0.27
    """
    trials = arms(responders, sizes, heterogeneity, mean_sd)
    return _with_source(trials, "arms", responders=list(trials.first), sizes=list(trials.second))


HETEROGENEITY = {"small": 1 / 16, "moderate": 1 / 8, "substantial": 1 / 4, "large": 1 / 2, "very large": 1.0}
"""Each word for heterogeneity stands for a scale of the prior for τ, in SDs of one subject's outcome."""
SD_ON_LOGS = 2.0
"""By convention, one subject's outcome has this SD on the scale of a logit or of a log ratio."""


def heterogeneity_word(heterogeneity: float, outcome_sd: float | None) -> str | None:
    shares = HETEROGENEITY.items() if outcome_sd else ()
    return next((word for word, share in shares if math.isclose(heterogeneity / (outcome_sd or 1), share)), None)
