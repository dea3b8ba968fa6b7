"""States how several hypotheses are tested together, and what success needs, as an analysis plan would."""

from collections.abc import Iterable, Sequence

import numpy as np

from assurance.basics import text
from assurance.engine.supplements import comparisons as analysis
from assurance.engine.supplements.focus import Focus
from assurance.report.wording import phrases
from assurance.study import comparisons
from assurance.study.comparisons import Graph
from assurance.study.model import Comparisons, Fields

METHODS = {
    "none": "No adjustment",
    "bonferroni": "Bonferroni",
    "holm": "Holm",
    "hochberg": "Hochberg",
    "sequence": "Fixed sequence",
    "graph": "Graph",
    "dunnett": "Dunnett",
    "dunnett-step-down": "Step-down Dunnett",
}
_MOST_IN_A_PHRASE = 4


def keys_of(study: Fields) -> Comparisons:
    assert study.comparisons
    return study.comparisons


def method_label(keys: Comparisons) -> str:
    is_weighted = keys.method != "graph" and len(set(keys.weights or ())) > 1
    return METHODS[keys.method] + ", weighted" * is_weighted


def names(study: Fields) -> list[str]:
    """Return each hypothesis's name in quotation marks."""
    return [phrases.named(one.name) for one in comparisons.hypotheses(study)]


def level(alpha: float) -> str:
    return f"{text.number(100 * alpha, 4)}%"


def least_sets(keys: Comparisons) -> list[list[int]]:
    """Return the sets that give success, without those that only add to another."""
    sets = list(dict.fromkeys(map(frozenset, comparisons.winning_sets(keys))))
    return [sorted(one) for one in sets if not any(other < one for other in sets)]


def needs_any(keys: Comparisons) -> bool:
    return sorted(least_sets(keys)) == [[index] for index in range(keys.count)]


def needs_all(keys: Comparisons) -> bool:
    return least_sets(keys) == [list(range(keys.count))]


def _noun(keys: Comparisons) -> str:
    return "comparisons" if keys.arms and keys.endpoints else "treatment arms" if keys.arms else "endpoints"


def any_of(keys: Comparisons) -> str:
    return f"at least one of the {text.spelt(keys.count)} {_noun(keys)}"


def all_of(keys: Comparisons) -> str:
    return f"{'both' if keys.count == 2 else f'all {text.spelt(keys.count)}'} {_noun(keys)}"


def needed(study: Fields, *, in_full: bool = False) -> str:
    """Name the hypotheses that success needs, in a phrase that follows "a significant result for"."""
    keys, named = keys_of(study), names(study)
    if needs_any(keys) or needs_all(keys):
        return any_of(keys) if needs_any(keys) else all_of(keys)
    sets = least_sets(keys)
    if not in_full and sum(map(len, sets)) > _MOST_IN_A_PHRASE:
        which = "one of the sets" if len(sets) > 1 else "the set"
        return f"every comparison in {which} that the protocol text lists"
    starts = {1: "", 2: "both "}
    return ", or for ".join(starts.get(len(one), "all of ") + text.listed(named[at] for at in one) for one in sets)


def _alternatives(study: Fields) -> set[str]:
    return {study.alternative, *(endpoint.alternative for endpoint in keys_of(study).endpoints)}


def success(study: Fields, *, in_full: bool = False) -> str:
    """Say what counts as one trial's success, in a phrase that follows "the probability of"."""
    alternatives = _alternatives(study)
    result = "a significant benefit" if alternatives == {"two-sided"} else "a significant result"
    result = "a finding of equivalence" if alternatives == {"equivalence"} else result
    return f"{result} for {needed(study, in_full=in_full)}"


def overall_level(study: Fields, alpha: float) -> str:
    sides = {"two" if alternative == "two-sided" else "one" for alternative in _alternatives(study)}
    return (
        f"{text.stated_percent(alpha)} ({f'{min(sides)}-sided' if len(sides) == 1 else 'with the sides of each test'})"
    )


def _first_levels(named: Sequence[str], weights: Sequence[float], alpha: float) -> str:
    if len(set(weights)) == 1:
        return f"{level(alpha * weights[0])} for each"
    by_weight = {
        weight: [name for name, own in zip(named, weights, strict=True) if own == weight] for weight in weights
    }
    parts = (
        f"{level(alpha * weight) if weight else 'none'} for {'each of ' * (len(own) > 1 and weight > 0)}"
        + ("the others" if not weight and len(own) > 1 else text.listed(own))
        for weight, own in sorted(by_weight.items(), reverse=True)
    )
    return ", and ".join(parts) if len(by_weight) == 2 else "; ".join(parts)


def _arrows(named: Sequence[str], graph: Graph) -> Iterable[str]:
    for name, row in zip(named, graph.transitions, strict=True):
        to = [(other, part) for other, part in zip(named, row, strict=True) if part > 0]
        if len(to) > 1 and len({part for _, part in to}) == 1 and np.isclose(sum(row), 1):
            others = "all the others" if len(to) == len(named) - 1 > 2 else text.listed(other for other, _ in to)
            yield f"from {name} equally to {others}"
        elif to:
            shares = (f"{f'with weight {phrases.share(x)} ' * (x != 1)}to {other}" for other, x in to)
            yield f"from {name} {text.listed(shares)}"


