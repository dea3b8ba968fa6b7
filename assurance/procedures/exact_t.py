"""These declarations serve the procedures whose t-test estimates a single variance, and so has exact power."""

from collections.abc import Callable
from dataclasses import replace

from assurance.basics.arrays import Values
from assurance.design.statistic import Distribution, Simulator
from assurance.design.trial import Trial
from assurance.procedures import continuous
from assurance.procedures.declaration import AlternativeInputs, Test

CROSSOVER_ASSUMES = (
    "Nothing carries over from the first period to the second, and the analysis allows for a period effect. Only "
    "subjects who complete both periods are analysed."
)


def t_test(label: str, words: str, formula: Callable[[Values, Trial], Distribution], simulate: Simulator) -> Test:
    method = "Power is exact, from the joint distribution of the estimate and the sample standard deviation."
    return Test(
        "t", label, words, formula, simulate, method, cost=continuous.T_COST, exact_equivalence=True, exact_formula=True
    )


def spread(kind: str, help: str, mark: str = "") -> AlternativeInputs:
    """Declare the spread as either an SD or a variance. `kind` goes before their names, and `mark` after the σ."""
    (sd,), (variance,) = continuous.SPREAD.options.values()
    sd = replace(sd, symbol=f"σ{mark}", words=f"{kind} {sd.words}".strip(), help=help)
    variance = replace(variance, symbol=f"σ{mark}²", words=f"{kind} {variance.words}".strip())
    variance = replace(variance, help=f"The square of {sd.phrase}.")
    return replace(continuous.SPREAD, options=dict(zip(continuous.SPREAD.options, [(sd,), (variance,)], strict=True)))
