"""Why no size reaches a target."""

from assurance.basics import text
from assurance.engine.criteria import aimed_at
from assurance.engine.scenario import Scenario
from assurance.engine.solving.search import Search
from assurance.engine.trial_model import TrialModel
from assurance.sampling.sampling import Allocation


def why_unreachable(scenario: Scenario, allocation: Allocation, search: Search, target: float) -> str:
    if scenario.study.criterion != "conditional_assurance" and scenario.ceiling < target:
        return _above_the_ceiling(scenario)
    free, best = search.best
    if allocation.held and aimed_at(TrialModel(scenario, allocation.sizes(10**12)))(scenario.tolerance).value < target:
        return (
            f"The {allocation.held} is too small: the most that any size of the other group gives is "
            f"about {text.percent(best)}."
        )
    limit, at = allocation.searched(search.high), "there" if free == search.high else "below it"
    return f"The search stopped at its limit of {limit:,}; the most reached {at} is {text.percent(best)}."


def _above_the_ceiling(scenario: Scenario) -> str:
    hypothesis, effect = scenario.hypothesis, scenario.effect(scenario.centres)
    ceiling = f"the ceiling, the prior probability that H1 holds, is {text.percent(scenario.ceiling)}"
    if hypothesis.holds(effect):
        return f"No size is enough: {ceiling}, which is below the target."
    where = "lies outside the equivalence bounds" if hypothesis.needs_both else "points the wrong way"
    if any(abs(effect - null) <= 1e-12 * abs(null) for null in hypothesis.boundaries):
        where = "lies on the null"
    cause = f"No size is enough: the effect ({text.number(effect)}) {where}"
    return f"{cause}, and {ceiling}." if scenario.study.has_priors else f"{cause}, so H1 does not hold."
