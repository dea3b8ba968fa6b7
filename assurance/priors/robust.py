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
    """Mix a prior with a vague prior to make it robust, or with a point mass at no effect to make it sceptical.

    Parameters
    ----------
    prior : dict or float
        The main prior. A number stands for a point mass.
    vague : dict or float
        The prior to mix in. For a sceptical prior, give the number that means no effect, such as 1 for a ratio.
    weight : float, default 0.2
        The probability given to `vague`, from 0 to 1. The rest goes to `prior`.

    Returns
    -------
    dict
        The mixture of `prior` and `vague`, in that order, ready for a study's `parameters`.

    Raises
    ------
    InputError
        If either component is not a valid prior or number, the weight is out of range, or the mixture would have too
        many components or be nested too deeply.

    Examples
    --------
    >>> import assurance
    >>> sceptical = assurance.robust_prior({"family": "normal", "mean": 2, "sd": 1}, 0, weight=0.25)
    >>> sceptical["components"]
    [{'family': 'normal', 'mean': 2.0, 'sd': 1.0}, 0.0]
    >>> sceptical["weights"]
    [0.75, 0.25]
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
