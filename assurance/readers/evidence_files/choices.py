"""What a file is read for, what the user has chosen about it, and the question that is raised when more is needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

from assurance.basics.errors import InputError
from assurance.priors.contrasts import MEASURES
from assurance.procedures.declaration import Parameter, Procedure
from assurance.procedures.declaration.parameters import Measure
from assurance.readers.evidence_tables import ARMS, EXPERTS, TRIALS, Layout

TREATMENT, CONTROL = "1", "2"
"""A role that belongs to one of two arms ends in that arm's number, as `events2` does."""
ARM_WORDS = {TREATMENT: "treatment", CONTROL: "control"}
SCALES = ("natural", "log", "percent")
ROLE_WORDS = {
    "name": "name",
    "arm": "arm",
    "estimate": "estimate",
    "median": "median",
    "lower": "lower limit",
    "upper": "upper limit",
    "se": "SE",
    "variance": "variance",
    "o_minus_e": "O − E",
    "weight": "weight",
    "events": "events",
    "nonevents": "non-events",
    "n": "subjects",
    "mean": "mean",
    "sd": "SD",
    "time": "time at risk",
}
"""A role is what a column holds. These are their names on the command line, and their words in a message."""
COUNTS = (("events", "n"), ("events", "nonevents"))
_MEANS, _RATES = (("mean", "sd", "n"), ("mean", "se")), (("events", "time"),)
_SUMMARIES: dict[str, tuple[tuple[str, ...], ...]] = {
    **dict.fromkeys(MEASURES, COUNTS),
    "mean-difference": _MEANS,
    "mean": _MEANS[:1],
    "rate-ratio": _RATES,
    "rate": _RATES,
}


def role_words(role: str) -> str:
    return f"{ARM_WORDS[role[-1]]} {ROLE_WORDS[role[:-1]]}" if role[-1] in ARM_WORDS else ROLE_WORDS[role]


class Question(InputError):
    """The file can be read once the user has made a choice. `flags` says how the command makes it."""

    def __init__(self, message: str, flags: str) -> None:
        super().__init__("", message)
        self.flags = flags


class Condition(NamedTuple):
    column: str
    value: str
    is_kept: bool = True


@dataclass(frozen=True)
class Choices:
    columns: Mapping[str, str] = field(default_factory=dict)
    """Each role's column, by its heading or its number from 1. An empty string means that the file has none."""
    where: tuple[Condition, ...] = ()
    control: str = ""
    """The label of the control arm, in the column of arms or in the headings."""
    scale: str = ""
    sheet: str | None = None


@dataclass(frozen=True)
class Target:
    """The kind of table that is wanted, and what the reader needs to know about the parameter that it is for."""

    layout: Layout
    phrase: str = "the parameter"
    measure: str = ""
    """This is the parameter's `Measure`, if the summaries of arms can estimate it."""
    is_ratio: bool = False
    is_log_ratio: bool = False
    is_fraction: bool = False
    arm: str = ""
    """TREATMENT or CONTROL, if the parameter belongs to that arm."""

    @property
    def summaries(self) -> tuple[tuple[str, ...], ...]:
        """List the sets of roles, any one of which summarises an arm well enough."""
        return COUNTS if self.layout is ARMS else _SUMMARIES.get(self.measure, ())

    @property
    def compares_arms(self) -> bool:
        return self.layout is TRIALS and self.measure not in ("mean", "rate")

    @property
    def shapes(self) -> dict[str, tuple[str, ...]]:
        """Return the roles of each kind of file that can be read, under the words for what one of its rows holds."""
        if self.layout is EXPERTS:
            return {"An expert's judgement": ("name", "median", "lower", "upper", "weight")}
        shapes: dict[str, tuple[str, ...]] = {}
        if self.layout is TRIALS:
            shapes["A trial's estimate"] = ("name", "estimate", "lower", "upper", "se", "variance")
        if self.measure == "hazard-ratio":
            shapes["A trial's O − E and variance"] = ("name", "o_minus_e", "variance")
        if own := tuple(dict.fromkeys(role for roles in self.summaries for role in roles)):
            if self.compares_arms:
                shapes["Both arms of a trial"] = ("name", *(role + arm for arm in ARM_WORDS for role in own))
            shapes["One arm"] = ("name", "arm", *own)
        return shapes

    @property
    def roles(self) -> list[str]:
        return list(dict.fromkeys(role for roles in self.shapes.values() for role in roles))


def target_for(layout: Layout, parameter: Parameter, procedure: Procedure) -> Target:
    effect, groups = procedure.effect, procedure.effect.by_group
    is_restated = bool(parameter.restates and parameter.restates.of == effect.parameter.name)
    measures = [kind for kind in parameter.evidence if kind in get_args(Measure) and layout is TRIALS]
    return Target(
        layout,
        parameter.phrase,
        "".join(measures[:1]),
        is_ratio=bool({"ratio", "ratio-90"} & set(parameter.evidence)),
        is_log_ratio=effect.ratio and is_restated,
        is_fraction=parameter.range.high == 1,
        arm={groups.treated.name: TREATMENT, groups.control.name: CONTROL}.get(parameter.name, "") if groups else "",
    )
