"""Simulate time-to-event trials, subject by subject. Arrays have a row per trial and a column per subject."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Mask, Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.subject_model import SubjectModel
from assurance.design.trial import Trial

SUBJECTS_PER_EVENT = 2


def _counts_events(values: Values) -> bool:
    return "median2" not in values and "event_probability" not in values


SURVIVAL_SUBJECTS = SubjectModel(
    "the time to an event, before any censoring",
    lambda _, __, scores: [special.log_ndtr(scores)],
    per_event=lambda values: SUBJECTS_PER_EVENT * _counts_events(values),
    uniforms=1,
)


def shared_times(trial: Trial) -> tuple[Array, Array]:
    """Return the shared subjects' standard exponential times and their uniform numbers, with the treated first."""
    scores = np.hstack([group.scores for group in trial.subjects])
    return -special.log_ndtr(scores), np.concatenate([group.uniforms for group in trial.subjects], axis=2)


def logrank_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float]
) -> list[SimulatedAnalysis]:
    """Simulate exponential survival times, and apply the log-rank test at each analysis.

    An interim analysis comes at its fraction of the events that the whole trial sees. If no accrual and follow-up times
    are given, all subjects enter at once and the trial stops at its planned number of events.
    """
    counts_events, ratio = _counts_events(values), values["hazard_ratio"][:, None]
    if trial.subjects:
        n1, n2 = (group.scores.shape[1] for group in trial.subjects)
        times, (uniform, *_) = shared_times(trial)
    else:
        n1, n2 = (n * SUBJECTS_PER_EVENT if counts_events else n for n in (trial.n1, trial.n2))
        times = rng.standard_exponential((len(ratio), n1 + n2))
        uniform = rng.random(times.shape if "median2" in values else ratio.shape)
    times[:, :n1] /= ratio
    if "median2" not in values:
        planned = trial.n1 + trial.n2 if counts_events else (n1 + n2) * values["event_probability"][:, None]
        treated, events = np.argsort(times, axis=1) < n1, np.floor(planned + uniform[:, -1:])
        return [score_test(treated, np.arange(n1 + n2) < np.round(t * events)) for t in fractions]
    times *= values["median2"][:, None] / np.log(2)
    entry = values["accrual"][:, None] * uniform
    end = (values["accrual"] + values["follow_up"])[:, None]
    dates = entry + times

    def analyse(fraction: float) -> SimulatedAnalysis:
        date = end
        if fraction < 1:
            date = date_of_event(dates, np.round(fraction * (dates <= end).sum(axis=1, keepdims=True)), end)
        return analysis_on(date, np.arange(n1 + n2)[None] < n1, entry, times, dates)

    return list(map(analyse, fractions))


def date_of_event(event_dates: Array, number: Numbers, latest: Array) -> Array:
    """Return the date of each trial's `number`-th event, or `latest` if that event comes later or never."""
    index = np.clip(np.broadcast_to(number, latest.shape), 1, event_dates.shape[1]).astype(int) - 1
    dates = np.take_along_axis(np.sort(event_dates, axis=1), index, axis=1)
    return np.where(number > event_dates.shape[1], latest, np.minimum(dates, latest))


def analysis_on(date: Array, treated: Mask, entry: Array, exits: Array, event_dates: Array) -> SimulatedAnalysis:
    """Apply the log-rank test to the data up to a calendar date. `exits` are times from entry to event or dropout."""
    # Subjects who have yet to enter get a negative time, and so are at risk at no event.
    order = np.argsort(np.minimum(exits, date - entry), axis=1)
    return score_test(*(np.take_along_axis(x, order, axis=1) for x in (treated, event_dates <= date)))


def score_test(treated: Mask, event: Mask) -> SimulatedAnalysis:
    """Apply the Cox score test, which is the log-rank test if the null ratio is 1. Subjects must be in time order."""
    at_risk1 = treated.sum(axis=1, keepdims=True) - np.cumsum(treated, axis=1) + treated
    at_risk2 = np.arange(treated.shape[1], 0, -1) - at_risk1

    def statistic(null: float, _: int) -> Numbers:
        expected = event * (null * at_risk1 / (null * at_risk1 + at_risk2))
        return ((event & treated) - expected).sum(axis=1) / np.sqrt((expected * (1 - expected)).sum(axis=1))

    return SimulatedAnalysis(statistic)
