"""What floating point cannot resolve: the part of a sharply U-shaped prior that lies within 1e-15 of a proportion of 1.

One such proportion is harmless. When both are there, power depends on the ratio of two gaps that are rounded away.
"""

import numpy as np

from assurance.basics.arrays import Values
from assurance.engine.integration.stratum import Integrand
from assurance.priors.belief import Belief
from assurance.procedures.declaration import Procedure

_GAP = 1e-15


def unresolved_share(procedure: Procedure, belief: Belief) -> float:
    arms = procedure.effect.arms
    if not arms or not np.isfinite(end := arms.control.range.high) or arms.treated.name not in belief.names:
        return 0.0
    groups = (belief.marginals.get(group.name) for group in (arms.treated, arms.control))
    shares = [1 - float(marginal.cdf(np.float64(end - _GAP))) if marginal else 0.0 for marginal in groups]
    return max(0.0, min(shares) if belief.pair else float(np.prod(shares)))


def power_spread(procedure: Procedure, centres: Values, power: Integrand) -> float:
    """How much power varies among the proportions that round to the same value; `centres` are the given parameters'."""
    arms = procedure.effect.arms
    assert arms
    near = arms.control.range.high - np.array([_GAP / 8, _GAP, 1e-11])
    return float(
        np.ptp(power(procedure.complete({**centres, arms.treated.name: near[:, None], arms.control.name: near})))
    )
