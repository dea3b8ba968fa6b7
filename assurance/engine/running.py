"""From a study to its result."""

import math
from collections.abc import Mapping
from typing import Any

from assurance.basics import limits
from assurance.engine import rows
from assurance.engine.integration.meter import CALL_COST, Meter, too_much_work
from assurance.engine.result import Result, Row
from assurance.engine.scenario import scenarios
from assurance.engine.solving import modes
from assurance.priors.distributions import Continuous
from assurance.study import beliefs, checks
from assurance.study.allocation import Allocation, allocations
from assurance.study.study import Study

_SOLVERS = {"sample_size": modes.for_size, "effect_size": modes.for_effect}


def run(study: Study | Mapping[str, Any]) -> Result:
    """Compute a study. Raises InputError if it is not valid."""
    return compute(study if isinstance(study, Study) else Study.from_dict(study), Meter())


def allocations_of(study: Study) -> list[Allocation]:
    return allocations(study.size, bool(study.declared.cluster_sizes))


def dropouts_of(study: Study) -> tuple[float | None, ...]:
    return study.dropout if study.dropout and not study.counts_events else (None,)


def compute(study: Study, meter: Meter) -> Result:
    meter.expected = expected_work(study)
    if meter.expected > limits.WORK:
        raise too_much_work()
    solve, sizes = _SOLVERS.get(study.solve_for, modes.at_sizes), allocations_of(study)
    count = math.prod(checks.series_lengths(study).values())
    found: list[Row] = []
    warnings = dict.fromkeys([*checks.unused_keys(study), *beliefs.restricted_priors(study)[1]])
    for scenario in scenarios(study, meter):
        block = []
        for allocation in sizes:
            for solved, row in solve(scenario, allocation):
                block.append(row)
                warnings |= dict.fromkeys([*rows.prior_warnings(solved), *rows.row_warnings(solved, row)])
                meter.done = (len(found) + len(block)) / count
        for dropout in dropouts_of(study):
            found += block if dropout is None else [row | rows.enrolment(row, dropout) for row in block]
    return Result(study, found, list(warnings))


def expected_work(study: Study) -> int:
    """A low estimate of the evaluations of power that a study needs."""
    belief = beliefs.belief_of(study, beliefs.restricted_priors(study)[0], {})
    nodes = (1, 100, 3000, 30_000, 40_000, 60_000, 100_000, 100_000)[belief.continuous_count]
    points = nodes * (len(belief.table.weights) if belief.table else 1)
    for marginal in belief.marginals.values():
        points *= sum(1 if isinstance(part, Continuous) else len(part.values) for _, part in marginal.parts)
    lengths = checks.series_lengths(study)
    steps = 4 * lengths.pop("target") + 8 if study.solve_for in _SOLVERS else 1
    lengths.pop("dropout")
    if study.power_method == "exact":
        points, steps = points + 10 * CALL_COST, steps * (8 if study.solve_for == "sample_size" else 1)
    points *= min(study.declared.tests_by_key[key].cost for key in study.test)
    return math.prod(lengths.values()) * steps * (points + CALL_COST)