def _graph(study: Fields, graph: Graph, alpha: float) -> list[str]:
    keys, named = keys_of(study), names(study)
    first = _first_levels(named, graph.weights, alpha)
    if keys.method == "sequence":
        return [
            f"The order is {', then '.join(named)}.",
            "Each is tested at the full level, and only if all before it have been rejected.",
        ]
    if not np.any(graph.transitions):
        return [f"The level is {first}, and none is passed on."]
    start = f"The initial level is {first}."
    if keys.method == "graph":
        return [
            start,
            f"Once a hypothesis is rejected, its level passes on: {'; '.join(_arrows(named, graph))}.",
            "The graph is then updated, and testing goes on until no more can be rejected.",
        ]
    is_equal = len(set(graph.weights)) == 1 or np.count_nonzero(graph.weights) == 1
    how = "equally among those that remain" if is_equal else "among those that remain in proportion to their weights"
    passes = "passes to the other" if keys.count == 2 else f"is shared {how}, until no more can be rejected"
    return [start, f"Once a hypothesis is rejected, its level {passes}."]


def _dunnett(focus: Focus) -> list[str]:
    keys = keys_of(focus.variant.study)
    if not focus.origin.sizes:
        return ["The nominal levels follow from the allocation."]
    trial = analysis.trial_of(focus)
    basis = f"for normal statistics with the correlation of {trial.between_arms:.3g} that the shared control gives"
    if keys.method == "dunnett":
        return [f"Each arm is tested at a nominal level of {level(trial.strategy.levels[0, 0])}, {basis}."]
    steps = text.listed(level(trial.strategy.levels[2**gone - 1, -1]) for gone in range(keys.count))
    return [
        f"From the smallest p-value up, the nominal levels are {steps}, {basis}.",
        "Testing stops at the first p-value that exceeds its level.",
    ]


def _testing(focus: Focus) -> list[str]:
    study, alpha = focus.variant.study, focus.variant.hypothesis.alpha
    keys, overall = keys_of(study), overall_level(study, alpha)
    subject = f"The {text.spelt(keys.count)} hypotheses will"
    if keys.method == "none":
        why = "None is needed, since success needs them all."
        why = why if needs_all(keys) else "The family-wise type I error is therefore not kept at that level."
        return [f"{subject} each be tested at {overall}, with no adjustment for multiplicity.", why]
    procedure = {
        "bonferroni": "by Bonferroni's method",
        "holm": "by Holm's step-down procedure (Holm 1979)",
        "hochberg": "by Hochberg's step-up procedure (Hochberg 1988)",
        "sequence": "in a fixed sequence",
        "graph": "by a graphical procedure (Bretz et al. 2009)",
        "dunnett": "by Dunnett's test (Dunnett 1955)",
        "dunnett-step-down": "by the step-down Dunnett test (Dunnett and Tamhane 1991)",
    }[keys.method]
    proviso = " if the statistics are not negatively correlated" * (keys.method == "hochberg")
    opening = f"{subject} be tested {procedure}, which keeps the family-wise type I error at {overall}{proviso}."
    if graph := comparisons.graph_of(keys):
        return [opening, *_graph(study, graph, alpha)]
    if keys.method in comparisons.DUNNETT:
        return [opening, *_dunnett(focus)]
    steps = text.listed(level(alpha / rank) for rank in range(1, keys.count + 1))
    return [
        opening,
        f"From the largest p-value down, the levels are {steps}.",
        "The first p-value that is at most its level rejects its hypothesis, and all those with smaller p-values.",
    ]


def strategy(focus: Focus) -> list[str]:
    study = focus.variant.study
    sentences = [*_testing(focus), f"The trial succeeds with {success(study, in_full=True)}."]
    if "two-sided" in _alternatives(study):
        sentences.append("Only benefit counts as a rejection, so a two-sided test has half of its level for that.")
    return sentences


def _between(given: float | tuple[tuple[float, ...], ...], named: Sequence[str]) -> str:
    if not isinstance(given, tuple):
        return phrases.stated(given)
    pairs = [(given[a][b], a, b) for b in range(len(named)) for a in range(b)]
    if len({value for value, _, _ in pairs}) == 1:
        return phrases.stated(pairs[0][0])
    stated = [
        f"{phrases.stated(x)} for {phrases.named(named[a])} with {phrases.named(named[b])}" for x, a, b in pairs if x
    ]
    return text.listed(stated + ["0 otherwise"] * (len(stated) < len(pairs)))


def correlations(focus: Focus) -> list[str]:
    """State the correlations that are assumed, between outcomes and between the priors of effects."""
    study, keys, sentences = focus.variant.study, keys_of(focus.variant.study), []
    endpoints = comparisons.endpoint_names(study)
    if keys.endpoints:
        sentences.append(
            "The correlation between a subject's outcomes on the endpoints, each signed so that benefit is positive, "
            f"is taken as {_between(keys.correlation, endpoints)}."
        )
    if analysis.uses_prior_correlation(focus.variant):
        whose, named = ("endpoints'", endpoints) if keys.endpoints else ("arms'", comparisons.arm_names(study))
        value = _between(keys.prior_correlation, named)
        how = "are independent" if value == "0" else f"have a correlation of {value} (Gaussian copula, for benefit)"
        sentences.append(f"The priors for the {whose} effects {how}.")
    return sentences
