"""One prior's fields. Each family keeps its own, so that switching family and back loses nothing."""

import math
from contextlib import suppress
from typing import Any

from assurance.basics import text
from assurance.basics.errors import InputError, inside
from assurance.priors import spec
from assurance.priors.distributions import Marginal
from assurance.priors.families import FAMILIES
from assurance.priors.fitting import starting_settings
from assurance.priors.spec import Custom, Mixture, Parametric, Prior
from assurance.procedures.declaration import Parameter
from assurance.study.model import Joint
from assurance.study.series import Series
from assurance.study.tables.matching import WEIGHT, Wanted
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.grids import as_grid, read_grid


def written(value: Series | float | None, otherwise: str = "") -> str:
    """As it stands in a field."""
    if isinstance(value, Series):
        return value.written or " ".join(map(text.exact, value))
    return otherwise if value is None else text.exact(value)


def wanted_alone(parameter: Parameter) -> Wanted:
    return Wanted({parameter.name: parameter}, (parameter.name,), anonymous=("value", "values", "x"))


def prior_fields(at: str, parameter: Parameter, given: Series | Prior | float) -> dict[str, Any]:
    if isinstance(given, Parametric):
        bounds = {"lower": given.lower, "upper": given.upper}
        return {
            f"{at}.family": given.family,
            f"{at}.truncated": any(map(math.isfinite, bounds.values())),
            **{f"{at}.{given.family}.{key}": text.exact(value) for key, value in given.settings.items()},
            **{f"{at}.{key}": text.exact(bound) if math.isfinite(bound) else "" for key, bound in bounds.items()},
        }
    if isinstance(given, Custom):
        return {f"{at}.family": "custom", f"{at}.custom": as_grid(Joint({parameter.name: given.values}, given.weights))}
    if isinstance(given, Mixture):
        fields: dict[str, Any] = {f"{at}.family": "mixture", f"{at}.count": len(given.components)}
        for index, (component, weight) in enumerate(zip(given.components, given.weights, strict=True)):
            part = f"{at}.components.{index}"
            fields |= prior_fields(part, parameter, component) | {f"{part}.weight": text.exact(weight)}
        return fields
    return {
        f"{at}.family": "fixed",
        f"{at}.value": written(given),
    }


def prior_data(draft: Draft, at: str, parameter: Parameter, family: str | None = None) -> Any:
    """The prior as a study states it. Errors carry paths below the prior's own."""
    family = family or draft.fields[f"{at}.family"]
    if family == "fixed":
        return draft.number(f"{at}.value", "") if ".components." in at else draft.fields[f"{at}.value"]
    if family == "custom":
        draft.require_upload_read(f"{at}.custom", "")
        table = read_grid(draft.fields[f"{at}.custom"], [parameter.name], wanted_alone(parameter))
        return {"family": family, "values": table.columns[parameter.name], "weights": table.weights}
    if family == "mixture":
        components, weights = [], []
        for index in range(draft.fields[f"{at}.count"]):
            with inside(f"components.{index}"):
                components.append(prior_data(draft, f"{at}.components.{index}", parameter))
                weights.append(draft.number(f"{at}.components.{index}.weight", "weight"))
        return {"family": family, "components": components, "weights": weights}
    names = {setting.key: f"{at}.{family}.{setting.key}" for setting in FAMILIES[family].settings}
    names |= {"lower": f"{at}.lower", "upper": f"{at}.upper"}
    return {"family": family} | {key: draft.optional(name, key) for key, name in names.items()}


def is_truncated(draft: Draft, at: str) -> bool:
    return draft.fields[f"{at}.family"] in FAMILIES and bool(
        (draft.fields[f"{at}.lower"] + draft.fields[f"{at}.upper"]).strip()
    )


def marginal_of(draft: Draft, at: str, parameter: Parameter) -> Marginal | None:
    """None while the prior is fixed or cannot be read."""
    with suppress(InputError):
        data = prior_data(draft, at, parameter)
        if isinstance(data, dict):
            return spec.restrict(spec.read_prior(data), parameter.range, parameter.phrase)[0]
    return None


def remember(draft: Draft, at: str, marginal: Marginal | None) -> None:
    """Note where the prior is, so that a family that has not been filled in yet can start near it."""
    if marginal:
        draft.fields[f"{at}.near"] = (marginal.centre, (marginal.ppf(0.8413) - marginal.ppf(0.1587)) / 2)
        return
    with suppress(InputError):
        if draft.fields[f"{at}.family"] == "fixed":
            draft.fields[f"{at}.near"] = (draft.number(f"{at}.value"), 0.0)


def near(draft: Draft, at: str, parameter: Parameter) -> tuple[float, float]:
    """A plausible centre and spread, well inside the parameter's range."""
    allowed = parameter.range
    centre, spread = draft.fields.get(f"{at}.near", (parameter.typical, 0.0))
    if not allowed.low < centre < allowed.high:
        centre, spread = parameter.typical if allowed.low < parameter.typical < allowed.high else allowed.low + 0.3, 0.0
    room = min(centre - allowed.low, allowed.high - centre)
    return centre, spread or min(abs(centre) or 0.5, room) / 5


def fill_in(draft: Draft, at: str, parameter: Parameter, family: str) -> None:
    """Give starting values to a family's fields that have never been on view."""
    centre, spread = near(draft, at, parameter)
    start: dict[str, Any] = {f"{at}.value": text.number(centre, 4), f"{at}.lower": "", f"{at}.upper": ""}
    if family in FAMILIES:
        settings = starting_settings(family, centre, spread, parameter.range)
        settings = settings or starting_settings(family, abs(centre) or spread, spread, parameter.range)
        start |= {f"{at}.{family}.{key}": text.number(value, 4) for key, value in settings.items()}
    elif family == "custom":
        values = [text.number(parameter.range.clip(centre + step * spread), 3) for step in (-1, 0, 1)]
        start[f"{at}.custom"] = {parameter.name: values, WEIGHT.name: ["0.25", "0.5", "0.25"]}
    elif family == "mixture":
        start |= _mixture_start(draft, at, parameter, centre, spread)
    elif f"{at}.value" not in draft.fields and f"{at}.near" not in draft.fields:
        start[f"{at}.value"] = text.exact(parameter.typical)
    if family != "fixed":
        del start[f"{at}.value"]
    for name, value in start.items():
        draft.fields.setdefault(name, value)


def _mixture_start(draft: Draft, at: str, parameter: Parameter, centre: float, spread: float) -> dict[str, Any]:
    """The present prior, with some weight on no effect or else on a wider one."""
    effect, first, second = draft.procedure.effect, f"{at}.components.0", f"{at}.components.1"
    family = "normal" if parameter.range.low < 0 else "beta" if parameter.range.high == 1 else "lognormal"
    start = {f"{at}.count": 2, f"{first}.weight": "0.7", f"{second}.weight": "0.3"}
    start |= {f"{first}.family": family, f"{first}.near": (centre, spread)}
    previous = draft.fields.get(f"{at}.previous")
    if previous in FAMILIES:
        own = [key for key in draft.fields if key.startswith((f"{at}.{previous}.", f"{at}.lower", f"{at}.upper"))]
        start |= {f"{first}.family": previous} | {first + key.removeprefix(at): draft.fields[key] for key in own}
    if parameter is effect.parameter or (parameter.restates and parameter.restates.of == effect.parameter.name):
        nothing = parameter.restates.back(effect.neutral) if parameter.restates else effect.neutral
        return start | {f"{second}.family": "fixed", f"{second}.value": text.exact(nothing)}
    return start | {f"{second}.family": family, f"{second}.near": (centre, 2 * spread)}
