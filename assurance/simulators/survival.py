"""Time-to-event trials, drawn subject by subject. Arrays have a row per trial and a column per subject."""

import numpy as np

from assurance.basics.arrays import Mask, Numbers, Values
from assurance.design.hypothesis import Trial
from assurance.simulators.decision import succeeds

SUBJECTS_PER_EVENT = 2


def logrank_trial(rng: np.random.Generator, values: Values, trial: Trial) -> Mask:
    """Exponential times, tested by the Cox score statistic at the null ratio: the log-rank test when that is 1.

    Without accrual and follow-up times the trial stops at its planned number of events.
    """
    counts_events = "median2" not in values and "event_probability" not in values
    n1, n2 = (n * SUBJECTS_PER_EVENT if counts_events else n for n in (trial.n1, trial.n2))
    ratio = values["hazard_ratio"][:, None]
    times = rng.standard_exponential((len(ratio), n1 + n2))
    times[:, :n1] /= ratio
    if "median2" in values:
        times *= values["median2"][:, None] / np.log(2)
        watched = values["follow_up"][:, None] + values["accrual"][:, None] * rng.random(times.shape)
        order = np.argsort(np.minimum(times, watched), axis=1)
        event = np.take_along_axis(times <= watched, order, axis=1)
    else:
        order = np.argsort(times, axis=1)
        planned = trial.n1 + trial.n2 if counts_events else (n1 + n2) * values["event_probability"][:, None]
        event = np.arange(n1 + n2) < np.floor(planned + rng.random(ratio.shape))
    treated = order < n1
    at_risk1 = n1 - np.cumsum(treated, axis=1) + treated
    at_risk2 = np.arange(n1 + n2, 0, -1) - at_risk1

    def statistic(null: float, _: int) -> Numbers:
        expected = event * (null * at_risk1 / (null * at_risk1 + at_risk2))
        return ((event & treated) - expected).sum(axis=1) / np.sqrt((expected * (1 - expected)).sum(axis=1))

    return succeeds(statistic, trial.hypothesis)
