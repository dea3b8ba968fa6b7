"""Assurance for the log-rank test."""

from collections.abc import Iterator

import numpy as np

from assurance.basics.arrays import Values
from assurance.basics.interval import NOT_NEGATIVE, POSITIVE, REAL, Interval
from assurance.design.trial import Trial
from assurance.power import survival
from assurance.procedures import references
from assurance.procedures.declaration import Choice, Effect, Figure, Parameter, Procedure, Restatement, Test
from assurance.sampling.two_groups import EVENTS, SUBJECTS
from assurance.simulators.survival import SUBJECTS_PER_EVENT, logrank_trial

_HAZARD_RATIO = Parameter(
    "hazard_ratio",
    "HR",
    "hazard ratio",
    "The hazard on treatment over that on control: below 1, treatment delays the event.",
    POSITIVE,
    0.7,
    aliases=("ratio", "effect"),
    evidence=("ratio", "events"),
)
_LOG_HAZARD_RATIO = Parameter(
    "log_hazard_ratio",
    "ln HR",
    "log hazard ratio",
    "The natural logarithm of the hazard ratio.",
    REAL,
    -0.35,
    aliases=("log hr",),
    restates=Restatement("hazard_ratio", lambda x: np.exp(np.clip(x, -200, 200)), np.log),
    evidence=("estimate",),
)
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
    Parameter(
        "median2", "Median", "control median survival", "In any unit of time.", POSITIVE, 12, evidence=("ratio",)
    ),
    Parameter("accrual", "Accrual", "accrual time", f"How long recruitment lasts, {_SAME_UNIT}.", NOT_NEGATIVE, 18),
    Parameter("follow_up", "Follow-up", "follow-up time", f"After recruitment ends, {_SAME_UNIT}.", NOT_NEGATIVE, 12),
)
_METHOD = (
    "Power is Schoenfeld's approximation, under proportional hazards. Where events are worked out from a median, "
    "survival is exponential and accrual uniform."
)


def _poor_approximation(values: Values, trial: Trial) -> Iterator[str]:
    if not all(0.5 <= ratio <= 2 for ratio in (values["hazard_ratio"], *trial.hypothesis.boundaries)):
        yield "Schoenfeld's formula is poor for a hazard ratio below 0.5 or above 2. Check by simulation."
    if max(trial.n1, trial.n2) > 2.05 * min(trial.n1, trial.n2):
        yield "Schoenfeld's formula is poor when one group is over twice the size of the other. Check by simulation."
    if values.get("accrual") == values.get("follow_up") == 0:
        yield "With no accrual time and no follow-up, no event is seen. Give one of them a length."


PROCEDURE = Procedure(
    key="survival-logrank",
    position=30,
    endpoint="Time to event",
    menu="Log-rank test",
    title="Survival: log-rank test",
    summary="The hazard ratio, by number of events or from the median, accrual and follow-up.",
    outcome="a time-to-event outcome",
    effect=Effect(_HAZARD_RATIO, "HR", r"\mathrm{HR}", "hazard ratio (treatment over control)", 1.25, ratio=True),
    inputs=(
        Choice("Effect given as", {"Hazard ratio": (_HAZARD_RATIO,), "Log hazard ratio": (_LOG_HAZARD_RATIO,)}),
        Choice(
            "Events come from",
            {
                "Median, accrual and follow-up": _TIMES,
                "Event probability": (_EVENT_PROBABILITY,),
                "Sizes count events": (),
            },
        ),
    ),
    tests=(Test("logrank", "Log-rank", "log-rank test", survival.logrank, logrank_trial, _METHOD),),
    references=(references.SCHOENFELD,),
    simulation="Each trial draws every subject's exponential event time, censors it and applies the log-rank test.",
    simulation_draws=lambda _, trial: SUBJECTS_PER_EVENT * (trial.n1 + trial.n2),
    higher="worse",
    sampling=lambda names: SUBJECTS if "median2" in names or "event_probability" in names else EVENTS,
    figures=(
        Figure(
            "events",
            "Events",
            "The expected number of events in both groups together.",
            "about {} events are expected",
            survival.expected_events,
        ),
    ),
    cautions=_poor_approximation,
)
