"""A statistical test: the formulas for its power, and its simulator."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from assurance.basics.arrays import Values
from assurance.design.accuracy_reference import AccuracyReference
from assurance.design.statistic import Distribution, Simulator
from assurance.design.trial import Trial
from assurance.power.counting import Counting
from assurance.power.proportions import Statistic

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
    counting: Counting | None = None


@dataclass(frozen=True)
class Test:
    key: str
    label: str
    words: str
    """As it reads after "a two-sided"."""
    formula: Callable[[Values, Trial], Distribution]
    simulate: Simulator
    method: str
    """How its power is computed, in a sentence."""
    statistic: Statistic | None = None
    """Set where outcomes can be enumerated for exact power."""
    counting: Counting | None = None
    """Set where the formula is the exact chance that one count passes a critical value."""
    cost: int = 1
    """Roughly how long its power takes, in z-tests."""
    exact_equivalence: bool = False
    """Power for equivalence is the chance that both tests reject, not a bound that is cut off at zero."""
    exact_formula: bool = False
    """The power formula is not an approximation."""
    has_corners: bool = False
    """Its power has corners, as a function of the parameters."""
    accuracy: float = 0.0
    """The error promised for assurance, where the formula is too costly for the usual one."""
    methods: Mapping[str, Method] = field(default_factory=dict)
    """By their `power_method`, best first."""
    accuracy_reference: AccuracyReference | None = None
    """What its default formula is measured against."""
    label_of_method: str = "Normal approximation"
    """Of the default formula, where there are others."""
    references: tuple[str, ...] = ()
    """Beyond its procedure's."""

    @property
    def discrete(self) -> bool:
        """Its power is a sawtooth in the size and its actual alpha is not the nominal one, so it takes no looks."""
        return self.counting is not None

    def by_method(self, key: str) -> "Test":
        if not (method := self.methods.get(key)):
            return self
        return replace(
            self,
            formula=method.formula,
            method=method.description,
            cost=method.cost,
            references=method.references,
            counting=method.counting,
            exact_formula=bool(method.counting),
            exact_equivalence=bool(method.counting),
        )
