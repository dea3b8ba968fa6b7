"""The procedures for a binary outcome share these parameters, tests and phrases."""

from collections.abc import Callable
from functools import partial
from typing import Any

from assurance.basics.arrays import Numbers, Values
from assurance.basics.interval import PROBABILITY, Interval
from assurance.design.trial import Trial
from assurance.power.fisher import Fisher, large_sample
from assurance.power.proportions import Scorer, Statistic
from assurance.procedures import accuracy_references, references
from assurance.procedures.declaration import AlternativeInputs, Effect, GroupParameters, Parameter, Test
from assurance.simulators.accumulation import binary_subjects
from assurance.simulators.proportions import Formula, binomial_trial

OUTCOME = "a binary outcome"
ASSUMES = "Subjects are taken to be independent, so the number with the outcome in each group is binomial."
SYMBOLS = "P1 and P2 are the true proportions with the outcome on treatment and control"
SIMULATION = "Each trial draws the two binomial counts and applies the test to them."
SUBJECT_MODEL = binary_subjects("p1", "p2")
NORMAL_APPROXIMATION = "Power is the large-sample normal approximation to the distribution of the test statistic."

P1 = Parameter(
    "p1",
    "P1",
    "treatment proportion",
    "The true proportion with the outcome on treatment, as a fraction.",
    PROBABILITY,
    0.54,
    aliases=("P1.1", "π1", "pi1", "prop1", "proportion1", "pt", "p treatment", "p trt", "treatment"),
    evidence=("responders",),
)
P2 = Parameter(
    "p2",
    "P2",
    "control proportion",
    "The true proportion with the outcome on control, as a fraction.",
    PROBABILITY,
    0.44,
    aliases=("π2", "pi2", "prop2", "proportion2", "pc", "p control", "p ctrl", "control"),
    evidence=("responders",),
)
DIFFERENCE = Effect(
    Parameter(
        "difference",
        "δ",
        "difference in proportions",
        "Treatment minus control, as a fraction: 0.1 is ten percentage points.",
        Interval(-1, 1),
        0.1,
        aliases=("delta", "δ1", "delta1", "d", "d1", "diff", "risk difference", "rd", "effect"),
        evidence=("estimate", "risk-difference"),
    ),
    notation="P1 − P2",
    latex="P_1 - P_2",
    meaning="difference in proportions (treatment minus control)",
    symbols=SYMBOLS,
    margin=0.05,
    by_group=GroupParameters(P1, P2, lambda p1, p2: p1 - p2, lambda d, p2: p2 + d, lambda d, p1: p1 - d, limits=(0, 1)),
)


def proportions(effect: Effect, name: str) -> tuple[AlternativeInputs, Parameter]:
    """Declare the inputs: either both groups' proportions, or the effect and the control proportion."""
    return AlternativeInputs(
        "Effect given as", {"Two proportions": (P1,), f"{name} and control": (effect.parameter,)}
    ), P2


def test(
    key: str,
    label: str,
    words: str,
    scorer: Scorer,
    formula: Formula,
    source: str = references.FLEISS,
    **refinements: Any,
) -> Test:
    statistic = Statistic(scorer, **refinements)
    simulate = partial(binomial_trial, formula=formula, **refinements)
    return Test(
        key,
        label,
        words,
        statistic.distribution,
        simulate,
        NORMAL_APPROXIMATION,
        statistic,
        accuracy_reference=accuracy_references.PROPORTIONS,
        references=(source,),
    )


def score_tests(scorer: Scorer, formula: Formula) -> tuple[Test, Test]:
    first, second = "Farrington-Manning", "Miettinen-Nurminen"
    return (
        test(first.lower(), first, f"{first} score test", scorer, formula, references.FARRINGTON_MANNING),
        test(
            second.lower(),
            second,
            f"{second} score test",
            scorer,
            formula,
            references.MIETTINEN_NURMINEN,
            small_sample=True,
        ),
    )


def fisher_test(scorer: Scorer, formula: Formula) -> Test:
    """Declare Fisher's test. The scorer and the formula give the procedure's estimate, for a threshold on it."""
    statistic = Fisher(scorer)
    return Test(
        "fisher",
        "Fisher's exact",
        "Fisher's exact test",
        partial(large_sample, statistic=statistic),
        partial(binomial_trial, formula=formula, is_fisher=True),
        "Power is that of the pooled z-test with a continuity correction, which Fisher's test tends to.",
        statistic,
        enumerated=True,
        only_against_no_effect=True,
        differs_by_look=False,
        label_of_method="Exact",
        references=(references.FLEISS,),
    )


def variances(at: Callable[[Numbers], Numbers]) -> Callable[[Values], tuple[Numbers, ...]]:
    """Declare each group's variance for one subject, as a function of its proportion."""
    return lambda values: (at(values["p1"]), at(values["p2"]))


def rarer_outcome(values: Values, trial: Trial) -> tuple[float, str]:
    groups = ((trial.n1, values["p1"]), (trial.n2, values["p2"]))
    return min(n * min(p, 1 - p) for n, p in groups), "subjects with the outcome, or without it"
