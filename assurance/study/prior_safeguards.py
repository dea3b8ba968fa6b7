"""A prior seen as a main part with doubts beside it: a chance of no effect, and a weight on a vague prior."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assurance.basics import text
from assurance.priors import spec
from assurance.priors.stated import Mixture, Parametric, Prior
from assurance.procedures.declaration import Parameter, Procedure

VAGUE_WIDTH = 4


class Nothing(NamedTuple):
    """The value at which a parameter makes no difference."""

    value: float
    words: str


def nothing_of(procedure: Procedure, parameter: Parameter, nulls: Sequence[float] | None = None) -> Nothing | None:
    """Where there is no control and no natural zero, no effect is the study's null, if it has just one."""
    effect, restates = procedure.effect, parameter.restates
    if parameter.name == effect.parameter.name and effect.needs_null:
        return Nothing(nulls[0], "no effect") if nulls and len(nulls) == 1 else None
    if parameter.name == effect.parameter.name:
        return Nothing(effect.neutral, "no effect")
    if restates and restates.of == effect.parameter.name:
        return Nothing(float(restates.back(effect.neutral)), "no effect")
    return Nothing(0.0, "none") if parameter.default == parameter.range.low == 0 else None


def is_proportion(parameter: Parameter) -> bool:
    return "responders" in parameter.evidence


def vague_beside(main: Prior, parameter: Parameter) -> Parametric:
    """Uniform for a proportion. Otherwise it has the main prior's median, and several times its spread."""
    if is_proportion(parameter):
        return Parametric("beta", {"shape1": 1, "shape2": 1, "min": 0, "max": 1})
    range, marginal = parameter.range, spec.restrict(main, parameter.range, parameter.phrase)[0]
    quantiles = np.array([marginal.ppf(p) for p in (0.025, 0.5, 0.975)])
    on_logs = range.low >= 0 and quantiles[0] > 0
    low, median, high = np.log(quantiles) if on_logs else quantiles
    sd = float(text.number(VAGUE_WIDTH * (high - low) / 3.92 or abs(median) or 1, 3))
    centre = round(float(median), 2 - math.floor(math.log10(sd)))
    if on_logs:
        vague = Parametric("lognormal", {"log_mean": centre, "log_sd": sd})
    else:
        vague = Parametric("normal", {"mean": centre, "sd": sd})
    if spec.removed_by(range, vague) <= spec.WARN_ABOVE:
        return vague
    return replace(vague, lower=-math.inf if on_logs else range.low, upper=range.high)


class Doubted(NamedTuple):
    main: Prior
    vague: float = 0.0
    nothing: float = 0.0


def doubts_in(prior: Prior, parameter: Parameter, nothing: Nothing | None) -> Doubted:
    """Recognised by their form, so that a mixture that is edited by hand is never described as what it was."""
    if not isinstance(prior, Mixture) or prior.source or abs(prior.weights.sum() - 1) > 1e-9 or not prior.weights.all():
        return Doubted(prior)
    (main, *others), weights = prior.components, prior.weights.tolist()
    if isinstance(main, float):
        return Doubted(prior)
    found = Doubted(main)
    if others and nothing and others[-1] == nothing.value:
        others, found = others[:-1], found._replace(nothing=weights.pop())
    if len(others) == 1 and others[0] == vague_beside(main, parameter):
        others, found = [], found._replace(vague=weights.pop())
    return Doubted(prior) if others or len(prior.components) == 1 else found
