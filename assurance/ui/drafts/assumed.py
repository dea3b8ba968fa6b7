"""The fields for the assumed values at which power is found, beside the priors that give assurance."""

from collections.abc import Iterator, Sequence
from typing import Any

from assurance.procedures.declaration import AlternativeInputs, Parameter
from assurance.study.study import Study
from assurance.ui.drafts import basis, example_values
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.prior_conversion import restate
from assurance.ui.drafts.priors import written

ON = "assumed.on"


def fields_of(study: Study) -> dict[str, Any]:
    given = study.assumed or {}
    values = {f"assumed.{name}": written(given.get(name)) for name in study.declared.parameters}
    return values | {ON: bool(given) or study.criterion == "power_assumed"}


def _given(draft: Draft) -> list[str]:
    """List the parameters that have an assumed value. It may be the SD, say, while the prior is for the variance."""
    return [name for name in draft.procedure.parameters if draft.fields[f"assumed.{name}"].strip()]


def is_in_use(draft: Draft) -> bool:
    return bool(draft.fields[ON]) and not draft.is_classical and (basis.has_priors(draft) or bool(_given(draft)))


def _stated_otherwise(draft: Draft) -> Iterator[tuple[Sequence[Parameter], Sequence[Parameter]]]:
    """Yield each set of parameters that is assumed but not on view, with the set that is on view in its place."""
    strays = set(_given(draft)) - draft.parameters.keys()
    for item in (item for item in draft.procedure.inputs if isinstance(item, AlternativeInputs)):
        for option in (option for option in item.options.values() if strays & {p.name for p in option}):
            yield option, draft.parameters_of(item)


def is_offered(draft: Draft) -> bool:
    return not draft.procedure.fixed_only and draft.fields["solve_for"] != "effect_size"


def on_view(draft: Draft) -> list[Parameter]:
    """List the parameters that have an assumed value, and those with a prior that could have one."""
    given, replaced = _given(draft), [p for _, shown in _stated_otherwise(draft) for p in shown]
    blank = [name for name, p in draft.parameters.items() if basis.has_prior(draft, p) and p not in replaced]
    return [p for name, p in draft.procedure.parameters.items() if name in given or name in blank]


def keys_of(draft: Draft) -> dict[str, Any]:
    values = {p.name: draft.optional(f"assumed.{p.name}") for p in on_view(draft)} if is_in_use(draft) else {}
    return {"assumed": {name: value for name, value in values.items() if value is not None} or None}


def _copy(draft: Draft, source: str, target: str) -> None:
    """Copy a field's text, which stays marked if it is an example's."""
    draft.put(target, draft.fields.get(source, ""))
    draft.examples[target] = draft.fields[target] if example_values.is_marked(draft, source) else None


def _take_fixed_value(draft: Draft, name: str) -> None:
    _copy(draft, f"parameters.{name}.value", f"assumed.{name}")


def add(draft: Draft) -> None:
    """Size the trial by power, with assurance beside it. From fixed values, no example's prior comes back."""
    if draft.is_classical:
        basis.forget_example_priors(draft)
        was_joint = draft.fields.get(basis.LAST_WITH_PRIORS) == "joint" and not example_values.is_marked(draft, "joint")
        draft.put(basis.ENTRY, "joint" if was_joint else "single")
    elif basis.has_own_priors(draft) and not _given(draft):
        for name in (name for name in draft.procedure.effect_input if name in draft.parameters):
            draft.put(f"assumed.{name}", mean := basis.mean_of(draft, draft.parameters[name]))
            draft.examples[f"assumed.{name}"] = mean
    if not basis.has_own_priors(draft):
        basis.start_effect_prior(draft)
    draft.put(ON, True)
    draft.put("criterion", "power_assumed")


def remove(draft: Draft) -> None:
    draft.put(ON, False)


def _become_fixed_values(draft: Draft) -> None:
    """Make the assumed values the fixed ones, converting any that is for a parameter which is not on view."""
    for name in _given(draft):
        _copy(draft, f"assumed.{name}", f"parameters.{name}.value")
    for stated, shown in _stated_otherwise(draft):
        restate(converted := draft.with_fields(), stated, shown)
        for name in (f"parameters.{parameter.name}.value" for parameter in shown):
            draft.put(name, converted.fields.get(name, ""))
    for name in _given(draft):
        draft.put(f"assumed.{name}", "")


def follow(draft: Draft, before: Draft) -> None:
    """Keep power at the same values when the page turns to fixed values or back, or a parameter is given a prior."""
    if is_in_use(before) and draft.is_classical:
        _become_fixed_values(draft)
    if not is_in_use(draft):
        return
    for parameter in (p for p in on_view(draft) if p.name in before.parameters and p.name in draft.parameters):
        name = parameter.name
        had, has = basis.has_prior(before, parameter), basis.has_prior(draft, parameter)
        if has and not had:
            _take_fixed_value(draft, name)
        elif had and not has:
            if draft.fields[f"assumed.{name}"].strip():
                _copy(draft, f"assumed.{name}", f"parameters.{name}.value")
            draft.put(f"assumed.{name}", "")
