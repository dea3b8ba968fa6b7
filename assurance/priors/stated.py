"""A prior as a study states it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from assurance.basics.arrays import Array
from assurance.basics.interval import Interval
from assurance.priors.distributions import Truncated
from assurance.priors.families import FAMILIES


@dataclass(frozen=True)
class Parametric:
    family: str
    settings: Mapping[str, float]
    lower: float = -math.inf
    upper: float = math.inf

    def truncated(self, range: Interval) -> Truncated:
        return Truncated(FAMILIES[self.family].law(*self.settings.values()), self.lower, self.upper, range)


@dataclass(frozen=True, eq=False)
class Custom:
    values: Array
    weights: Array | None


@dataclass(frozen=True, eq=False)
class Mixture:
    components: tuple["Prior | float", ...]
    weights: Array


Prior: TypeAlias = Parametric | Custom | Mixture


def write_prior(prior: Prior | float) -> Any:
    if isinstance(prior, Parametric):
        defaults = {setting.key: setting.default for setting in FAMILIES[prior.family].settings}
        given = {**prior.settings, "lower": prior.lower, "upper": prior.upper}
        return {"family": prior.family} | {k: v for k, v in given.items() if math.isfinite(v) and v != defaults.get(k)}
    if isinstance(prior, Custom):
        weights = {} if prior.weights is None else {"weights": prior.weights.tolist()}
        return {"family": "custom", "values": prior.values.tolist(), **weights}
    if isinstance(prior, Mixture):
        components = [write_prior(component) for component in prior.components]
        return {"family": "mixture", "components": components, "weights": prior.weights.tolist()}
    return prior
