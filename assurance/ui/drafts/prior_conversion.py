"""Carries priors over when the page is turned to other parameters, as from the SD to the variance."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.priors import spec
from assurance.priors.distributions import Marginal, Points
from assurance.priors.stated import Prior
from assurance.procedures.declaration import Parameter
from assurance.study import restating
from assurance.study.series import Series, read_series
from assurance.ui.drafts import priors
from assurance.ui.drafts.draft import Draft


def _given(draft: Draft, parameter: Parameter, *, main: bool = False) -> Series | Prior:
    at = f"parameters.{parameter.name}"
    if f"{at}.family" not in draft.fields:
        raise InputError("", "It has not been entered.")
    data = (priors.main_data if main else priors.prior_data)(
        draft, at, parameter, "fixed" if draft.is_classical else None
    )
    given = spec.read_prior(data) if isinstance(data, dict) else read_series(data)
    for part in given if isinstance(given, Series) else [given]:
        spec.restrict(part, parameter.range, parameter.phrase)
    return given


def _state(draft: Draft, parameters: Mapping[str, Parameter]) -> str:
    """Equal for equal priors."""
    with suppress(InputError):
        given = [_given(draft, parameter) for parameter in parameters.values()]
        return repr([list(x) if isinstance(x, Series) else spec.write_prior(x) for x in given])
    return ""


def _convert(draft: Draft, old: Parameter, new: Parameter, change: restating.Change) -> bool:
    """Says whether it was exact."""
    at, given = f"parameters.{new.name}", _given(draft, old, main=True)
    if isinstance(given, Series):
        values = " ".join(text.exact(restating.tidy(x)) for x in change(np.array(given, dtype=float)))
        draft.fields.update({f"{at}.family": "fixed", f"{at}.value": values})
        return True
    prior, is_exact = restating.restated(given, old, new)
    doubts = {f"{at}.{key}": draft.fields.get(f"parameters.{old.name}.{key}", "") for key in ("nothing", "vague")}
    draft.fields.update(
        priors.prior_fields(at, new, prior, draft.procedure) | {name: typed for name, typed in doubts.items() if typed}
    )
    return is_exact and not doubts[f"{at}.vague"]


def _imply(draft: Draft, related: Mapping[str, Parameter], new: Parameter) -> bool:
    marginals = {}
    for name, parameter in related.items():
        given = _given(draft, parameter)
        if isinstance(given, Series) and len(given) > 1:
            raise InputError("", "A series does not carry over.")
        marginals[name] = (
            Marginal.of(Points.at(given[0]))
            if isinstance(given, Series)
            else spec.restrict(given, parameter.range, "")[0]
        )
    if not (found := restating.implied(draft.procedure, marginals, new)):
        raise InputError("", "It does not follow from them.")
    draft.fields.update(priors.prior_fields(f"parameters.{new.name}", new, found.prior))
    return found.is_exact


def _related(draft: Draft, before: Mapping[str, Parameter], new: Parameter) -> dict[str, Parameter]:
    """The parameters, of those that were on view, from which `new` follows."""
    if restatements := {name: old for name, old in before.items() if restating.change_between(old, new)}:
        return restatements
    effect = draft.procedure.effect
    trio = {effect.parameter.name, effect.arms.treated.name, effect.arms.control.name} if effect.arms else set()
    related = {name: old for name, old in before.items() if name in trio}
    return related if new.name in trio and len(related) == 2 else {}


def _carry(draft: Draft, related: dict[str, Parameter], new: Parameter) -> str:
    at, whose = f"parameters.{new.name}", text.listed(old.phrase for old in related.values())
    state = _state(draft, related)
    if state and draft.fields.get(f"{at}:carried") == state:
        return ""
    draft.fields.pop(f"{at}.previous", None)
    old, *others = related.values()
    change = None if others else restating.change_between(old, new)
    try:
        is_exact = _convert(draft, old, new, change) if change else _imply(draft, related, new)
    except InputError:
        draft.fields.update({f"{at}.family": "fixed", f"{at}.value": ""})
        return f"What was entered for {whose} could not be converted. Enter {new.phrase}."
    for name in related.keys() - draft.parameters.keys():
        kept = {key: parameter for key, parameter in draft.parameters.items() if key in related or key == new.name}
        draft.fields[f"parameters.{name}:carried"] = _state(draft, kept)
    if is_exact:
        return ""
    if change:
        return f"The prior for {new.phrase} was matched to that for {whose}, so the answer may move a little."
    return (
        f"The prior for {new.phrase} was fitted to what those for {whose} imply. The new priors are independent of "
        "each other, which the old ones did not make them, so the answer may move."
    )


def restate(draft: Draft, old: Sequence[Parameter], new: Sequence[Parameter]) -> str:
    """Call once a choice has put `new` in place of `old`. Returns what the user should be told, if anything.

    Turning back without an edit restores what was typed. What cannot be converted is left blank, to be asked for.
    """
    arrived = [parameter for parameter in new if parameter not in old]
    before = {p.name: p for p in (*old, *draft.parameters.values()) if p not in arrived}
    notes = [_carry(draft, related, one) for one in arrived if (related := _related(draft, before, one))]
    return " ".join(filter(None, notes))
