"""What a procedure declares. The engine, pages and reports know procedures through these types alone."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Numbers, Values
from assurance.basics.interval import Interval
from assurance.design.statistic import Analysis, Distribution
from assurance.design.trial import Sizes, Trial
from assurance.power.proportions import Statistic
from assurance.sampling.sampling import Sampling
from assurance.sampling.two_groups import SUBJECTS

Higher = Literal["better", "worse"]
Evidence = Literal["responders", "estimate", "ratio", "events", "sd", "variance", "ratio-90", "cv", "log-variance"]


class Restatement(NamedTuple):
    """How one parameter stands for another, as the variance does for the SD."""

    of: str
    forward: Callable[[Numbers], Numbers]
    back: Callable[[Numbers], Numbers]


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    words: str
    """As it reads after "the"."""
    help: str
    range: Interval
    typical: float
    """Fills the field when an example does not."""
    aliases: tuple[str, ...] = ()
    """Other names for its column in a user's table."""
    default: float | str | None = None
    """The value when it is left out, or the name of the parameter that it then equals."""
    restates: Restatement | None = None
    evidence: tuple[Evidence, ...] = ()
    """The results of an earlier trial that can give it a prior."""
    measured_in: Literal["", "outcome", "time", "per time"] = ""
    """Which of the user's units goes with its values in reports."""
    is_constant: bool = False
    """A design constant, which seldom has a prior: the page gives it a plain field."""
    folded: bool = False
    """Seldom changed: the page keeps it in a line of summary."""

    @property
    def phrase(self) -> str:
        return f"the {self.words}"

    @property
    def short(self) -> str:
        """The symbol as it reads inside a label, where one that is a word is not capitalised."""
        return self.symbol.lower() if self.symbol.lower() in self.words.split() else self.symbol

    @property
    def label(self) -> str:
        return text.capital(self.words if self.short in self.words.split() else f"{self.words}, {self.symbol}")


@dataclass(frozen=True)
class Arms:
    """Ties the effect to a parameter in each group: any two of the three give the third."""

    treated: Parameter
    control: Parameter
    effect_of: Callable[[Numbers, Numbers], Numbers]
    """From (treated, control)."""
    treated_of: Callable[[Numbers, Numbers], Numbers]
    """From (effect, control)."""
    control_of: Callable[[Numbers, Numbers], Numbers]
    """From (effect, treated)."""
    limits: tuple[float, ...] = ()
    """The ends of the treated range that a valid effect and control can overshoot."""


def ratio_of(treated: Parameter, control: Parameter, limits: tuple[float, ...] = ()) -> Arms:
    return Arms(treated, control, np.divide, np.multiply, lambda ratio, value: value / ratio, limits)


@dataclass(frozen=True)
class Effect:
    parameter: Parameter
    notation: str
    latex: str
    meaning: str
    """What it compares, as it reads after "the"."""
    margin: float
    """A typical margin: a distance from no effect, or for a ratio a factor."""
    ratio: bool = False
    arms: Arms | None = None
    diluted_by: str = ""
    """A parameter that, unless it is 0, makes the trial's estimate fall short of the effect."""

    @property
    def neutral(self) -> float:
        return 1.0 if self.ratio else 0.0


@dataclass(frozen=True)
class Choice:
    """Sets of parameters of which a study gives exactly one, by the words that the page offers them in."""

    label: str
    options: Mapping[str, tuple[Parameter, ...]]


Cautions = Callable[[Values, Trial], Iterable[str]]
"""Warnings about where a formula is poor, at the prior means."""


@dataclass(frozen=True)
class Method:
    """A closer formula for a test's power than its default one."""

    label: str
    formula: Callable[[Values, Trial], Distribution]
    description: str
    """In a sentence."""
    needs: tuple[str, ...]
    """The parameters that a study must give."""
    cost: int
    cautions: Cautions = lambda *_: ()
    references: tuple[str, ...] = ()


@dataclass(frozen=True)
class Test:
    key: str
    label: str
    words: str
    """As it reads after "a two-sided"."""
    formula: Callable[[Values, Trial], Distribution]
    simulate: Callable[[np.random.Generator, Values, Trial, Sequence[float]], list[Analysis]]
    """Draws a trial for each row of parameters, and analyses it at each information fraction."""
    method: str
    """How its power is computed, in a sentence."""
    statistic: Statistic | None = None
    """Set where outcomes can be enumerated for exact power."""
    cost: int = 1
    """Roughly how long its power takes, in z-tests."""
    exact_equivalence: bool = False
    """Power for equivalence is the chance that both tests reject, not a bound that is cut off at zero."""
    exact_formula: bool = False
    """The power formula is not an approximation."""
    discrete: bool = False
    """Its statistic takes few values, so its exact power is a sawtooth and it has no drift."""
    has_corners: bool = False
    """Its power has corners, as a function of the parameters."""
    accuracy: float = 0.0
    """The error promised for assurance, where the formula is too costly for the usual one."""
    methods: Mapping[str, Method] = field(default_factory=dict)
    """By their `power_method`, best first."""
    label_of_method: str = "Normal approximation"
    """Of the default formula, where there are others."""
    references: tuple[str, ...] = ()
    """Beyond its procedure's."""

    def by_method(self, key: str) -> "Test":
        if method := self.methods.get(key):
            return replace(
                self, formula=method.formula, method=method.description, cost=method.cost, references=method.references
            )
        return self


