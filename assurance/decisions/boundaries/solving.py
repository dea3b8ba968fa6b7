"""Derive a design's bounds from its stopping rules (Jennison and Turnbull 2000, chapters 2, 7 and 19)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from assurance.basics.errors import InputError
from assurance.decisions.boundaries.bounds import Bounds
from assurance.decisions.boundaries.recursion import FARTHEST, FINE, Running, stopping
from assurance.decisions.boundaries.roots import falling_root
from assurance.decisions.boundaries.rules import HAYBITTLE_PETO_BOUND, RULES, Rule, Side, check_rule

ByLook = tuple[float, ...]

_NOTHING = 1e-120
"""A look that may spend less error than this gets no bound."""
_LEAST_FINAL_SHARE = 1e-7


@lru_cache(maxsize=512)
def solve_bounds(
    fractions: ByLook,
    alpha: float,
    two_sided: bool,
    efficacy: Rule,
    futility: Rule | None = None,
    binding: bool = False,
) -> Bounds:
    """Return the bounds that the rules give. `fractions` must end in 1, and `alpha` is the level of one tail.

    A futility bound on the observed effect depends on the test and the size, so the caller must first convert it to the
    rule `z`. A two-sided plan with futility has the bounds of the one-sided plan for benefit.
    """
    looks = fractions[:-1]
    check_rule(efficacy, "efficacy", len(looks))
    no_futility = (-math.inf,) * len(looks)
    if futility is None:
        return Bounds(fractions, _efficacy(fractions, alpha, two_sided, efficacy, no_futility), no_futility, two_sided)

    _check_futility(futility, len(looks), binding)
    if RULES[futility.rule].spending:
        upper = _efficacy(fractions, alpha, False, efficacy, no_futility)
        lower = _futility_by_spending(fractions, upper, futility)
    else:
        lower = _futility_as_given(looks, alpha, futility)
        upper = _efficacy(fractions, alpha, False, efficacy, lower if binding else no_futility)
    for look, (low, high) in enumerate(zip(lower, upper, strict=False), start=1):
        if low >= high:
            raise InputError(
                _field("futility", futility),
                f"At look {look} the futility bound (z = {low:.3f}) is not below the efficacy bound (z = {high:.3f}), "
                "so no trial could go on. Make the futility rule less strict there.",
            )
    return Bounds(fractions, upper, lower, two_sided)


def _check_futility(rule: Rule, looks: int, binding: bool) -> None:
    check_rule(rule, "futility", looks)
    if binding and not RULES[rule.rule].can_bind:
        raise InputError(
            "binding",
            "Futility by spending is always non-binding here. Turn binding off, or give the futility bounds as "
            "z values, conditional or predictive power, or observed effects.",
        )


def _field(side: Side, rule: Rule) -> str:
    return f"{side}.{RULES[rule.rule].setting or 'rule'}"


def _futility_as_given(looks: ByLook, alpha: float, rule: Rule) -> ByLook:
    def from_conditional_power(t: float, power: float) -> float:
        return math.sqrt(t) * float(ndtri(power) * math.sqrt(1 - t) - ndtri(alpha))

    def from_predictive_power(t: float, power: float) -> float:
        return float(ndtri(power) * math.sqrt(1 - t) - ndtri(alpha) * math.sqrt(t))

    ways = {"conditional-power": from_conditional_power, "predictive-power": from_predictive_power}
    to_z = ways.get(rule.rule, lambda _, z: float(z))
    pairs = zip(looks, rule.values or (), strict=True)
    return tuple(-math.inf if value is None else to_z(t, value) for t, value in pairs)


def _portions(rule: Rule, side: Side, error: float, fractions: ByLook) -> list[float]:
    """Return the error that a spending rule spends at each analysis (not cumulatively)."""
    kind = RULES[rule.rule]
    assert kind.spending is not None
    spent = kind.spending(error, fractions[:-1], getattr(rule, kind.setting) if kind.setting else None)
    portions = [later - earlier for earlier, later in pairwise((0.0, *spent, error))]
    if portions[-1] < _LEAST_FINAL_SHARE * error:
        name = "alpha" if side == "efficacy" else "beta"
        raise InputError(_field(side, rule), f"This rule leaves no {name} for the final analysis. Spend less early on.")
    return portions


@lru_cache(maxsize=128)
def _efficacy(fractions: ByLook, alpha: float, two_sided: bool, rule: Rule, futility: ByLook) -> ByLook:
    """Return the rule's efficacy bounds, which spend alpha if the given futility bounds are obeyed.

    Bounds that the rule `z` states are returned as they are, whatever they spend.
    """
    if rule.rule == "z":
        return tuple(math.inf if value is None else float(value) for value in rule.values or ())
    if rule.delta is not None:
        return _wang_tsiatis(fractions, alpha, two_sided, rule.delta, futility)
    if RULES[rule.rule].spending:
        return _efficacy_by_spending(fractions, _portions(rule, "efficacy", alpha, fractions), two_sided, futility)
    early = {"haybittle-peto": HAYBITTLE_PETO_BOUND, "none": math.inf}[rule.rule]
    return _with_final_bound(fractions, alpha, two_sided, (early,) * len(futility), futility)


def _cannot_spend_alpha() -> InputError:
    return InputError(
        "futility.values",
        "These binding futility bounds stop so many trials that alpha cannot be spent. "
        "Lower them, or turn binding off.",
    )


def _probit(chance: float) -> float:
    return float(ndtri(min(chance, 1.0)))


def _advance(running: Running, fractions: ByLook, k: int, low: float, high: float) -> Running:
    """Return the trials that continue past look k.

    The nodes extend right up to a distant bound, because trials near it are the ones that reach a distant next bound.
    """
    if low == -math.inf and high == math.inf:
        return running
    low = max(low, -_reach(low))
    high = max(low, min(high, _reach(high)))
    nodes = FINE.nodes(high - low, running.fraction, fractions[k], fractions[k + 1])
    return running.advance(fractions[k], low, high, nodes)


def _reach(bound: float) -> float:
    return min(abs(bound), FARTHEST) if math.isfinite(bound) else FINE.reach


def _bound_above(running: Running, fraction: float, chance: float) -> float:
    """Return the bound that Z exceeds at `fraction` with probability `chance`.

    The bound is inf if that probability is negligible, and -inf if too few trials are still running.
    """
    if chance < _NOTHING:
        return math.inf
    if chance >= running.masses.sum():
        return -math.inf
    target = _probit(chance)
    return falling_root(lambda bound: _probit(running.above(fraction, bound)[0]) - target, -target)


def _bound_below(running: Running, fraction: float, chance: float) -> float:
    return -_bound_above(Running(running.fraction, -running.values, running.masses), fraction, chance)


def _efficacy_by_spending(fractions: ByLook, portions: Sequence[float], two_sided: bool, futility: ByLook) -> ByLook:
    running, bounds = Running.at_start(), []
    for k, portion in enumerate(portions):
        bound = _bound_above(running, fractions[k], portion)
        if bound == -math.inf:
            raise _cannot_spend_alpha()
        bounds.append(bound)
        if k < len(futility):
            running = _advance(running, fractions, k, -bound if two_sided else futility[k], bound)
    return tuple(bounds)


def _with_final_bound(fractions: ByLook, alpha: float, two_sided: bool, early: ByLook, futility: ByLook) -> ByLook:
    """Append the final bound, which spends the alpha that the `early` bounds leave."""
    running, left = Running.at_start(), alpha
    for k, bound in enumerate(early):
        left -= running.above(fractions[k], bound)[0]
        running = _advance(running, fractions, k, -bound if two_sided else futility[k], bound)
    if left < _LEAST_FINAL_SHARE * alpha:
        raise InputError(
            "efficacy.rule",
            f"The interim bounds of this rule spend {alpha - left:.2g} in one tail, and there is only {alpha:.2g} to "
            "spend. Choose a spending rule, or fewer looks.",
        )
    final = _bound_above(running, 1.0, left)
    if final == -math.inf:
        raise _cannot_spend_alpha()
    return (*early, final)


def final_bound(early: Bounds, alpha: float) -> float:
    """Return the final bound that spends what one tail's `alpha` has left after the interim bounds of `early`."""
    looks, two_sided = len(early.futility), early.two_sided and max(early.futility, default=0) == -math.inf
    return _with_final_bound(early.fractions, alpha, two_sided, early.efficacy[:looks], early.futility)[-1]


