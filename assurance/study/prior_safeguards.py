"""A prior as a main part with two safeguards against optimism: a chance of no effect, and a vague component."""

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


class NoEffect(NamedTuple):
    """The value at which a parameter makes no difference."""

    value: float
    words: str


def no_effect_of(procedure: Procedure, parameter: Parameter, nulls: Sequence[float] | None = None) -> NoEffect | None:
    """Return the parameter's value of no effect, if it has one. Without a control, that is the study's single null."""
    effect, restates = procedure.effect, parameter.restates
    if parameter.name == effect.parameter.name and effect.needs_null:
        return NoEffect(nulls[0], "no effect") if nulls and len(nulls) == 1 else None
    if parameter.name == effect.parameter.name:
        return NoEffect(effect.neutral, "no effect")
    if restates and restates.of == effect.parameter.name:
        return NoEffect(float(restates.back(effect.neutral)), "no effect")
    return NoEffect(0.0, "none") if parameter.default == parameter.range.low == 0 else None


def is_proportion(parameter: Parameter) -> bool:
    return "responders" in parameter.evidence


def vague_prior_for(main: Prior, parameter: Parameter) -> Parametric:
    """Return a vague prior: uniform for a proportion, or else with the main prior's median and a far wider spread."""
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


class SafeguardedPrior(NamedTuple):
    main: Prior
    vague: float = 0.0
    no_effect: float = 0.0


def split_safeguards(prior: Prior, parameter: Parameter, no_effect: NoEffect | None) -> SafeguardedPrior:
    """Split a prior into its main part and its safeguards, which are recognised by their form alone."""
    if not isinstance(prior, Mixture) or prior.source or abs(prior.weights.sum() - 1) > 1e-9 or not prior.weights.all():
        return SafeguardedPrior(prior)
    (main, *others), weights = prior.components, prior.weights.tolist()
    if isinstance(main, float):
        return SafeguardedPrior(prior)
    found = SafeguardedPrior(main)
    if others and no_effect and others[-1] == no_effect.value:
        others, found = others[:-1], found._replace(no_effect=weights.pop())
    if len(others) == 1 and others[0] == vague_prior_for(main, parameter):
        others, found = [], found._replace(vague=weights.pop())
    return SafeguardedPrior(prior) if others or len(prior.components) == 1 else found
