"""Why no size reaches a target."""

from collections.abc import Mapping

from assurance.basics import text
from assurance.engine.model.criteria import ceiling_words, criterion_of
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant
from assurance.engine.solving.search import Search
from assurance.sampling.sampling import Allocation


def why_unreachable(
    variant: Variant, allocation: Allocation, search: Search, target: float, clashes: Mapping[int, str]
) -> str:
    """`clashes` says why the study is impossible at some of the free sizes that were tried."""
    free, best = search.best
    if variant.study.criterion != "conditional_assurance" and variant.limit < target:
        if variant.success_hypothesis.nulls == variant.hypothesis.nulls or best < variant.limit + 0.001:
            return _above_the_ceiling(variant)
        return _past_the_peak(variant, allocation, search)
    if clashes:
        sizes = f"{variant.study.sampling.brief(allocation.sizes(min(clashes)))} {variant.study.sampling.unit}"
        return f"The most reached is {text.percent(best)}. The plan fails with {sizes} or more. {clashes[min(clashes)]}"
    if (
        allocation.held
        and criterion_of(TrialModel(variant, allocation.sizes(10**12)))(variant.tolerance).value < target
    ):
        return (
            f"The {allocation.held} is too small: the most that any size of the other gives is "
            f"about {text.percent(best)}."
        )
    limit, at = allocation.searched(search.high), "there" if free == search.high else "below it"
    cause = variant.study.sampling.why_no_more(variant.centres) if search.high < allocation.largest else ""
    stopped = f"The search stopped at its limit of {limit:,}; the most reached {at} is {text.percent(best)}."
    return f"{stopped} {cause}".strip()


def _past_the_peak(variant: Variant, allocation: Allocation, search: Search) -> str:
    free, best = search.summit()
    sampling = variant.study.sampling
    return (
        f"No size is enough: the most is {text.percent(best)}, with about {sampling.brief(allocation.sizes(free))} "
        f"{sampling.unit}. A larger trial's estimate is less likely to pass the threshold by luck, and the chance "
        f"falls to {text.percent(variant.limit)}."
    )


def _above_the_ceiling(variant: Variant) -> str:
    hypothesis, effect = variant.success_hypothesis, variant.effect(variant.centres)
    ceiling = f"the ceiling, the prior probability {ceiling_words(variant)}, is {text.percent(variant.ceiling)}"
    if variant.study.has_priors and variant.limit - variant.ceiling >= 0.0005:
        meaning = f"the prior probability {ceiling_words(variant)} with the false positives on the null"
        ceiling = f"the ceiling, {meaning}, is {text.percent(variant.limit)}"
    if hypothesis.holds(effect):
        return f"No size is enough: {ceiling}, which is below the target."
    shown = text.number(effect).replace("-", "−")
    where = "lies outside the equivalence bounds" if hypothesis.needs_both else "points the wrong way"
    if hypothesis.is_on_boundary(effect):
        where = "lies on the null"
    if hypothesis.nulls != variant.hypothesis.nulls:
        short = f"No size is enough: the effect ({shown}) is not beyond the threshold for the estimate"
        return f"{short}, and {ceiling}." if variant.study.has_priors else f"{short}."
    cause = f"No size is enough: the effect ({shown}) {where}"
    return f"{cause}, and {ceiling}." if variant.study.has_priors else f"{cause}, so H1 does not hold."
