"""Words for the parts of a study: its sizes, hypotheses and priors."""

import math

from assurance.basics import text
from assurance.basics.arrays import Row
from assurance.design.hypothesis import Hypothesis
from assurance.priors.distributions import Marginal
from assurance.priors.families import FAMILIES
from assurance.priors.spec import Custom, Mixture, Parametric, Prior
from assurance.study.model import Fields

_CRITERIA = {
    "assurance": "assurance",
    "assurance_favourable": "favourable assurance",
    "conditional_assurance": "conditional assurance",
}
_RELATIONS = {"two-sided": ("=", "≠"), "greater": ("≤", ">"), "less": ("≥", "<")}


def stated(value: float) -> str:
    """A value as the user gave it, with a true minus sign."""
    written = text.number(value, 7)
    return f"−{written[1:]}" if value < 0 else written


def computed(value: float) -> str:
    return stated(float(text.number(value, 4)))


def measure(study: Fields) -> str:
    """What the study reports and aims at."""
    if study.is_classical:
        return "power"
    return _CRITERIA[study.criterion]


def decimals(error: float | None) -> int:
    """As many as the error supports, and at most five."""
    return min(5, max(0, math.floor(-math.log10(2 * error)))) if error else 5


def chance(value: float, error: float | None = None) -> str:
    places = decimals(error)
    if places >= 2:
        return text.percent(value, min(1, places - 2))
    assert error
    return f"between {math.floor(100 * max(value - error, 0))}% and {math.ceil(100 * min(value + error, 1))}%"


def sample(study: Fields, row: Row) -> str:
    return study.sampling.describe(row)


def hypotheses(hypothesis: Hypothesis, notation: str) -> tuple[str, str]:
    """H0 and H1, in the given notation for the effect."""
    low, high = stated(hypothesis.boundaries[0]), stated(hypothesis.boundaries[-1])
    if hypothesis.needs_both:
        return f"{notation} ≤ {low} or {notation} ≥ {high}", f"{low} < {notation} < {high}"
    under_null, under_alternative = _RELATIONS[hypothesis.alternative]
    return f"{notation} {under_null} {low}", f"{notation} {under_alternative} {low}"


def analysis(hypothesis: Hypothesis, test: str) -> str:
    level = f"a significance level of {text.stated_percent(hypothesis.alpha)}"
    if hypothesis.needs_both:
        return f"two one-sided tests, each a {test}, at {level} each"
    return f"a {'two' if hypothesis.alternative == 'two-sided' else 'one'}-sided {test}, at {level}"


def prior(given: Prior | float) -> str:
    if isinstance(given, Parametric):
        return _parametric(given)
    if isinstance(given, Custom):
        if len(given.values) > 8:
            low, high = stated(given.values.min()), stated(given.values.max())
            return f"a discrete distribution on {len(given.values):,} values from {low} to {high}"
        values = f"the value{'s' * (len(given.values) > 1)} {text.listed(map(stated, given.values))}"
        if given.weights is None or len(given.values) == 1:
            return f"equal probability on {values}" if len(given.values) > 1 else f"all probability on {values}"
        return f"{values}, with probabilities {text.listed(map(computed, given.weights / given.weights.sum()))}"
    if isinstance(given, Mixture):
        shares = given.weights / given.weights.sum()
        parts = (
            f"{prior(part)} (weight {computed(share)})" for part, share in zip(given.components, shares, strict=True)
        )
        return f"a mixture of {text.listed(parts)}"
    return f"a point mass at {stated(given)}"


def _parametric(given: Parametric) -> str:
    family = FAMILIES[given.family]
    shown = [setting for setting in family.settings if given.settings[setting.key] != setting.default]
    link = {setting.key: f"{setting.words} {'= ' * setting.words[-1].isdigit()}" for setting in shown}
    settings = text.listed(f"{words}{stated(given.settings[key])}" for key, words in link.items())
    ends = [
        f"{side} at {stated(x)}" for side, x in (("below", given.lower), ("above", given.upper)) if math.isfinite(x)
    ]
    truncation = f", truncated {text.listed(ends)}" if ends else ""
    return f"{'an' if family.label[0] == 'i' else 'a'} {family.label} distribution with {settings}{truncation}"


def summary(marginal: Marginal) -> str:
    centre = "No mean; median" if marginal.mean is None else "Mean"
    return (
        f"{centre} {computed(marginal.centre)}, 95% interval {computed(marginal.ppf(0.025))} to "
        f"{computed(marginal.ppf(0.975))}"
    )