def _wang_tsiatis(fractions: ByLook, alpha: float, two_sided: bool, delta: float, futility: ByLook) -> ByLook:
    shape = np.array(fractions) ** (delta - 0.5)
    shape /= shape.min()

    def excess(scale: float) -> float:
        if two_sided and scale <= 0:
            return math.inf
        upper = tuple(scale * shape)
        bounds = Bounds(fractions, upper, tuple(map(min, futility, upper)), two_sided)
        return _probit(stopping(bounds, np.zeros(len(fractions))).upper.sum()) - _probit(alpha)

    return tuple((falling_root(excess, -_probit(alpha)) * shape).tolist())


def _futility_by_spending(fractions: ByLook, efficacy: ByLook, rule: Rule) -> ByLook:
    """Return the futility bounds that spend beta at the drift for which the design has power 1 - beta."""
    assert rule.beta is not None
    beta = rule.beta
    portions = _portions(rule, "futility", beta, fractions)

    def spend(drift: float) -> tuple[ByLook, float]:
        """Return the futility bounds at this drift, and the probability that the trial then fails."""
        running, bounds, failing = Running.at_start(), [], 0.0
        for k, fraction in enumerate(fractions[:-1]):
            mean = drift * math.sqrt(fraction)
            high = efficacy[k] - mean
            low = min(_bound_below(running, fraction, portions[k]), high)
            bounds.append(low + mean)
            failing += running.below(fraction, low)[0]
            running = _advance(running, fractions, k, low, min(high, FINE.reach))
        return tuple(bounds), failing + running.below(1.0, efficacy[-1] - drift)[0]

    drift = falling_root(lambda drift: _probit(spend(drift)[1]) - _probit(beta), efficacy[-1] - _probit(beta))
    return spend(drift)[0]
