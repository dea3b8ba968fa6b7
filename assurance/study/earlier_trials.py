"""Find the table of earlier trials behind a study's prior for the effect."""

from collections.abc import Iterator
from typing import NamedTuple

from assurance.priors.stated import Mixture
from assurance.study.model import Fields

SOURCE_KINDS = ("arms", "trials")


class EarlierTrials(NamedTuple):
    name: str
    """The parameter that states the effect."""
    prior: Mixture
    """The part of that parameter's prior that the trials predict. Its source holds their table."""
    weight: float
    """The share of the whole prior that the trials predict. A vague part or a chance of no effect has the rest."""


def _parts(name: str, prior: object, weight: float) -> Iterator[EarlierTrials]:
    if not isinstance(prior, Mixture):
        return
    if prior.source and prior.source.kind in SOURCE_KINDS:
        yield EarlierTrials(name, prior, weight)
        return
    for component, share in zip(prior.components, prior.weights / prior.weights.sum(), strict=True):
        yield from _parts(name, component, weight * float(share))


def earlier_trials(study: Fields) -> EarlierTrials | None:
    """Return the part of the effect's prior that comes from several trials, or the heaviest if there are more."""
    parts = (part for name in study.declared.effect_input for part in _parts(name, study.parameters.get(name), 1.0))
    return max((part for part in parts if part.weight > 0), key=lambda part: part.weight, default=None)
