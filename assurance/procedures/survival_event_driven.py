"""Declares the survival trial that runs to a number of events, with dropout and a delayed effect."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Numbers, Values
from assurance.basics.errors import InputError
from assurance.basics.interval import NOT_NEGATIVE, POSITIVE, PROBABILITY, Interval
from assurance.design.hypothesis import Tail
from assurance.design.real_test import RealPower, RealTest
from assurance.design.trial import Sizes, Trial
from assurance.power import event_driven
from assurance.power.cohort import cohort_of
from assurance.power.logrank_spread import real_power
from assurance.procedures import entries, time_to_event
from assurance.procedures.declaration import AlternativeInputs, Figure, Parameter, Test
from assurance.procedures.time_to_event import MEDIAN
from assurance.procedures.timeline import Progress, TimedProcedure
from assurance.sampling.event_count import EventCount
from assurance.simulators.event_driven import EVENT_DRIVEN_SUBJECTS, event_driven_trial

_DELAY = Parameter(
    "delay",
    "Delay",
    "delay of the effect",
    "How long after a subject's entry the hazard ratio begins to apply; until then it is 1. For a chance of no delay, "
    "use a mixture with a point mass at 0.",
    NOT_NEGATIVE,
    3,
    default=0.0,
    measured_in="time",
)
_LANDMARK = (
    Parameter(
        "survival2",
        "S2",
        "control survival at the landmark",
        "The share of those on control who are free of the event at the landmark, such as 0.6.",
        PROBABILITY,
        0.5,
        evidence=("responders",),
    ),
    Parameter(
        "landmark",
        "Landmark",
        "landmark",
        "The time at which that rate holds.",
        POSITIVE,
        12,
        measured_in="time",
        is_constant=True,
    ),
)
_SUBJECTS = Parameter(
    "subjects",
    "Subjects",
    "number of subjects",
    "The total enrolled in both groups. More subjects give the events sooner.",
    Interval(4, 1e9, True, True),
    500,
    is_constant=True,
    is_total_size=True,
)
_ACCRUAL = Parameter(
    "accrual",
    "Accrual",
    "accrual time",
    "How long it takes to enrol them all.",
    POSITIVE,
    24,
    measured_in="time",
    is_constant=True,
)
_RATE = Parameter(
    "accrual_rate",
    "Rate",
    "recruitment rate",
    "In both groups together, once any ramp-up is over.",
    POSITIVE,
    20,
    is_constant=True,
    measured_in="per time",
)
_RAMP_UP = Parameter(
    "ramp_up",
    "Ramp-up",
    "ramp-up time",
    "How long the recruitment rate takes to rise from 0 to its level, as sites open. It is part of the accrual time.",
    NOT_NEGATIVE,
    6,
    is_constant=True,
    folded=True,
    default=0.0,
    measured_in="time",
)
_DROPOUT_HAZARD = Parameter(
    "dropout_hazard",
    "η",
    "dropout hazard",
    "The rate of loss to follow-up, the same in both groups.",
    NOT_NEGATIVE,
    0.005,
    is_constant=True,
    default=0.0,
    measured_in="per time",
)
_DROPOUT_BY = (
    Parameter(
        "dropout_share",
        "Lost",
        "share lost to follow-up",
        "The share who would be lost to follow-up within the period if none had the event, such as 0.05 or 5%.",
        Interval(0, 1, with_low=True),
        0.05,
        evidence=("responders",),
        is_constant=True,
    ),
    Parameter(
        "dropout_time",
        "Period",
        "period for that loss",
        "The time since entry by which that share is lost.",
        POSITIVE,
        12,
        is_constant=True,
        measured_in="time",
    ),
)
_MAX_DURATION = Parameter(
    "max_duration",
    "Latest",
    "latest date of the analysis",
    "Counted from the first entry. The final analysis is then, even if the events are not all in.",
    POSITIVE,
    72,
    is_constant=True,
    measured_in="time",
)


def _in_the_models_terms(values: Values) -> Values:
    derived = {}
    if "survival2" in values:
        derived["median2"] = values["landmark"] * np.log(0.5) / np.log(values["survival2"])
    if "accrual_rate" in values:
        at_level_rate, ramp_up = values["subjects"] / values["accrual_rate"], values["ramp_up"]
        within_ramp = np.sqrt(2 * ramp_up * at_level_rate)
        derived["accrual"] = np.where(within_ramp < ramp_up, within_ramp, at_level_rate + ramp_up / 2)
    if "dropout_share" in values:
        derived["dropout_hazard"] = -np.log1p(-values["dropout_share"]) / values["dropout_time"]
    return derived


def _check(values: Values, sizes: Sizes) -> None:
    events, subjects = int(sum(sizes)), values["subjects"]
    if events > subjects + 1e-6:
        raise InputError(
            "size.events",
            f"{events:,} events cannot come from {text.number(subjects)} subjects. Plan fewer events, or enrol more.",
        )
    if min(sizes) / events * subjects < 2 - 1e-9:
        raise InputError("size", "This allocation leaves a group with fewer than 2 subjects. Allocate more evenly.")
    if values["ramp_up"] > values["accrual"] * (1 + 1e-9):
        raise InputError(
            "parameters.ramp_up",
            f"The ramp-up ({text.number(values['ramp_up'])}) is longer than the accrual time "
            f"({text.number(values['accrual'])}) that it is part of. Shorten it.",
        )
    if event_driven.cohort(values, sizes).events(values["max_duration"]) < 1:
        raise InputError(
            "parameters.max_duration",
            f"Not one event is expected by the latest date ({text.number(values['max_duration'])}). Make it later, and "
            "check that all times are in the same unit.",
        )


def _cautions(values: Values, trial: Trial) -> Iterator[str]:
    cohort, date = event_driven.cohort(values, trial.sizes), float(event_driven.duration(values, trial))
    if date >= values["max_duration"]:
        yield (
            f"Only about {cohort.events(date):,.0f} events are expected by the latest date, so a trial that plans more "
            "is analysed then, and gains no power from them. Enrol more subjects, or allow a later date."
        )
    if cohort.enrolled(date) < 0.98:
        yield (
            "The final analysis is expected before recruitment is complete, so not all the subjects would be enrolled. "
            "Consider fewer subjects."
        )
    if values["delay"] > 0 and trial.hypothesis.nulls != (1,):
        yield (
            "During the delay the hazard ratio is 1, which is not its value under H0. The test then no longer keeps "
            "its alpha for the later hazard ratio, and the ceiling is no limit on the assurance."
        )


def _real_power(values: Values, trial: Trial, tail: Tail) -> RealPower:
    date = float(event_driven.duration(values, trial))
    return real_power(event_driven.cohort(values, trial.sizes), date, tail, at_events=date < values["max_duration"])


def _with_fewer_subjects(values: Values, trial: Trial) -> tuple[Values, Trial]:
    """Leave out those who enter after the analysis, and let fewer subjects at a higher hazard give the same events."""
    cohort, planned = event_driven.cohort(values, trial.sizes), int(sum(trial.sizes))
    surely_over = cohort.date_of(planned + 5 * planned**0.5, values["max_duration"])
    date = event_driven.duration(values, trial)
    enough = time_to_event.SUBJECTS_WORTH_SIMULATING * np.maximum(cohort.events(date), 5)
    share = np.minimum(1, enough / np.maximum(values["subjects"] * cohort.enrolled(date), 1))
    changed = {
        "subjects": np.maximum(share * values["subjects"] * cohort.enrolled(surely_over), 4),
        "accrual": np.minimum(values["accrual"], surely_over),
        "median2": share * values["median2"],
    }
    return {**values, **changed}, trial


def _smallest_expected_count(values: Values, trial: Trial) -> tuple[float, str]:
    cohort = event_driven.cohort(values, trial.sizes)
    (share1, _), (share2, _) = cohort.event_shares(event_driven.duration(values, trial))
    return float(min(cohort.n1 * share1, cohort.n2 * share2)), "events"


def _progress(values: Values, sizes: Sizes, date: Numbers) -> Progress:
    cohort = event_driven.cohort(values, sizes)
    return Progress(values["subjects"] * cohort.enrolled(date), *cohort.event_moments(date))


_LOGRANK = Test(
    "logrank",
    "Log-rank",
    "log-rank test",
    event_driven.EventDrivenLogrank,
    event_driven_trial,
    "Power is by Lakatos's method, which follows the numbers at risk in each group up to the date when the expected "
    "events reach their number, or the latest date if that is sooner.",
    cost=30,
    differs_by_look=False,
    accuracy=1e-4,
    has_corners=True,
    real=RealTest(time_to_event.REAL_TEST, _real_power, _with_fewer_subjects, time_to_event.WHY_FORMULAS_MISS),
)

PROCEDURE = TimedProcedure(
    key="survival-event-driven",
    position=30,
    entry=entries.SURVIVAL,
    menu="Analysis at a number of events",
    title="Survival: event-driven trial",
    summary="How many events, and when: with a ramp in recruitment, dropout and a delayed effect.",
    search_words="log-rank Cox delayed effect accrual timeline date oncology",
    outcome=time_to_event.OUTCOME,
    effect=replace(time_to_event.EFFECT, diluted_by=_DELAY.name),
    inputs=(
        time_to_event.EFFECT_INPUT,
        _DELAY,
        AlternativeInputs("Control survival as", {"Median": (MEDIAN,), "Rate at a landmark": _LANDMARK}),
        _SUBJECTS,
        AlternativeInputs("Recruitment as", {"Duration": (_ACCRUAL,), "Rate": (_RATE,)}),
        _RAMP_UP,
        AlternativeInputs("Dropout as", {"Hazard": (_DROPOUT_HAZARD,), "Share by a time": _DROPOUT_BY}),
        _MAX_DURATION,
    ),
    derive=_in_the_models_terms,
    tests=(_LOGRANK,),
    references=(time_to_event.LAKATOS,),
    is_censored=True,
    subject_model=EVENT_DRIVEN_SUBJECTS,
    simulation="Each trial draws every subject's entry, event and dropout, cuts the data at the event count or the "
    "latest date, and applies the log-rank test.",
    simulation_draws=lambda values, _: 3 * round(values["subjects"]),
    higher="worse",
    sampling=EventCount(_SUBJECTS.name),
    figures=(
        Figure(
            "duration",
            "Duration",
            "The time from the first entry to the final analysis, if events come as expected.",
            "",
            event_driven.duration,
        ),
    ),
    cautions=_cautions,
    check=_check,
    smallest_expected_count=_smallest_expected_count,
    assumes="Control survival and loss to follow-up are exponential, and the loss is unrelated to the outcome. The "
    "hazard ratio is 1 during any delay and constant after it.",
    plan_sentences=(
        "The trial will enrol {subjects} subjects over {accrual}.",
        "The trial will enrol {subjects} subjects at a rate of {accrual_rate}.",
        "Loss to follow-up is taken as {dropout_share} within {dropout_time} of entry.",
        "The final analysis will be held when the planned events have occurred, or {max_duration} after the first "
        "entry if that is sooner.",
    ),
    progress=_progress,
    survival=lambda values, time: cohort_of(values, 1, 1).survival(time),
    subjects=_SUBJECTS.name,
    latest_date=_MAX_DURATION.name,
)
