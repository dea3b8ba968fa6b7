"""From a study to its result."""

from collections.abc import Mapping
from typing import Any

from assurance.basics import limits
from assurance.basics.arrays import Row
from assurance.engine import cautions
from assurance.engine.integration.meter import Meter, too_much_work
from assurance.engine.result import Origin, Result
from assurance.engine.scenario import scenario_of
from assurance.engine.solving import modes
from assurance.sampling.sampling import Allocation
from assurance.study import checks
from assurance.study.study import Study, resolved

_SOLVERS = {"sample_size": modes.for_size, "effect_size": modes.for_effect}


def run(study: Study | Mapping[str, Any]) -> Result:
    """Compute a study. Raises InputError if it is not valid."""
    return compute(study if isinstance(study, Study) else Study.from_dict(study), Meter())


def open_allocation(study: Study, allocation: Allocation) -> Allocation:
    """The allocation with the size that a curve runs over left free."""
    return allocation if study.solve_for == "sample_size" else study.sampling.along_curve(study.size, allocation)


def compute(study: Study, meter: Meter) -> Result:
    plan, solve = resolved(study), _SOLVERS.get(study.solve_for, modes.at_sizes)
    meter.expected = plan.work
    if plan.work > limits.WORK:
        raise too_much_work()
    rows: list[Row] = []
    origins: list[Origin] = []
    curves: dict[tuple[int, Allocation], int] = {}
    warnings = dict.fromkeys([*checks.unused_keys(study), *plan.warnings])
    for position, setting in enumerate(plan.settings):
        scenario, block = scenario_of(study, setting, meter), []
        for allocation in plan.allocations:
            curve = curves.setdefault((position, open_allocation(study, allocation)), len(curves))
            for solved in solve(scenario, allocation):
                sizes = solved.model.sizes if solved.model else None
                block.append((solved.row, Origin(setting, allocation, sizes, curve, solved.by_sobol)))
                warnings |= dict.fromkeys(cautions.prior_warnings(solved.scenario))
                warnings |= dict.fromkeys(cautions.row_warnings(solved.model, solved.row) if solved.model else ())
                meter.done = (len(rows) + len(block)) / plan.row_count
        for dropout in plan.dropouts:
            rows += [_with_enrolment(study, row, origin.allocation, dropout) for row, origin in block]
            origins += [origin for _, origin in block]
    return Result(study, rows, list(warnings), origins)


def _with_enrolment(study: Study, row: Row, allocation: Allocation, dropout: float | None) -> Row:
    return row if dropout is None else row | {"dropout": dropout} | study.sampling.enrolment(row, allocation, dropout)
