"""Assurance for the log-rank test, at a fixed date or number of events."""

from collections.abc import Iterator
from dataclasses import replace

from assurance.basics.arrays import Values
from assurance.basics.interval import NOT_NEGATIVE, Interval
from assurance.design.accuracy_reference import WORTH_A_WARNING
from assurance.design.trial import Trial
from assurance.power import survival
from assurance.power.cohort import cohort_of
from assurance.power.logrank_spread import RealPower, real_power
from assurance.procedures import references, time_to_event
from assurance.procedures.declaration import AlternativeInputs, Figure, Method, Parameter, Procedure, Test
from assurance.procedures.time_to_event import MEDIAN, poor_approximation
from assurance.sampling.two_groups import EVENTS, SUBJECTS
from assurance.simulators.survival import SUBJECTS_PER_EVENT, logrank_trial

_EVENT_PROBABILITY = Parameter(
    "event_probability",
    "P(event)",
    "event probability",
    "The share of all subjects, over both groups, whose event is seen during the trial.",
    Interval(0, 1, with_high=True),
    0.6,
    evidence=("responders",),
)
_SAME_UNIT = "in the same unit as the median"
_TIMES = (
    replace(MEDIAN, assumes="Survival is exponential and accrual uniform."),
    Parameter(
        "accrual",
        "Accrual",
        "accrual time",
        f"How long recruitment lasts, {_SAME_UNIT}.",
        NOT_NEGATIVE,
        18,
        measured_in="time",
        is_constant=True,
    ),
    Parameter(
        "follow_up",
        "Follow-up",
        "follow-up time",
        f"After recruitment ends, {_SAME_UNIT}.",
        NOT_NEGATIVE,
        12,
        measured_in="time",
        is_constant=True,
    ),
)


_EVENTS = Figure(
    "events",
    "Events",
    "The expected number of events in both groups together.",
    "about {} events are expected",
    survival.expected_events,
)


def _smallest_expected_count(values: Values, trial: Trial) -> tuple[float, str]:
    if "median2" in values:
        return float(min(survival.events_by_group(values, trial))), "events"
    weights = (trial.n1 * values["hazard_ratio"], trial.n2)
    return float(survival.expected_events(values, trial) * min(weights) / sum(weights)), "events"


def _real_power(values: Values, trial: Trial) -> RealPower:
    """Of the trial that the simulator runs."""
    if "median2" in values:
        end = values["accrual"] + values["follow_up"]
        return real_power(cohort_of(values, trial.n1, trial.n2), end, trial.hypothesis, at_events=False)
    scale = 1 if "event_probability" in values else SUBJECTS_PER_EVENT
    all_at_once = cohort_of({**values, "median2": 1.0, "accrual": 1e-6}, scale * trial.n1, scale * trial.n2)
    events = min(survival.expected_events(values, trial), 0.995 * all_at_once.eventual_events)
    return real_power(all_at_once, float(all_at_once.date_of(events, 1e12)), trial.hypothesis, at_events=True)


def _lakatos_cautions(values: Values, trial: Trial) -> Iterator[str]:
    if values["accrual"] == values["follow_up"] == 0:
        yield "With no accrual time and no follow-up, no event is seen. Give one of them a length."
    else:
        power = float(survival.by_lakatos(values, trial).power())
        yield from poor_approximation("Lakatos's method", power, _real_power(values, trial))


def _schoenfeld_cautions(values: Values, trial: Trial) -> Iterator[str]:
    power = float(survival.by_schoenfeld(values, trial).power())
    if values.get("accrual") == values.get("follow_up") == 0:
        yield from _lakatos_cautions(values, trial)
    # Where the two methods disagree the engine says so, with both figures.
    elif "median2" not in values or abs(power - survival.by_lakatos(values, trial).power()) < WORTH_A_WARNING:
        yield from poor_approximation("Schoenfeld's formula", power, _real_power(values, trial))


_LAKATOS = Method(
    "Lakatos",
    survival.by_lakatos,
    "Power is by Lakatos's method, which follows the numbers at risk in each group over time. Hazards are "
    "proportional, survival is exponential and accrual uniform.",
    needs=tuple(parameter.name for parameter in _TIMES),
    cost=20,
    cautions=_lakatos_cautions,
    references=(time_to_event.LAKATOS,),
)
_LOGRANK = Test(
    "logrank",
    "Log-rank",
    "log-rank test",
    survival.by_schoenfeld,
    logrank_trial,
    "Power is Schoenfeld's approximation, under proportional hazards. Where events are worked out from a median, "
    "survival is exponential and accrual uniform.",
    methods={"lakatos": _LAKATOS},
    label_of_method="Schoenfeld",
    references=(references.SCHOENFELD,),
)

PROCEDURE = Procedure(
    key="survival-logrank",
    position=31,
    endpoint=time_to_event.ENDPOINT,
    menu="Log-rank test",
    title="Survival: log-rank test",
    summary="The hazard ratio, by number of events or from the median, accrual and follow-up.",
    outcome=time_to_event.OUTCOME,
    effect=time_to_event.EFFECT,
    inputs=(
        time_to_event.EFFECT_INPUT,
        AlternativeInputs(
            "Events come from",
            {
                "Median, accrual and follow-up": _TIMES,
                "Event probability": (_EVENT_PROBABILITY,),
                "Sizes count events": (),
            },
        ),
    ),
    tests=(_LOGRANK,),
    references=(),
    simulation="Each trial draws every subject's exponential event time, censors it and applies the log-rank test.",
    simulation_draws=lambda _, trial: SUBJECTS_PER_EVENT * (trial.n1 + trial.n2),
    higher="worse",
    sampling=lambda names: SUBJECTS if "median2" in names or "event_probability" in names else EVENTS,
    figures=(_EVENTS,),
    information_measure=_EVENTS,
    smallest_expected_count=_smallest_expected_count,
    assumes="Hazards are proportional, and censoring is unrelated to the outcome.",
    cautions=_schoenfeld_cautions,
)
