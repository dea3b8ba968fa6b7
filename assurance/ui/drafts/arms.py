"""The fields of further arms. Each way of stating an arm's effect keeps its own."""

from typing import Any

from assurance.basics import interval
from assurance.basics.errors import inside
from assurance.procedures.declaration import Parameter
from assurance.study.resolving import stated_effect
from assurance.study.study import Study
from assurance.ui.drafts import priors
from assurance.ui.drafts.draft import Draft

ARMS = "comparisons.arms"
SHARE = Parameter(
    name="share",
    symbol="share",
    words="share of the first arm's effect",
    range=interval.REAL,
    typical=0.7,
    help="1 is the whole of the first arm's effect, and 0 is none. A ratio is shared on the log scale.",
)
Effects = dict[str, Parameter]
"""The paths of the values or priors that state one arm's effect, each with its parameter."""


def fields_of(study: Study) -> dict[str, Any]:
    arms = study.comparisons.arms if study.comparisons else ()
    fields: dict[str, Any] = {f"{ARMS}.count": len(arms)}
    for index, arm in enumerate(arms):
        at, parameter = f"{ARMS}.{index}", SHARE
        given: dict[str, Any]
        if arm.prior is not None:
            parameter = stated_effect(study)
            way, given = "prior", {f"prior.{parameter.name}": arm.prior}
        elif isinstance(arm.share, tuple):
            way, given = "shares", {f"shares.{endpoint}": share for endpoint, share in enumerate(arm.share)}
        else:
            way, given = "share", {"share": arm.share}
        fields |= {f"{at}.name": arm.name, f"{at}.as": way}
        for key, value in given.items():
            fields |= priors.prior_fields(f"{at}.{key}", parameter, value, study.declared, study.null)
    return fields


def _stated_effect(draft: Draft) -> Parameter:
    given = (draft.parameters[name] for name in draft.procedure.effect_input if name in draft.parameters)
    return next(given, draft.procedure.effect.parameter)


def ways(draft: Draft, index: int) -> dict[str, str]:
    """Return the ways to state an arm's effect. Its own prior stays on offer while it has one, and is then refused."""
    offered = {"share": "A share of the first arm's"}
    if draft.further("endpoints"):
        offered["shares"] = "A share for each endpoint"
    if not draft.further("endpoints") or draft.fields[f"{ARMS}.{index}.as"] == "prior":
        offered["prior"] = "Its own value" if draft.is_classical else "Its own value or prior"
    return offered


def way_of(draft: Draft, index: int) -> str:
    way: str = draft.fields[f"{ARMS}.{index}.as"]
    # With one endpoint left, its own share is the arm's share.
    return way if way in ways(draft, index) else "share"


def effects(draft: Draft, index: int) -> Effects:
    at, way = f"{ARMS}.{index}", way_of(draft, index)
    if way == "prior":
        return {f"{at}.prior.{_stated_effect(draft).name}": _stated_effect(draft)}
    if way == "shares":
        return {f"{at}.shares.{endpoint}": SHARE for endpoint in range(1 + draft.further("endpoints"))}
    return {f"{at}.share": SHARE}


def has_prior(draft: Draft, at: str) -> bool:
    return not draft.is_classical and draft.fields.get(f"{at}.family", "fixed") != "fixed"


def _effect(draft: Draft, at: str, parameter: Parameter) -> Any:
    return priors.prior_data(draft, at, parameter) if has_prior(draft, at) else draft.number(f"{at}.value", "")


def keys_of(draft: Draft) -> list[dict[str, Any]]:
    found = []
    for index in range(draft.further("arms")):
        way = way_of(draft, index)
        key = "prior" if way == "prior" else "share"
        with inside(f"{ARMS}.{index}.{key}"):
            given = [_effect(draft, at, parameter) for at, parameter in effects(draft, index).items()]
        name = draft.fields[f"{ARMS}.{index}.name"].strip()
        found.append({"name": name, key: given if way == "shares" else given[0]})
    return found


def add(draft: Draft, name: str) -> None:
    index = draft.fields[f"{ARMS}.count"]
    at = f"{ARMS}.{index}"
    draft.fields |= {f"{ARMS}.count": index + 1, f"{at}.name": name, f"{at}.as": "share"}
    _start(draft, f"{at}.share", priors.written(SHARE.typical))


def _start(draft: Draft, at: str, value: str) -> None:
    draft.fields |= {f"{at}.family": "fixed", f"{at}.value": value}
    draft.examples[f"{at}.value"] = value


def follow(draft: Draft, before: Draft) -> None:
    """Start the fields that have just come into view. With fixed values, a prior's mean stands in for it."""
    for index in range(draft.further("arms")):
        for at, parameter in effects(draft, index).items():
            if f"{at}.family" not in draft.fields:
                shared = draft.fields.get(f"{ARMS}.{index}.share.value", priors.written(SHARE.typical))
                _start(draft, at, shared if parameter is SHARE else "")
            is_left = draft.is_classical and at + ".family" in before.fields and has_prior(before, at)
            if is_left and (marginal := priors.marginal_of(before, at, parameter)):
                draft.put(f"{at}.value", f"{marginal.centre:.4g}")
