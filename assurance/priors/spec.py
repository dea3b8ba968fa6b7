"""Read a prior from plain data, check it, and restrict it to its parameter's range."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from assurance.basics import interval, limits, text
from assurance.basics.arrays import Array
from assurance.basics.errors import InputError, inside
from assurance.basics.interval import Interval
from assurance.priors import sources
from assurance.priors.families import FAMILIES
from assurance.priors.marginal import Continuous, Marginal, Points
from assurance.priors.stated import Custom, Mixture, Parametric, Prior, Source, source_of
from assurance.priors.stated import write_prior as write_prior

WARN_ABOVE, REFUSE_ABOVE = 0.001, 0.5 + 1e-9
"""A prior gets a warning, or is refused, if its parameter's range removes more than these shares of it."""


def only_keys(data: Mapping[Any, Any], known: list[str], owner: str) -> None:
    for key in data:
        if key not in known:
            raise InputError(str(key), f"{text.quoted(key)} is not a key of {owner}. {text.choose_from(key, known)}")


def _needed(data: Mapping[str, Any], key: str, what: str) -> Any:
    if data.get(key) is None:
        raise InputError(key, f"{text.capital(what)} is missing. Enter it.")
    return data[key]


def read_prior(data: Mapping[str, Any], depth: int = 1) -> Prior:
    """Read and check a prior that is given by its distribution, by its source, or by both.

    A source alone stands for the prior that it gives. When both are stated, the source is kept only if they agree.
    """
    stated = {key: value for key, value in data.items() if key != "source"}
    if data.get("source") is None:
        return _read_distribution(stated, depth)
    prior = _read_distribution(stated, depth) if stated else None
    with inside("source"):
        source = read_source(data["source"])
        given = _read_distribution(sources.prior_of(source, stated.get("family")), depth)
    if isinstance(prior, Custom) or isinstance(given, Custom):
        raise InputError("source", "A custom prior has no source. Remove it.")
    if prior is None or are_alike(prior, given):
        return replace(prior or given, source=source)
    return replace(prior, lost_source=True)


def read_source(data: object) -> Source:
    if not isinstance(data, Mapping):
        raise InputError("", f"A prior's source must be a set of named values, not {text.quoted(data)}.")
    kind = data.get("kind")
    if not isinstance(kind, str) or kind not in sources.KINDS:
        cause = "A source needs a kind." if kind is None else f"{text.quoted(kind)} is not a kind of source."
        raise InputError("kind", f"{cause} {text.choose_from(kind, sources.KINDS)}")
    only_keys(data, ["kind", *sources.KINDS[kind].keys, "label"], f"a source of the kind “{kind}”")
    return sources.typed_source(kind, data)


def are_alike(first: Prior, second: Prior) -> bool:
    """Tell whether two priors are of one family and differ by no more than rounding to four figures would cause."""
    if type(first) is not type(second) or getattr(first, "family", "") != getattr(second, "family", ""):
        return False
    if write_prior(_bare(first)) == write_prior(_bare(second)):
        return True
    one, other = (restrict(prior, interval.REAL, "this parameter")[0] for prior in (first, second))
    shares = np.linspace(0.001, 0.999, 41)
    x = np.concatenate([part.ppf(shares) for _, part in (*one.parts, *other.parts)])
    return bool(np.abs(one.cdf(x) - other.cdf(x)).max() <= 5e-4)


def _bare(prior: Prior) -> Prior:
    return prior if isinstance(prior, Custom) else replace(prior, source=None)


def _read_distribution(data: Mapping[str, Any], depth: int) -> Prior:
    family, known = data.get("family"), [*FAMILIES, "custom", "mixture"]
    if not isinstance(family, str) or family not in known:
        cause = "A prior needs a family." if family is None else f"{text.quoted(family)} is not a prior family."
        raise InputError("family", f"{cause} {text.choose_from(family, known)}")
    if family == "mixture":
        return _read_mixture(data, depth)
    if family == "custom":
        only_keys(data, ["family", "values", "weights"], "a custom prior")
        values = interval.column(_needed(data, "values", "the list of values"), "values", "the values")
        given = data.get("weights")
        return Custom(values, None if given is None else interval.weights(given, len(values), "weights"))
    return _read_parametric(family, data)


def _read_parametric(name: str, data: Mapping[str, Any]) -> Parametric:
    family = FAMILIES[name]
    only_keys(
        data, ["family", *(s.key for s in family.settings), "lower", "upper", "source"], f"the {family.label} prior"
    )
    settings = {}
    for setting in family.settings:
        what = f"the {family.label} prior's {setting.words}"
        use_default = data.get(setting.key) is None and setting.default is not None
        given = setting.default if use_default else _needed(data, setting.key, what)
        settings[setting.key] = setting.range.require(given, setting.key, what)
    if "min" in settings and settings["min"] >= settings["max"]:
        raise InputError("max", "The maximum must be above the minimum. Swap them, or use a fixed value.")
    if "mode" in settings and not settings["min"] <= settings["mode"] <= settings["max"]:
        raise InputError("mode", "The mode must lie between the minimum and the maximum.")
    lower, upper = (
        default if data.get(key) is None else interval.finite(data[key], key, f"the {key} bound")
        for key, default in (("lower", -math.inf), ("upper", math.inf))
    )
    if lower >= upper:
        raise InputError("lower", "The lower bound must be below the upper bound. Swap them, or leave one out.")
    return Parametric(name, settings, lower, upper)


