"""Simulate survival trials that are analysed at a set number of events.

Arrays have a row per trial and a column per subject.
"""

import math
from collections.abc import Sequence

import numpy as np

from assurance.basics.arrays import Array, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial
from assurance.simulators.survival import analysis_on, date_of_event


def event_driven_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float]
) -> list[SimulatedAnalysis]:
    """Simulate trials that hold each analysis at its fraction of the events, or at the latest date if sooner."""
    events = int(sum(trial.sizes))
    column = {name: value[:, None] for name, value in values.items()}
    subjects = np.round(column["subjects"])
    place = np.arange(int(subjects.max()))
    shape = (len(subjects), len(place))
    treated = place < np.floor(subjects * float(trial.sizes[0] / events) + rng.random(subjects.shape))

    entry = _entry_dates(rng.random(shape), column["accrual"], column["ramp_up"])
    entry[place >= subjects] = np.inf
    untreated = rng.standard_exponential(shape) * (column["median2"] / math.log(2))
    changed = treated & (untreated > column["delay"])
    times = np.where(changed, column["delay"] + (untreated - column["delay"]) / column["hazard_ratio"], untreated)
    lost = rng.standard_exponential(shape) / np.maximum(column["dropout_hazard"], 1e-200)
    exits, event_dates = np.minimum(times, lost), np.where(times < lost, entry + times, np.inf)

    def analyse(fraction: float) -> SimulatedAnalysis:
        planned = max(round(fraction * events), 1)
        date = date_of_event(event_dates, planned, column["max_duration"])
        seen = (event_dates <= date).sum(axis=1)
        reached = np.where(seen < planned, seen / events, fraction)
        return analysis_on(date, treated, entry, exits, event_dates)._replace(reached=reached)

    return list(map(analyse, fractions))


def _entry_dates(shares: Array, accrual: Array, ramp_up: Array) -> Array:
    """Return the date by which each share of the subjects has entered.

    The recruitment rate rises linearly during the ramp-up and is then constant.
    """
    ramp_up = np.minimum(ramp_up, accrual)
    at_level_rate = shares * (accrual - ramp_up / 2)
    return np.where(at_level_rate < ramp_up / 2, np.sqrt(2 * ramp_up * at_level_rate), at_level_rate + ramp_up / 2)
