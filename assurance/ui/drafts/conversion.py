"""A study as a page's fields, and back."""

from typing import Any

from assurance.basics import text
from assurance.basics.errors import inside
from assurance.priors.families import FAMILIES
from assurance.procedures.declaration import Choice
from assurance.study.framing import implied_framing
from assurance.study.model import Enumeration
from assurance.study.study import Study, varied
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.grids import as_grid, read_grid
from assurance.ui.drafts.hypotheses import hypothesis_data, hypothesis_fields
from assurance.ui.drafts.priors import prior_data, prior_fields, written


def draft_of(study: Study) -> Draft:
    procedure, sampling = study.declared, study.sampling
    schemes = sampling.schemes_for(study.solve_for == "sample_size")
    fields: dict[str, Any] = {
        **{key: getattr(study, key) for key in ("title", "criterion", "numerics", "power_method")},
        **{key: written(getattr(study, key)) for key in ("alpha", "dropout", "relevant", "points")},
        **{f"size.{key}": written(study.size.get(key), declared.usual) for key, declared in sampling.keys.items()},
        **{f"enumeration.{key}": v if isinstance(v, str) else text.exact(v) for key, v in study.enumeration},
        **hypothesis_fields(study),
        "solve_for": "power" if procedure.fixed_only and study.solve_for == "assurance" else study.solve_for,
        "target": written(study.target, "0.8"),
        "test": study.test[0],
        "more_tests": [name for name in dict.fromkeys(study.test) if name != study.test[0]],
        "allocation": next(name for name, keys in schemes.items() if set(keys) == set(study.size) - {"max"}),
        "entry": "joint" if study.joint else "single",
        "joint.apart": [
            name
            for name in procedure.parameters
            if study.joint
            and name not in study.joint.columns
            and (name in study.names or isinstance(procedure.parameters[name].default, float))
        ],
        "correlation.between": list(study.correlation.between) if study.correlation else [],
        "correlation.value": text.exact(study.correlation.value) if study.correlation else "0.5",
    }
    if study.joint:
        fields["joint"] = as_grid(study.joint)
    for item in procedure.inputs:
        if isinstance(item, Choice):
            matching = (
                label for label, option in item.options.items() if {p.name for p in option} == _given_of(item, study)
            )
            fields[f"choice.{item.label}"] = next(matching, next(iter(item.options)))
    for name, parameter in procedure.parameters.items():
        if name in study.parameters or isinstance(parameter.default, float):
            fields |= prior_fields(f"parameters.{name}", parameter, study.parameters.get(name, parameter.default))  # type: ignore[arg-type]
    return Draft(procedure, fields)


def _given_of(choice: Choice, study: Study) -> set[str]:
    return {parameter.name for option in choice.options.values() for parameter in option} & set(study.names)


def correlatable(draft: Draft) -> list[str]:
    if draft.is_classical:
        return []
    singles = (name for name in draft.parameters if name not in draft.in_table)
    return [name for name in singles if draft.fields.get(f"parameters.{name}.family") in FAMILIES]


def _prior_keys(draft: Draft) -> dict[str, Any]:
    data: dict[str, Any] = {"parameters": {}}
    for name, parameter in draft.parameters.items():
        if name not in draft.in_table:
            with inside(f"parameters.{name}"):
                data["parameters"][name] = prior_data(
                    draft, f"parameters.{name}", parameter, "fixed" if draft.is_classical else None
                )
    if draft.in_table:
        draft.require_upload_read("joint", "joint")
        with inside("joint"):
            data["joint"] = vars(read_grid(draft.fields["joint"], draft.in_table, draft.wanted))
    pair = [name for name in draft.fields["correlation.between"] if name in correlatable(draft)]
    if len(pair) == 2:
        data["correlation"] = {"between": pair, "value": draft.number("correlation.value")}
    return data


def study_of(draft: Draft) -> Study:
    """From the fields that are on view. Raises InputError with the path of the field at fault."""
    fields, procedure, solve_for = draft.fields, draft.procedure, draft.fields["solve_for"]
    schemes = draft.sampling.schemes_for(solve_for == "sample_size")
    size = {key: fields[f"size.{key}"] for key in schemes.get(fields["allocation"], next(iter(schemes.values())))}
    if solve_for == "sample_size":
        size["max"] = draft.optional("size.max")
    data = {
        "title": fields["title"],
        "procedure": procedure.key,
        "solve_for": solve_for,
        "target": fields["target"] if solve_for in ("sample_size", "effect_size") else None,
        "test": list(dict.fromkeys([fields["test"], *fields["more_tests"]])),
        **hypothesis_data(draft),
        "alpha": fields["alpha"],
        "size": size,
        **_prior_keys(draft),
        "dropout": (fields["dropout"].strip() or None) if draft.sampling.enrolment_columns else None,
        "power_method": fields["power_method"],
        "numerics": fields["numerics"],
        "points": draft.optional("points") if fields["numerics"] == "pass" else None,
    }
    if procedure.enumerable:
        numbers = {
            key: draft.optional(f"enumeration.{key}") for key in Enumeration.model_fields if key != "zero_adjust"
        }
        data["enumeration"] = {key: x for key, x in numbers.items() if x is not None} | {
            "zero_adjust": fields["enumeration.zero_adjust"]
        }
    if not draft.is_classical and fields["hypothesis"] != "equivalence":
        data["relevant"] = draft.optional("relevant")
        data["criterion"] = fields["criterion"]
    return _without_implied_names(Study.from_dict(data))


def _without_implied_names(study: Study) -> Study:
    """The hypothesis and direction are saved only where the null and alternative do not already say them."""
    bare = varied(study, hypothesis=None, higher=None)
    if implied_framing(bare).higher != study.higher:
        bare = varied(bare, higher=study.higher)
    return bare if implied_framing(bare).aim == study.hypothesis else varied(bare, hypothesis=study.hypothesis)
