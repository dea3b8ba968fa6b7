"""The procedures for a ratio of geometric means share these parameters, cautions and phrases."""

from collections.abc import Iterator

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Numbers, Values
from assurance.basics.interval import POSITIVE
from assurance.design.trial import Trial
from assurance.procedures import references
from assurance.procedures.declaration import AlternativeInputs, Cautions, Effect, Parameter, Restatement
from assurance.sampling.sampling import Groups

OUTCOME = "a lognormally distributed outcome"
PRODUCTS = Groups("test", "reference")
REFERENCES = (references.SCHUIRMANN, references.PHILLIPS, references.JULIOUS)
_FEWEST = 12
_LARGEST_LOG_VARIANCE = 460
"""This variance of the logarithms corresponds to a CV of about 1e100."""

RATIO = Effect(
    Parameter(
        "ratio",
        "GMR",
        "geometric mean ratio",
        "The true geometric mean on test over that on reference, such as 0.95 or 95%.",
        POSITIVE,
        0.95,
        aliases=("theta", "theta0", "θ", "t/r", "geometric mean ratio", "effect"),
        evidence=("ratio-90",),
    ),
    notation="μT / μR",
    latex=r"\mu_T / \mu_R",
    meaning="geometric mean ratio (test over reference)",
    symbols="μT and μR are the true geometric means on treatment and control",
    margin=1.25,
    ratio=True,
    is_bioequivalence=True,
)


def _cv_of(log_variance: Numbers) -> Numbers:
    return np.sqrt(np.expm1(np.minimum(log_variance, _LARGEST_LOG_VARIANCE)))


def spread(kind: str, help: str) -> AlternativeInputs:
    """Declare the spread as either a CV or a variance of logarithms. `kind` qualifies it, as in "within-subject"."""
    cv = Parameter(
        "cv",
        "CV",
        f"{kind} coefficient of variation",
        f"{help} Such as 0.25 or 25%.",
        POSITIVE,
        0.25,
        aliases=("coefficient of variation", "cvw"),
        evidence=("cv",),
    )
    log_variance = Parameter(
        "log_variance",
        "σ²",
        f"{kind} variance of the logarithms",
        "ln(1 + CV²): the residual mean square in an analysis of natural logarithms. To enter the CV itself, change "
        "“Spread given as”.",
        POSITIVE,
        0.06,
        aliases=("mse", "variance", "var", "sigma2", "s2"),
        restates=Restatement("cv", _cv_of, lambda cv: np.log1p(np.square(cv))),
        evidence=("log-variance",),
    )
    return AlternativeInputs("Spread given as", {"CV": (cv,), "Variance of logs": (log_variance,)})


def cautions(*, is_crossover: bool) -> Cautions:
    def found(values: Values, trial: Trial) -> Iterator[str]:
        hypothesis = trial.hypothesis
        if "log_variance" not in values and values["cv"] > 5:
            cv = text.number(values["cv"])
            yield f"A CV of {cv} is {text.number(100 * values['cv'])}%. If you meant {cv}%, enter it as a fraction."
        if not hypothesis.needs_both:
            return
        if hypothesis.nulls[0] > 10:
            yield "The equivalence limits are ratios, not percentages. For 80% to 125%, enter 0.8 and 1.25."
        if (sum(trial.sizes) if is_crossover else min(trial.sizes)) < _FEWEST:
            yield (
                f"A pivotal bioequivalence study needs at least {_FEWEST} evaluable subjects"
                f"{'' if is_crossover else ' in each group'} (ICH M13A), whatever its power."
            )

    return found
