"""A study's parameters as priors to compute with."""

from collections.abc import Iterator
from itertools import product

from assurance.basics.errors import inside
from assurance.priors import spec
from assurance.priors.belief import Belief, Cloud
from assurance.priors.distributions import Marginal, Points
from assurance.study.model import Fields
from assurance.study.series import Series


def restricted_priors(study: Fields) -> tuple[dict[str, Marginal], list[str]]:
    """Each single prior within its parameter's range, with warnings about them and about the joint table."""
    marginals, warnings = {}, []
    for name, given in study.parameters.items():
        if not isinstance(given, Series):
            parameter = study.declared.parameters[name]
            with inside(f"parameters.{name}"):
                marginals[name], notes = spec.restrict(given, parameter.range, parameter.phrase)
            warnings += notes
    if study.joint:
        warnings += spec.rescaling(study.joint.weights, "the joint prior")
    return marginals, warnings


def pass_points(study: Fields, continuous: int) -> int:
    return study.points or (50 if continuous <= 3 else 20)


def fixed_values(study: Fields) -> Iterator[dict[str, float]]:
    """Every combination of the parameters that are given as series."""
    series = {name: given for name in study.names if isinstance(given := study.parameters.get(name), Series)}
    return (dict(zip(series, values, strict=True)) for values in product(*series.values()))


def belief_of(study: Fields, priors: dict[str, Marginal], fixed: dict[str, float]) -> Belief:
    marginals = priors | {name: Marginal.of(Points.at(value)) for name, value in fixed.items()}
    joint, correlation = study.joint, study.correlation
    belief = Belief(
        {name: marginals[name] for name in study.declared.parameters if name in marginals},
        Cloud(joint.columns, spec.shares(joint.weights, joint.rows)) if joint else None,
        correlation.between if correlation else (),
        correlation.value if correlation else 0.0,
    )
    return belief.on_pass_grid(pass_points(study, belief.continuous_count)) if study.numerics == "pass" else belief
