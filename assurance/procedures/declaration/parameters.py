"""The parameters of a procedure, and the effect that they make."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Numbers
from assurance.basics.interval import Interval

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
    assumes: str = ""
    """A sentence on what the model assumes when a study gives it."""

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
class GroupParameters:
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


def ratio_of(treated: Parameter, control: Parameter, limits: tuple[float, ...] = ()) -> GroupParameters:
    return GroupParameters(treated, control, np.divide, np.multiply, lambda ratio, value: value / ratio, limits)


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
    by_group: GroupParameters | None = None
    diluted_by: str = ""
    """A parameter that, unless it is 0, makes the trial's estimate fall short of the effect."""
    symbols: str = ""
    """What the notation stands for, as it reads after "where"."""
    usual_null: float | None = None
    """Set where no value means "no effect", as for one proportion, so that a study must give its null."""
    is_bioequivalence: bool = False
    """Equivalence is stated as regulators do: a confidence interval within limits in percent."""

    @property
    def needs_null(self) -> bool:
        return self.usual_null is not None

    @property
    def neutral(self) -> float:
        """No effect; or where a study must say what that is, the value that fills its field."""
        return self.usual_null or (1.0 if self.ratio else 0.0)


@dataclass(frozen=True)
class AlternativeInputs:
    """Sets of parameters of which a study gives exactly one, by the words that the page offers them in."""

    label: str
    options: Mapping[str, tuple[Parameter, ...]]


def options_of(item: Parameter | AlternativeInputs) -> list[tuple[Parameter, ...]]:
    return list(item.options.values()) if isinstance(item, AlternativeInputs) else [(item,)]