def _read_mixture(data: Mapping[str, Any], depth: int) -> Mixture:
    only_keys(data, ["family", "components", "weights", "source"], "a mixture")
    given = _needed(data, "components", "the list of components")
    if depth > limits.MIXTURE_DEPTH:
        raise InputError("", f"Mixtures nest at most {limits.MIXTURE_DEPTH} deep. List the components in one mixture.")
    too_many = InputError(
        "components", f"A mixture needs a list of 1 to {limits.MIXTURE_COMPONENTS} components in all."
    )
    if not isinstance(given, list | tuple) or not 1 <= len(given) <= limits.MIXTURE_COMPONENTS:
        raise too_many
    components: list[Prior | float] = []
    for index, item in enumerate(given):
        with inside(f"components.{index}"):
            components.append(
                read_prior(item, depth + 1) if isinstance(item, Mapping) else interval.finite(item, "", "a point mass")
            )
        if sum(map(_leaves, components)) > limits.MIXTURE_COMPONENTS:
            raise too_many
    weights = interval.weights(_needed(data, "weights", "the list of weights"), len(components), "weights")
    return Mixture(tuple(components), weights)


def _leaves(prior: Prior | float) -> int:
    return sum(map(_leaves, prior.components)) if isinstance(prior, Mixture) else 1


def shares(weights: Array | None, rows: int) -> Array:
    return np.full(rows, 1 / rows) if weights is None else weights / weights.sum()


def rescaling(weights: Array | None, whose: str) -> list[str]:
    if weights is None or abs(weights.sum() - 1) < 1e-9:
        return []
    return [f"The weights of {whose} add up to {text.number(weights.sum(), 10)}; they were rescaled to add up to 1."]


def require_column(values: Array, range: Interval, field: str, what: str) -> None:
    for row in np.flatnonzero(~range.holds(values))[:1]:
        raise InputError(field, range.complaint(values[row], f"{what} in row {row + 1}"))


def restrict(prior: Prior | float, range: Interval, what: str) -> tuple[Marginal, list[str]]:
    """Restrict a prior to its parameter's range, and return it with any warnings for the user."""
    marginal, notes = _within(prior, range, what)
    if isinstance(prior, Parametric | Mixture) and prior.lost_source:
        notes.append(
            f"The prior for {what} is not the one that its source gives. It was used as stated, and the source was "
            "dropped. To use the source instead, keep only the “source” key."
        )
    source = source_of(prior)
    if source and (rows := sources.misfits(source, getattr(prior, "family", None))):
        whose = f" in row{'s' * (len(rows) > 1)} {text.listed(map(str, rows))}" * (source.kind == "experts")
        notes.append(
            f"The prior for {what} is not close to the judgement{whose} that it was fitted to. Check the numbers, or "
            "use another family, a mixture or custom points."
        )
    return marginal, notes


def _within(prior: Prior | float, range: Interval, what: str) -> tuple[Marginal, list[str]]:
    if isinstance(prior, Custom):
        require_column(prior.values, range, "values", what)
        points = Points(prior.values, shares(prior.weights, len(prior.values)))
        return Marginal.of(points), rescaling(prior.weights, f"the prior for {what}")
    if isinstance(prior, Parametric):
        return _restrict_parametric(prior, range, what)
    if not isinstance(prior, Mixture):
        return Marginal.of(Points.at(range.require(prior, "", what))), []
    parts: list[tuple[float, Continuous | Points]] = []
    notes = rescaling(prior.weights, f"the mixture for {what}")
    for index, (component, share) in enumerate(zip(prior.components, prior.weights / prior.weights.sum(), strict=True)):
        if share > 0:
            with inside(f"components.{index}"):
                marginal, more = restrict(component, range, f"{what} (component {index + 1})")
            parts += [(float(share * weight), part) for weight, part in marginal.parts]
            notes += more
    return Marginal(tuple(parts)), notes


def removed_by(range: Interval, prior: Parametric) -> float:
    """Return the share of the prior, after its own truncation, that lies outside the range."""
    return 1 - prior.truncated(range).mass / prior.truncated(interval.REAL).mass


def _restrict_parametric(prior: Parametric, range: Interval, what: str) -> tuple[Marginal, list[str]]:
    own, kept = prior.truncated(interval.REAL), prior.truncated(range)
    if not own.mass > 1e-200:
        raise InputError(
            "lower" if math.isfinite(prior.lower) else "upper" if math.isfinite(prior.upper) else "",
            f"The prior for {what} has no probability between its bounds. Widen the bounds or move the prior.",
        )
    removed = removed_by(range, prior)
    cause = f"{text.capital(text.percent(removed, 2))} of the prior for {what} lies outside its range ({range})"
    if removed > REFUSE_ABOVE:
        scale = "Enter fractions, such as 0.54 for 54%" if range.high == 1 else "Check its sign and units"
        raise InputError("", f"{cause}. {scale}, or truncate the prior yourself.")
    notes = [f"{cause}. That part was removed and the rest rescaled."] if removed > WARN_ABOVE else []
    return Marginal.of(kept), notes