@dataclass(frozen=True)
class Figure:
    """A further column of the result, computed at the prior means."""

    key: str
    label: str
    definition: str
    sentence: str
    """A clause for the protocol, with {} for the value; empty to leave it out."""
    compute: Callable[[Values, Trial], Numbers]
    decimals: int = 1


@dataclass(frozen=True)
class Procedure:
    key: str
    position: int
    endpoint: str
    menu: str
    title: str
    summary: str
    outcome: str
    """As it reads after "a trial with"."""
    effect: Effect
    inputs: tuple[Parameter | Choice, ...]
    tests: tuple[Test, ...]
    references: tuple[str, ...]
    simulation: str
    """What the check by simulation draws and tests."""
    simulation_draws: Callable[[Values, Trial], int] = lambda *_: 1
    """Roughly how many numbers one simulated trial takes, at the prior means."""
    higher: Higher = "better"
    sampling: Sampling | Callable[[Collection[str]], Sampling] = SUBJECTS
    """What its sizes count; or how that follows from the names of a study's parameters."""
    fixed_only: bool = False
    figures: tuple[Figure, ...] = ()
    cautions: Cautions = lambda *_: ()
    """For the default formulas."""
    check: Callable[[Values, Sizes], None] = lambda *_: None
    """Raises InputError where parameters, at their prior means, clash with each other or with the sizes."""
    paced_by: Figure | None = None
    """The figure that interim looks are fractions of, where that is not the total size."""
    scarcest: Callable[[Values, Trial], tuple[float, str] | None] = lambda *_: None
    """The expected count that the normal approximation rests on in the group with least, and what it counts.

    None stands for the smaller group's size.
    """
    pass_name: str = ""
    pass_chapter: int = 0

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        sets = (option for item in self.inputs for option in options_of(item))
        return {parameter.name: parameter for option in sets for parameter in option}

    @cached_property
    def tests_by_key(self) -> dict[str, Test]:
        return {test.key: test for test in self.tests}

    @cached_property
    def effect_input(self) -> list[str]:
        """The parameters of which one states the effect, and which solving for the effect leaves out."""
        holder = next(item for item in self.inputs if (self.effect.parameter,) in options_of(item))
        return [parameter.name for option in options_of(holder) for parameter in option]

    @property
    def enumerable(self) -> bool:
        return all(test.statistic for test in self.tests)

    def power_methods(self, names: Collection[str]) -> dict[str, str]:
        """The labels of those that a study with these parameters can use: the default, then the best first."""
        first = self.tests[0]
        others = {key: method.label for key, method in first.methods.items() if set(method.needs) <= set(names)}
        return {"approximate": first.label_of_method, **({"exact": "Exact"} if self.enumerable else {}), **others}

    def sampling_for(self, names: Collection[str]) -> Sampling:
        return self.sampling if isinstance(self.sampling, Sampling) else self.sampling(names)

    def complete(self, given: Values) -> dict[str, Numbers]:
        """The given parameters with those that follow from them."""
        values = dict(given)
        for name, parameter in self.parameters.items():
            if parameter.restates and name in given:
                values[parameter.restates.of] = parameter.restates.forward(given[name])
            elif name not in values and parameter.default is not None:
                default = parameter.default
                values[name] = values.get(default) if isinstance(default, str) else default
        arms, effect = self.effect.arms, self.effect.parameter.name
        if arms and effect in values:
            if not arms.limits:
                # Any closer to the end of its range, and the treated value would round to the same number.
                values[arms.control.name] = np.minimum(values[arms.control.name], arms.control.range.high - 1e-12)
            values[arms.treated.name] = arms.treated.range.clip(
                arms.treated_of(values[effect], values[arms.control.name])
            )
        elif arms:
            values[effect] = arms.effect_of(values[arms.treated.name], values[arms.control.name])
        return values

    def can_overshoot(self, names: Collection[str]) -> bool:
        return bool(self.effect.arms and self.effect.arms.limits and self.effect.parameter.name in names)

    def possible(self, given: Values) -> Numbers:
        """Where the given effect and control leave the treated group's parameter inside its range."""
        arms = self.effect.arms
        if not (arms and self.can_overshoot(given)):
            return True
        return arms.treated.range.holds(arms.treated_of(given[self.effect.parameter.name], given[arms.control.name]))


def options_of(item: Parameter | Choice) -> list[tuple[Parameter, ...]]:
    return list(item.options.values()) if isinstance(item, Choice) else [(item,)]
