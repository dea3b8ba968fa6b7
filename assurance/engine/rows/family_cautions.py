"""Refusals and warnings that come from a trial's further arms and endpoints, once their priors are known."""

from collections.abc import Iterator

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError, inside
from assurance.design.trial import Sizes
from assurance.engine.model.variant import Variant
from assurance.priors import spec

_DRAWS = 4096


def check_family(variant: Variant, sizes: Sizes) -> None:
    """Refuse an endpoint that clashes with its sizes, or an arm whose values are impossible at the prior means."""
    if not (family := variant.family):
        return
    for index, own in enumerate(family.endpoints):
        with inside(f"comparisons.endpoints.{index - 1}" * bool(index)):
            own.procedure.check(own.centres, family.sizes_of(index, sizes))
            if own.study.has_priors:
                _ = own.expectation  # This refuses a prior that is mostly impossible.
    for named, given in zip(family.named, family.given_at(family.endpoints[0].centres), strict=True):
        procedure = family.endpoints[named.endpoint].procedure
        effect, by_group = procedure.effect.parameter, procedure.effect.by_group
        if named.arm and not (procedure.possible(given) and effect.range.holds(procedure.complete(given)[effect.name])):
            outside = by_group.treated if by_group else effect
            key = "share" if family.prior.arms[named.arm - 1].is_share else "prior"
            raise InputError(
                f"comparisons.arms.{named.arm - 1}.{key}",
                f"For {text.quoted(named.name)}, this puts {outside.phrase} outside its range ({outside.range}). "
                "Bring the arm's effect nearer to none.",
            )


def most_for_endpoints(variant: Variant) -> Iterator[float]:
    """Yield the largest size that each further endpoint allows, where it shares the size that is searched for."""
    family = variant.family
    for index, own in enumerate(family.endpoints if family else ()):
        if family and index and not family.has_own_size(index):
            yield own.study.sampling.most(own.centres) / family.populations[index]


def arm_warnings(variant: Variant) -> Iterator[str]:
    if not (family := variant.family) or not (family.has_priors and family.keys.arms):
        return
    drawn = family.prior.draw(np.random.default_rng(0).random((family.prior.dimensions, _DRAWS)))
    for named, given in zip(family.named, drawn, strict=True):
        procedure = family.endpoints[named.endpoint].procedure
        beyond = 1 - float(np.mean(procedure.possible(given)))
        if procedure.effect.by_group and beyond > spec.WARN_ABOVE:
            treated = procedure.effect.by_group.treated
            yield (
                f"For {text.quoted(named.name)}, about {text.percent(beyond)} of the prior puts {treated.phrase} "
                f"outside its range ({treated.range}). It is held at the end of that range there."
            )
