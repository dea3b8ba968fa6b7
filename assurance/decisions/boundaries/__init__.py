"""This internal package finds the bounds of a group-sequential design and the probability of crossing them."""

from assurance.decisions.boundaries.bounds import Bounds, Stops
from assurance.decisions.boundaries.recursion import FINE, ROUGH, Accuracy, stopping
from assurance.decisions.boundaries.rules import RULES, Rule, RuleKind, Side, check_looks, check_rule, rules_for
from assurance.decisions.boundaries.solving import final_bound, solve_bounds
from assurance.decisions.boundaries.table import StoppingTable, harm_table, stopping_table
from assurance.decisions.boundaries.under_way import later_success_at_drift

__all__ = [
    "FINE",
    "ROUGH",
    "RULES",
    "Accuracy",
    "Bounds",
    "Rule",
    "RuleKind",
    "Side",
    "StoppingTable",
    "Stops",
    "check_looks",
    "check_rule",
    "final_bound",
    "harm_table",
    "later_success_at_drift",
    "rules_for",
    "solve_bounds",
    "stopping",
    "stopping_table",
]
