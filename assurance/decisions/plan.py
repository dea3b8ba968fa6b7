"""An interim plan as its rules state it, and the bounds that follow from those."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from assurance.basics.errors import inside
from assurance.decisions.boundaries import Bounds, Rule, solve_bounds, stopping


@dataclass(frozen=True)
class Plan:
    fractions: tuple[float, ...]
    """The information at each analysis, ending in 1."""
    alpha: float
    """The alpha of one tail."""
    two_sided: bool
    efficacy: Rule
    futility: Rule | None = None
    binding: bool = False

    @property
    def looks(self) -> tuple[float, ...]:
        return self.fractions[:-1]

    @cached_property
    def bounds(self) -> Bounds:
        """The bounds on z. A plan that has none raises InputError at the study's key `interim`."""
        if not self.looks:
            return Bounds(self.fractions, (-float(special.ndtri(self.alpha)),), (), self.two_sided)
        with inside("interim"):
            return solve_bounds(self.fractions, self.alpha, self.two_sided, self.efficacy, self.futility, self.binding)

    def require_bounds(self) -> None:
        _ = self.bounds

    def ignoring_futility(self) -> "Plan":
        """Return the plan of a trial that keeps these efficacy bounds and never stops for futility."""
        given = tuple(bound if math.isfinite(bound) else None for bound in self.bounds.efficacy)
        return replace(self, efficacy=Rule("z", values=given), futility=None, binding=False)

    def alpha_spent(self) -> list[float]:
        """Return the alpha spent at each analysis. Futility that does not bind is ignored, as the trial may go on."""
        obeyed = self.bounds if self.binding else replace(self.bounds, futility=(-math.inf,) * len(self.looks))
        crossing = stopping(obeyed, np.zeros(len(self.fractions))).upper
        return [float(chance) * (1 + self.two_sided) for chance in crossing]
