"""Who has entered a survival trial by a calendar date, who is still at risk, and how many events there have been."""

import math
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array, Numbers, Values

_STEP_TOLERANCE = 1e-4
"""Newton's method squares it."""
_MOST_STEPS = 150


class Cohort(NamedTuple):
    """Two groups with exponential survival and dropout, where treatment changes the hazard only after a delay.

    Recruitment rises linearly during `ramp_up` and is then level until `accrual`. Every field may be an array.
    """

    n1: Numbers
    n2: Numbers
    hazard1: Numbers
    """On treatment, once the delay has passed."""
    hazard2: Numbers
    accrual: Numbers
    ramp_up: Numbers = 0.0
    delay: Numbers = 0.0
    dropout: Numbers = 0.0

    @property
    def level_rate(self) -> Numbers:
        """The share of the subjects who enter in a unit of time, after the ramp."""
        return 1 / (self.accrual - self.ramp_up / 2)

    @property
    def past_delay(self) -> Numbers:
        """The chance of still being at risk when the delay ends."""
        return np.exp(-(self.hazard2 + self.dropout) * self.delay)

    def enrolled(self, date: Numbers) -> Numbers:
        """As a share of all the subjects."""
        ramp = np.minimum(date, self.ramp_up)
        return self.level_rate * (np.minimum(date, self.accrual) - ramp + ramp**2 / (2 * self.ramp_up + 1e-300))

    def survival(self, time: Numbers) -> tuple[Numbers, Numbers]:
        """In each group, by time since entry."""
        before = np.minimum(time, self.delay)
        return np.exp(-self.hazard2 * before - self.hazard1 * (time - before)), np.exp(-self.hazard2 * time)

    def events_at_hazard(self, hazard: Numbers, date: Numbers) -> tuple[Numbers, Numbers]:
        """In a group with a constant hazard: the share who have had the event by a date, and its rate of increase."""
        leaving = hazard + self.dropout
        closed = np.minimum(date, self.accrual)
        if is_zero(self.ramp_up):
            entered, staying = closed, -np.expm1(-leaving * closed)
        else:
            ramp, length = np.minimum(date, self.ramp_up), self.ramp_up + 1e-100
            entered = closed - ramp + ramp**2 / (2 * length)
            from_ramp = (np.expm1(-leaving * ramp) + leaving * ramp) / (leaving * length)
            staying = from_ramp + (from_ramp - 1) * np.expm1(leaving * (ramp - closed))
        at_risk = staying * np.exp(leaving * (closed - date)) / leaving
        scale = self.level_rate * hazard
        return np.maximum(entered - at_risk, 0.0) * (scale / leaving), at_risk * scale

    def event_shares(self, date: Numbers) -> tuple[tuple[Numbers, Numbers], tuple[Numbers, Numbers]]:
        """For each group, what `events_at_hazard` gives."""
        control = self.events_at_hazard(self.hazard2, date)
        if is_zero(self.delay):
            return self.events_at_hazard(self.hazard1, date), control
        # Those who outlast the delay are a trial of their own that began that much later.
        later, past = np.maximum(date - self.delay, 0.0), self.past_delay
        treated, untreated = (self.events_at_hazard(hazard, later) for hazard in (self.hazard1, self.hazard2))
        share, rate = (control[i] + past * (treated[i] - untreated[i]) for i in (0, 1))
        return (share, rate), control

    def events(self, date: Numbers) -> Numbers:
        """Expected, in both groups together."""
        return self._events_and_rate(date)[0]

    def _events_and_rate(self, date: Numbers) -> tuple[Numbers, Numbers]:
        (share1, rate1), (share2, rate2) = self.event_shares(date)
        return self.n1 * share1 + self.n2 * share2, self.n1 * rate1 + self.n2 * rate2

    @property
    def eventual_events(self) -> Numbers:
        """Expected, if the trial never ended."""
        share1, share2 = (hazard / (hazard + self.dropout) for hazard in (self.hazard1, self.hazard2))
        return (self.n1 + self.n2) * share2 + self.n1 * self.past_delay * (share1 - share2)

    def date_of(self, events: Numbers, latest: Numbers) -> Array:
        """When the expected events reach this number, or `latest` if that comes first."""
        in_time = self.events(latest) > events
        dates = np.array(np.broadcast_to(latest, np.shape(in_time)), dtype=float)
        if np.any(in_time):
            cohort = Cohort(*(_where(field, in_time) for field in self))
            dates[in_time] = cohort._solve(_where(events, in_time), dates[in_time])
        return dates

    def _solve(self, events: Numbers, high: Array) -> Array:
        """Newton's method within a bracket, on the logarithm of the events still to come, which is nearly straight."""
        cohort, eventual = self, self.eventual_events
        found, unsettled, low = np.empty_like(high), np.arange(len(high)), np.zeros_like(high)
        to_come = np.maximum(eventual - events, 1e-15 * eventual)
        date = np.minimum(self._first_guess(np.log(eventual / to_come)), high)
        for steps in range(_MOST_STEPS):
            seen, rate = cohort._events_and_rate(date)
            early = seen < events
            low, high = np.where(early, date, low), np.where(early, high, date)
            left = to_come + (events - seen)
            with np.errstate(all="ignore"):
                step = np.log(left / to_come) * left / rate
            date = date + step
            # Around a sharp bend Newton's method can circle, so a slow point is also bisected now and then.
            strayed = ~((low <= date) & (date <= high)) | (steps > 6 and steps % 2 == 0)
            if strayed.any():
                date = np.where(strayed, np.sqrt(np.maximum(low, high / 256) * high), date)
            found[unsettled] = date
            going = strayed | (np.abs(events - seen) > _STEP_TOLERANCE * np.minimum(events, to_come))
            going &= high - low > 1e-12 * high
            count = np.count_nonzero(going)
            if not count:
                break
            if count < len(going) / 2:
                cohort = Cohort(*(_where(field, going) for field in cohort))
                unsettled, date, low, high, events, to_come = (
                    _where(x, going) for x in (unsettled, date, low, high, events, to_come)
                )
        return found

    def _first_guess(self, lifetimes: Numbers) -> Numbers:
        """The date at which a subject with the pooled hazard has been followed for so many mean lifetimes."""
        treated = self.n1 / (self.n1 + self.n2) * self.past_delay
        leaving = self.hazard2 * (self.hazard1 / self.hazard2) ** treated + self.dropout
        followed, mean_entry = lifetimes / leaving, (self.accrual + self.ramp_up / 2) / 2
        return followed + np.minimum(mean_entry, np.sqrt(2 * self.accrual * followed))


def is_zero(value: Numbers) -> bool:
    """Whether a term can be left out for every point at once."""
    return isinstance(value, float | int) and value == 0


def cohort_of(values: Values, n1: Numbers, n2: Numbers) -> Cohort:
    """From a study's parameters. Those so extreme that the formulas would lose their digits are drawn in."""
    hazard2 = math.log(2) / np.maximum(values["median2"], 1e-12 * values["accrual"])
    accrual = np.maximum(values["accrual"], 1e-12 / hazard2)
    ramp_up = values.get("ramp_up", 0.0)
    return Cohort(
        n1,
        n2,
        hazard2 * np.clip(values["hazard_ratio"], 1e-9, 1e9),
        hazard2,
        accrual,
        ramp_up if is_zero(ramp_up) else np.minimum(ramp_up, accrual),
        values.get("delay", 0.0),
        values.get("dropout_hazard", 0.0),
    )


def _where(value: Numbers, chosen: Numbers) -> Numbers:
    """The chosen points as a flat array; a single number stays as it is."""
    if not np.ndim(value):
        return value
    return (value if value.shape == chosen.shape else np.broadcast_to(value, chosen.shape))[chosen]
