"""What a study's `comparisons` mean: its hypotheses by name, the sets that succeed, and the strategy's graph."""

from typing import NamedTuple

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.decisions import multiplicity
from assurance.decisions.multiplicity import Strategy
from assurance.study.model import Comparisons, Fields

WEIGHTED = ("bonferroni", "holm", "graph")
DUNNETT = ("dunnett", "dunnett-step-down")
FIRST_ENDPOINT = "Primary endpoint"


class Named(NamedTuple):
    """One hypothesis: an arm against control on an endpoint. Both are counted from 0, which is the study's own."""

    arm: int
    endpoint: int
    name: str


class Graph(NamedTuple):
    weights: list[float]
    transitions: list[list[float]]


def arm_names(study: Fields) -> list[str]:
    assert study.comparisons
    return [text.capital(study.groups.treatment), *(arm.name for arm in study.comparisons.arms)]


def endpoint_names(study: Fields) -> list[str]:
    assert study.comparisons
    return [study.labels.endpoint or FIRST_ENDPOINT, *(endpoint.name for endpoint in study.comparisons.endpoints)]


def hypotheses(study: Fields) -> list[Named]:
    """List the hypotheses in their order, each named by whatever sets it apart: its arm, its endpoint, or both."""
    arms, endpoints = arm_names(study), endpoint_names(study)
    return [
        Named(arm, endpoint, ": ".join([arms[arm]] * (len(arms) > 1) + [endpoints[endpoint]] * (len(endpoints) > 1)))
        for endpoint in range(len(endpoints))
        for arm in range(len(arms))
    ]


def winning_sets(keys: Comparisons) -> list[list[int]]:
    """Return the sets of hypotheses, counted from 0, of which success needs one to be rejected whole."""
    if isinstance(keys.needs, tuple):
        return [sorted({number - 1 for number in one}) for one in keys.needs]
    return [[h] for h in range(keys.count)] if keys.needs == "any" else [list(range(keys.count))]


def as_matrix(correlation: float | tuple[tuple[float, ...], ...], size: int) -> Array:
    if isinstance(correlation, tuple):
        return np.array(correlation)
    return np.where(np.eye(size, dtype=bool), 1.0, correlation)


def effects_with_priors(keys: Comparisons) -> int:
    """Return the order of `prior_correlation`. It is between the endpoints, or with one endpoint between the arms."""
    return keys.endpoint_count if keys.endpoints else keys.arm_count


def graph_of(keys: Comparisons) -> Graph | None:
    """Return the method as a graph, or None if it is not one."""
    count = keys.count
    weights = list(keys.weights or [1 / count] * count)
    if keys.method == "sequence":
        return Graph(np.eye(count)[0].tolist(), np.eye(count, k=1).tolist())
    if keys.method == "holm":
        return Graph(weights, multiplicity.holm_transitions(weights))
    if keys.method in WEIGHTED:
        return Graph(weights, [list(row) for row in keys.transitions or [[0.0] * count] * count])
    return None


def strategy_of(study: Fields, alpha: float, between_arms: float) -> Strategy:
    """Return the study's strategy. `between_arms` is the correlation of two arms' statistics on one endpoint."""
    keys = study.comparisons
    assert keys
    if graph := graph_of(keys):
        levels = [alpha * weight for weight in graph.weights]
        passes_on = np.any(graph.transitions)
        return multiplicity.graph(levels, graph.transitions) if passes_on else multiplicity.single_step(levels)
    if keys.method in DUNNETT:
        sides, steps_down = 1 + (study.alternative == "two-sided"), keys.method == "dunnett-step-down"
        return multiplicity.dunnett(alpha, keys.count, between_arms, sides=sides, steps_down=steps_down)
    if keys.method == "hochberg":
        return multiplicity.hochberg(alpha, keys.count)
    return multiplicity.single_step([alpha] * keys.count)
