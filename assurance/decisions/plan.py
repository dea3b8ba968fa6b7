"""An interim plan as its rules state it, and the bounds that follow from those."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from assurance.basics.arrays import Numbers
from assurance.basics.errors import inside
from assurance.decisions.boundaries import RULES, Bounds, Rule, final_bound, harm_table, solve_bounds, stopping

_NEAREST = 0.002
"""The final bound at the latest date is worked out from this much information after the last look."""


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
    keeps_final_bound: bool = False
    """The user gave the bounds as z values, so the final one holds even where the latest date cuts looks out."""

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

    @property
    def _efficacy_as_given(self) -> Rule:
        return Rule("z", values=tuple(bound if math.isfinite(bound) else None for bound in self.bounds.efficacy))

    def ignoring_futility(self) -> "Plan":
        """Return the plan of a trial that keeps these efficacy bounds and never stops for futility."""
        return replace(self, efficacy=self._efficacy_as_given, futility=None, binding=False) if self.futility else self

    def for_alpha(self) -> "Plan":
        """Return the plan whose type I error counts. It ignores futility unless that binds, as the trial may go on."""
        return self if self.binding else self.ignoring_futility()

    def with_look_at(self, look: int, information: float) -> "Plan":
        """Return the plan once a look, counted from 1, has been held at this information.

        Efficacy bounds that come from a spending function are worked out again, and any others stay as planned.
        """
        fractions = (*self.fractions[: look - 1], information, *self.fractions[look:])
        is_spent = RULES[self.efficacy.rule].spending or self.efficacy.rule == "none"
        return replace(self, fractions=fractions, efficacy=self.efficacy if is_spent else self._efficacy_as_given)

    def alpha_spent(self) -> list[float]:
        """Return the alpha spent at each analysis, in both tails of a two-sided test."""
        counted = self.for_alpha()
        upper = stopping(counted.bounds, np.zeros(len(self.fractions))).upper
        if self.two_sided and counted.futility:
            return list(map(float, upper + harm_table(counted.bounds).crossings(0.0)[0]))
        return [float(chance) * (1 + self.two_sided) for chance in upper]

    def final_bound_at(self, held: int, information: Numbers) -> Numbers:
        """Return the final bound of a trial that ends at this information, after only its first `held` looks.

        The bound spends all the alpha that those looks have left.
        """
        if self.keeps_final_bound or not self.looks:
            return np.full(np.shape(information), self.bounds.efficacy[-1])
        if not held:
            return np.full(np.shape(information), -special.ndtri(self.alpha))
        curve = _final_bound_curve(self.for_alpha().bounds, self.alpha, held)
        return curve(np.clip(np.sqrt(np.maximum(information - self.fractions[held - 1], 0)), *curve.domain))


@lru_cache(maxsize=128)
def _final_bound_curve(bounds: Bounds, alpha: float, held: int) -> Chebyshev:
    """Interpolate the final bound in the square root of the information that is added after the last look held."""
    last, following = bounds.fractions[held - 1 : held + 1]
    ends = np.sqrt([min(_NEAREST, (following - last) / 2), following - last])
    roots = ends[0] + (ends[1] - ends[0]) * (np.polynomial.chebyshev.chebpts2(7) + 1) / 2

    def bound_at(information: float) -> float:
        fractions = (*(t / information for t in bounds.fractions[:held]), 1.0)
        return final_bound(replace(bounds, fractions=fractions, futility=bounds.futility[:held]), alpha)

    with inside("interim"):
        return Chebyshev.fit(roots, [bound_at(last + root**2) for root in roots], len(roots) - 1, ends)
