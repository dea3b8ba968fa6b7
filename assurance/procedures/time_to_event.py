"""The survival procedures share these parameters and words."""

import math

import numpy as np

from assurance.basics.interval import POSITIVE, REAL
from assurance.design.trial import Sizes
from assurance.procedures.declaration import AlternativeInputs, Effect, Parameter, Restatement

ENDPOINT, OUTCOME = "Time to event", "a time-to-event outcome"
HAZARD_RATIO = Parameter(
    "hazard_ratio",
    "HR",
    "hazard ratio",
    "The hazard on treatment over that on control: below 1, treatment delays the event.",
    POSITIVE,
    0.7,
    aliases=("ratio", "effect"),
    evidence=("ratio", "events", "hazard-ratio"),
)
_LOG_RATIO = Parameter(
    "log_hazard_ratio",
    "ln HR",
    "log hazard ratio",
    "The natural logarithm of the hazard ratio.",
    REAL,
    -0.35,
    aliases=("log hr",),
    restates=Restatement("hazard_ratio", lambda x: np.exp(np.clip(x, -200, 200)), np.log),
    evidence=("estimate", "hazard-ratio"),
)


def _standard_error(events: int, sizes: Sizes) -> float:
    """Return Schoenfeld's standard error of the log hazard ratio, from the events and the allocation."""
    return float(sum(sizes)) / math.sqrt(events * float(sizes[0] * sizes[1]))


EFFECT = Effect(
    HAZARD_RATIO,
    "HR",
    r"\mathrm{HR}",
    "hazard ratio (treatment over control)",
    1.25,
    ratio=True,
    standard_error=_standard_error,
)
EFFECT_INPUT = AlternativeInputs(
    "Effect given as", {"Hazard ratio": (HAZARD_RATIO,), "Log hazard ratio": (_LOG_RATIO,)}
)
MEDIAN = Parameter(
    "median2",
    "Median",
    "control median survival",
    "The time by which half of those on control have had the event.",
    POSITIVE,
    12,
    evidence=("ratio",),
    measured_in="time",
)
LAKATOS = (
    "Lakatos E (1988). Sample sizes based on the log-rank statistic in complex clinical trials. Biometrics 44, 229–241."
)

REAL_TEST = "the real log-rank test"
WHY_FORMULAS_MISS = "That happens with unequal groups, a strong effect, few events or a null far from 1."
SUBJECTS_WORTH_SIMULATING = 120
"""With this many subjects for each event, the numbers at risk hardly fall, so more subjects change little."""
