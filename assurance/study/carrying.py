"""Carries a study to a sibling procedure, and tells what went along and what must be entered."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.procedures.declaration import Parameter, Procedure, options_of
from assurance.study import carrying_parameters as parameters
from assurance.study.carrying_sizes import size_for
from assurance.study.framing import framing_of
from assurance.study.model import Fields, plain
from assurance.study.study import Study, resolved

_PRIOR_KEYS = ("parameters", "joint", "correlation", "solve_for")
_SIZE_KEYS = ("size", "solve_for")
_OWN_RULES = {"format", "procedure", "solve_for", "target", "test", "hypothesis", "higher", "alternative", "alpha"}
_OWN_RULES |= {"null", "bounds", "size", "parameters", "joint", "scenarios"}
_OPTIONAL = {
    "title": "the title",
    "labels": "the names for reports",
    "dropout": "dropout",
    "correlation": "the correlation between priors",
    "interim": "the interim looks",
    "success": "the success rule",
    "power_method": "the method of computing power",
    "enumeration": "the settings for exact power",
    "numerics": "PASS numerics",
    "points": "the number of points",
    "relevant": "the smallest relevant effect",
    "assumed": "the assumed values",
    "criterion": "what the target applies to",
    "observed": "the interim results",
}
"""These keys are added in turn, each if the sibling accepts it. A key that is not listed is reported, and left."""


class Carried(NamedTuple):
    study: Study
    """The study on the sibling procedure. Whatever must be entered has a stand-in, which must never be shown."""
    with_other_stand_ins: Study
    """The same study with other stand-ins, so that the inputs that differ between the two are those to leave blank."""
    taken: list[str]
    """Each phrase names something that went along."""
    to_enter: list[str]
    notes: list[str]
    """Each sentence tells of something that changed, or was left behind."""
    is_whole: bool
    """Nothing must be entered, and no looks, rules or results stayed behind."""
    origins: dict[str, list[str]]
    """Each of the sibling's parameters that was filled in has here the study's parameters that it came from."""


def _data_of(study: Study) -> dict[str, Any]:
    data: dict[str, Any] = plain(study, np.asarray)
    return data


def _are_equal(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_are_equal(one[key], other[key]) for key in one)
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    return bool(one == other)


@dataclass
class _Move:
    study: Study
    target: Procedure
    earlier: Study | None
    unchanged: Collection[str]
    turn: int
    """The stand-ins are chosen by this number, which is 1 or 2."""
    data: dict[str, Any] = field(default_factory=dict)
    taken: list[str] = field(default_factory=list)
    to_enter: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    defaults: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    """These parameters are to be entered afresh, so they are not also reported as unused."""
    origins: dict[str, list[str]] = field(default_factory=dict)
    has_lost: bool = False

    def __post_init__(self) -> None:
        self.given = _data_of(self.study)
        self.before = _data_of(self.earlier) if self.earlier else {}
        self.effect = self.target.effect
        self.is_same_scale = self.effect.parameter.means_the_same_as(self.study.declared.effect.parameter)

    def run(self) -> Study:
        self._question()
        self._test()
        self._parameters()
        self._size()
        self._margins()
        moved = Study.from_dict(self.data)
        for key in _OPTIONAL:
            moved = self._optional(key, moved)
        self.unused += [f"“{key}”" for key in self.given if key not in _OWN_RULES and key not in _OPTIONAL]
        return moved

    def _question(self) -> None:
        framing, given = framing_of(self.study), self.given
        self.data |= {key: given.get(key) for key in ("solve_for", "target", "alternative", "alpha")}
        self.data |= {"procedure": self.target.key, "hypothesis": self.study.hypothesis, "higher": framing.higher}
        if self._is_unchanged("solve_for"):
            self.data["solve_for"] = self.before["solve_for"]
        elif self.study.solve_for == "assurance" and (self.target.fixed_only or self.study.declared.fixed_only):
            self.data["solve_for"] = "power"
        self.taken += ["the hypothesis", "alpha and its sides", *["the target"] * bool(self.study.target)]

    def _test(self) -> None:
        offered = [key for key in self.study.test if key in self.target.tests_by_key]
        if self._is_unchanged("test"):
            self.data["test"] = self.before["test"]
            return
        self.data["test"] = offered or self.target.tests[0].key
        if len(offered) < len(self.study.test):
            labels = text.listed(f"“{self.target.tests_by_key[key].label}”" for key in offered or [self.data["test"]])
            self.notes.append(f"The test is now {labels}.")

    def _parameters(self) -> None:
        if self._is_unchanged(*_PRIOR_KEYS):
            self.data |= {key: self.before.get(key) for key in ("parameters", "joint")}
            self.taken.append("the assumptions")
            return
        self.data["parameters"] = {}
        found: dict[str, parameters.Found] = {}
        solved = self.target.effect_input if self.study.solve_for == "effect_size" else []
        for item in self.target.inputs:
            options = options_of(item)
            if not any(parameter.name in solved for option in options for parameter in option):
                found |= self._input(options)
        self.origins = {name: one.uses for name, one in found.items()}
        if columns := {name: one for name, one in found.items() if one.column}:
            table = parameters.table_for(self.study, [name for one in columns.values() for name in one.uses])
            joint = {name: one.column(table.columns) for name, one in columns.items() if one.column}
            joint |= {name: table.columns[name] for name in found if name in table.columns and name not in joint}
            self.data["joint"] = {"columns": joint, "weights": table.weights}
            self.data["parameters"] = {name: x for name, x in self.data["parameters"].items() if name not in joint}
        if self.effect.parameter.phrase in self.replaced:
            self.replaced += [self.study.declared.parameters[x].phrase for x in self.study.declared.effect_input]
        used, fixed = {name for one in found.values() for name in one.uses}, parameters.single_values(self.study)
        for name in self.study.names:
            own = self.study.declared.parameters[name]
            if (
                name not in used
                and own.phrase not in self.replaced
                and (own.default is None or fixed.get(name) != own.default)
            ):
                self.unused.append(own.phrase)

    def _input(self, options: list[tuple[Parameter, ...]]) -> dict[str, parameters.Found]:
        """Choose the way of giving one input that the study says most about, and fill it in."""
        found = {p.name: x for option in options for p in option if (x := parameters.find(self.study, p, self.target))}
        earlier = self.before.get("parameters", {})

        def merit(option: tuple[Parameter, ...]) -> tuple[int, ...]:
            known = [found[p.name] for p in option if p.name in found]
            is_earlier = bool(option) and all(p.name in earlier or p.name in found for p in option)
            is_same_size = not option and self.target.sampling_for([]).unit == self.study.sampling.unit
            as_given = sum(one.is_exact and not one.is_converted for one in known)
            return (
                as_given,
                sum(one.is_exact for one in known),
                len(known),
                is_earlier,
                is_same_size,
                option == (self.effect.parameter,),
            )

        chosen = max(options, key=merit)
        for parameter in chosen:
            name = parameter.name
            if one := found.get(name):
                self.data["parameters"][name] = one.value
                self.taken.append(parameter.phrase)
                self._explain(parameter, one)
            elif name in earlier:
                self.data["parameters"][name] = earlier[name]
                self.kept.append(parameter.phrase)
            elif parameter.default is None:
                self.data["parameters"][name] = self._stand_in(parameter)
                self.replaced.append(parameter.phrase)
                hint = parameters.implied(self.study, parameter, self.target)
                self.to_enter.append(parameter.phrase + f" ({hint})" * bool(hint))
            elif isinstance(parameter.default, float) and not _has(self.study.declared, parameter):
                self.defaults.append(f"{parameter.phrase} ({text.number(parameter.default)})")
        return {parameter.name: found[parameter.name] for parameter in chosen if parameter.name in found}

    def _explain(self, parameter: Parameter, found: parameters.Found) -> None:
        if found.is_converted:
            sources = text.listed(self.study.declared.parameters[name].phrase for name in found.uses)
            self.notes.append(f"{text.capital(parameter.phrase)} was worked out from {sources}.")
        self.notes += [found.note] if found.note and found.note not in self.notes else []

    def _stand_in(self, parameter: Parameter) -> float:
        if parameter == self.effect.parameter:
            # An effect this small leaves the treated group's value in its range, whatever the control's is.
            return self.effect.neutral - 1e-9 * self.turn
        return parameter.typical * (1 + self.turn / 100)

    def _size(self) -> None:
        names = [*self.data["parameters"], *(self.data.get("joint") or {}).get("columns", ())]
        old, new = self.study.sampling, self.target.sampling_for(names)
        size, count = size_for(self.study, new), f"the number of {new.unit}"
        if self.earlier and self.earlier.sampling == new and self._is_unchanged(*_SIZE_KEYS):
            self.data["size"] = self.before["size"]
            what = "the allocation" if self.study.solve_for == "sample_size" else count
            (self.kept if size.lacks_count else self.taken).append(what)
            return
        self.data["size"] = {
            key: self.turn * (1 if key == "ratio" else 120) if value is None else value
            for key, value in size.keys.items()
        }
        if self.study.solve_for != "sample_size" or size.lacks_count:
            (self.to_enter if size.lacks_count else self.taken).append(count)
        if size.has_allocation or not size.lacks_count or "ratio" in size.keys:
            (self.taken if size.has_allocation else self.to_enter).append("the allocation")
        if size.uses:
            self.unused = [x for x in self.unused if x != self.study.declared.parameters[size.uses].phrase]
        if "max" in self.study.size and "max" not in size.keys:
            self.unused.append("the search limit")
        if old.noun != new.noun and self.study.solve_for != "sample_size" and not size.lacks_count:
            self.notes.append(f"The size of each {old.noun} is now that of a {new.noun}.")

    def _is_unchanged(self, *keys: str) -> bool:
        return all(key in self.unchanged for key in keys)

    def _margins(self) -> None:
        neutral = self.study.declared.effect.neutral
        key, what = ("bounds", "the equivalence bounds") if self.study.bounds else ("null", "the margin")
        values = self.study.bounds or self.study.null or ()
        if all(value == neutral for value in values) and not self.effect.needs_null:
            return
        if self.is_same_scale:
            self.data[key] = self.given[key]
            self.taken.append(what)
        elif self.earlier and key in self.before and framing_of(self.earlier) == framing_of(self.study):
            self.data[key] = self.before[key]
            self.kept.append(what)
        else:
            sides = [-1, 1] if self.study.bounds else [1 if values[0] > neutral else -1]
            self.data[key] = [self.effect.neutral + side * self.turn / 100 for side in sides]
            self.to_enter.append(f"{what}, as {_a(self.effect.parameter.words)}{self._at_control(values)}")

    def _at_control(self, values: Collection[float]) -> str:
        """Say what values of the study's effect come to on the sibling's scale, where the control has one value."""
        old, new = self.study.declared.effect.by_group, self.effect.by_group
        control = parameters.single_values(self.study).get(old.control.name) if old else None
        if not (old and new and control and len(values) <= 2):
            return ""
        treated = old.treated_of(np.array(list(values)), control)
        if not np.all(old.treated.range.holds(treated)):
            return ""
        restated = text.listed(text.number(x, 4) for x in np.asarray(new.effect_of(treated, control)))
        return f" (yours would be {restated} with {old.control.phrase} at {text.number(control)})"

    def _on_new_scale(self, value: float | None, what: str, earlier: Callable[[Study], float | None]) -> float | None:
        """Return a value of the effect for the sibling: itself, no effect, the one from before, or else a stand-in."""
        if value is None or self.is_same_scale:
            return value
        if value == self.study.declared.effect.neutral:
            return self.effect.neutral
        if self.earlier and (before := earlier(self.earlier)) is not None:
            self.kept.append(what)
            return before
        self.to_enter.append(f"{what}, as {_a(self.effect.parameter.words)}{self._at_control([value])}")
        return self.effect.neutral + (1 if value > self.study.declared.effect.neutral else -1) * self.turn / 50

    def _restated(self, key: str, moved: Study) -> Any:
        """Return an optional key as the sibling would have it. Raises InputError if it has no meaning there."""
        study, value = self.study, self.given[key]
        if key == "relevant":
            return self._on_new_scale(value, _OPTIONAL[key], lambda earlier: earlier.relevant)
        if key == "assumed":
            values, left = parameters.assumed_values(study, self.target)
            self.unused += [f"the assumed {study.declared.parameters[name].words}" for name in left]
            if not values:
                raise InputError(key, "None of them is a parameter on this page.")
            return values
        if key == "success":
            what = "the threshold for the estimate"
            return value | {"estimate": self._on_new_scale(study.success.estimate, what, lambda x: x.success.estimate)}
        if key == "interim" and study.interim and study.interim.futile_effects:
            effects = [
                self._on_new_scale(effect, f"the futility bound at look {look + 1}", _futile_effect_at(look))
                for look, effect in enumerate(study.interim.futile_effects)
            ]
            return value | {"futility": value["futility"] | {"values": effects}}
        if key == "dropout" and not moved.sampling.enrolment_columns:
            raise InputError(key, f"It inflates subjects, and these sizes count {moved.sampling.unit}.")
        if key == "correlation" and not all(_has(self.target, study.declared.parameters[x]) for x in value["between"]):
            raise InputError(key, "One of its two parameters is not on this page.")
        if key == "observed" and study.observed and study.observed.form != "look":
            is_same_design = (study.sampling.kind, study.sampling.unit) == (moved.sampling.kind, moved.sampling.unit)
            if not is_same_design or (study.observed.form == "statistic" and study.test != moved.test):
                raise InputError(key, "They belong to the other design or test.")
            if not (self.is_same_scale or study.observed.form in ("counts", "progress")):
                raise InputError(key, "They are on the scale of the other effect.")
        return value

    def _optional(self, key: str, moved: Study) -> Study:
        what, is_restored = _OPTIONAL[key], key in self.unchanged and key in self.before
        if key in ("correlation", "assumed") and not self._is_unchanged(*_PRIOR_KEYS):
            is_restored = False
        is_moot = self.target.fixed_only and key in ("assumed", "criterion")
        if is_moot or not (is_restored or key in self.given):
            return moved
        asked = len(self.to_enter)
        try:
            value = self.before[key] if is_restored else self._restated(key, moved)
            moved = Study.from_dict(self.data | {key: value})
        except InputError as error:
            del self.to_enter[asked:]
            if key in ("power_method", "enumeration"):
                self.unused.append(what)
            else:
                self.has_lost = True
                self.notes.append(f"{text.capital(what)} stayed behind. {error.message}")
            return moved
        self.data[key] = value
        self.taken += [what] * (key != "criterion" and (key != "relevant" or asked == len(self.to_enter)))
        return moved


def _futile_effect_at(look: int) -> Callable[[Study], float | None]:
    return lambda study: dict(enumerate(study.interim.futile_effects if study.interim else ())).get(look)


def _has(procedure: Procedure, parameter: Parameter) -> bool:
    return parameter.means_the_same_as(procedure.parameters.get(parameter.name))


def _a(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def _scenarios(study: Study, target: Procedure, earlier: Study | None) -> tuple[list[dict[str, Any]], list[str]]:
    """Return the scenarios that the sibling can have whole, and the names of those that it cannot."""
    whole = {scenario.name: plain(scenario, np.asarray) for scenario in (earlier.scenarios if earlier else ())}
    left = []
    for scenario in study.scenarios:
        with suppress(InputError):
            moved = carry(scenario.study, target)
            if moved.is_whole and resolved(moved.study).row_count == resolved(scenario.study).row_count:
                whole[scenario.name] = {"name": scenario.name, "study": _data_of(moved.study), "row": scenario.row}
        left += [f"“{scenario.name}”"] * (scenario.name not in whole)
    return list(whole.values()), left


def _carry(study: Study, target: Procedure, earlier: Study | None, unchanged: Collection[str]) -> Carried:
    move = _Move(study, target, earlier, unchanged, 1)
    moved = move.run()
    other = _Move(study, target, earlier, unchanged, 2).run() if move.to_enter else moved
    is_whole = not (move.to_enter or move.has_lost)
    scenarios, left = _scenarios(study, target, earlier)
    if scenarios:
        moved = Study.from_dict(move.data | {"scenarios": scenarios})
        move.taken.append("the scenarios" if not left else "some scenarios")
    notes = (
        [f"Kept from your last visit to this page: {text.listed(move.kept)}.", *move.notes] if move.kept else move.notes
    )
    notes += [f"Left at the default: {text.listed(move.defaults)}."] if move.defaults else []
    notes += [f"Not used here: {text.listed(move.unused)}."] if move.unused else []
    notes += [f"These scenarios need other inputs, and stayed behind: {text.listed(left)}."] if left else []
    return Carried(moved, other, move.taken, move.to_enter, notes, is_whole, move.origins)


def carry(study: Study, target: Procedure, earlier: Study | None = None, as_arrived: Study | None = None) -> Carried:
    """Restate a study for a sibling procedure. Raises InputError if the sibling cannot state it at all.

    On a return, `earlier` is the study that was left on the sibling's page, and it supplies what cannot be carried.
    `as_arrived` is what that study became on leaving, and whatever has not been changed since is restored.
    """
    if target.fixed_only and study.assumed:
        study = parameters.at_assumed_values(study)
    if earlier:
        now, then = _data_of(study), _data_of(as_arrived) if as_arrived else None
        unchanged = [key for key in Fields.model_fields if then and _are_equal(now.get(key), then.get(key))]
        # What was left there may clash with what has changed since.
        with suppress(InputError):
            return _carry(study, target, earlier, unchanged)
    return _carry(study, target, None, ())
