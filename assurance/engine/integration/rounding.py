"""Bound the error from the part of a sharply U-shaped prior that lies within 1e-15 of a proportion of 1.

Floating point cannot resolve that part. This is harmless for one proportion, but when both are that close to 1, power
depends on the ratio of two distances from 1 that have been rounded away.
"""

import numpy as np

from assurance.basics.arrays import Values
from assurance.engine.integration.mixture_component import Integrand
from assurance.priors.joint_prior import JointPrior
from assurance.procedures.declaration import Procedure

_GAP = 1e-15


def unresolved_share(procedure: Procedure, joint_prior: JointPrior) -> float:
    by_group = procedure.effect.by_group
    if (
        not by_group
        or not np.isfinite(end := by_group.control.range.high)
        or by_group.treated.name not in joint_prior.names
    ):
        return 0.0
    groups = (joint_prior.marginals.get(group.name) for group in (by_group.treated, by_group.control))
    shares = [1 - float(marginal.cdf(np.float64(end - _GAP))) if marginal else 0.0 for marginal in groups]
    return max(0.0, min(shares) if joint_prior.pair else float(np.prod(shares)))


def power_spread(procedure: Procedure, centres: Values, power: Integrand) -> float:
    """Return how much power varies among proportions very close to 1, with the other parameters at `centres`."""
    by_group = procedure.effect.by_group
    assert by_group
    near = by_group.control.range.high - np.array([_GAP / 8, _GAP, 1e-11])
    return float(
        np.ptp(
            power(procedure.complete({**centres, by_group.treated.name: near[:, None], by_group.control.name: near}))
        )
    )
