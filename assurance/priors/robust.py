"""Make a prior robust or sceptical, by moving some weight to a vague component or to no effect."""

from collections.abc import Mapping
from typing import Any

from assurance.basics import interval, text
from assurance.basics.errors import InputError, inside
from assurance.priors import spec
from assurance.priors.stated import write_prior

_SHARE = interval.Interval(0, 1, with_low=True, with_high=True)


def robust_prior(
    prior: Mapping[str, Any] | float, vague: Mapping[str, Any] | float, *, weight: float = 0.2
) -> dict[str, Any]:
    """A mixture with `weight` on `vague` and the rest on `prior`.

    A number is a point mass: with the value of no effect as `vague`, the mixture is a sceptical prior.
    """
    weight = _SHARE.require(weight, "weight", "the weight of the vague component")
    components = []
    for field, given in (("prior", prior), ("vague", vague)):
        with inside(field):
            if isinstance(given, list | tuple | str):
                raise InputError("", f"Give a prior, or a number for a point mass, not {text.quoted(given)}.")
            read = (
                spec.read_prior(given, 2) if isinstance(given, Mapping) else interval.finite(given, "", "a point mass")
            )
            components.append(write_prior(read))
    mixture = {"family": "mixture", "components": components, "weights": [1 - weight, weight]}
    spec.read_prior(mixture)
    return mixture
