"""The fields that are seldom changed: the test, the names for reports, and the options."""

from typing import Any

from assurance.basics import text
from assurance.study.model import Enumeration, Labels
from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.priors import written


def test_fields(study: Study) -> dict[str, Any]:
    return {
        "test": study.test[0],
        "more_tests": [name for name in dict.fromkeys(study.test) if name != study.test[0]],
        "power_method": study.power_method,
        **{f"enumeration.{key}": x if isinstance(x, str) else text.exact(x) for key, x in study.enumeration},
    }


def tests_of(draft: Draft) -> list[str]:
    return list(dict.fromkeys([draft.fields["test"], *draft.fields["more_tests"]]))


def power_methods(draft: Draft) -> dict[str, str]:
    return draft.procedure.power_methods(
        draft.parameters, tests_of(draft), with_looks=bool(draft.fields["interim.count"])
    )


def power_method(draft: Draft) -> str:
    """Return the chosen power method, or the default while the parameters do not allow the chosen one."""
    offered = power_methods(draft)
    return draft.fields["power_method"] if draft.fields["power_method"] in offered else next(iter(offered))


def is_enumerated(draft: Draft) -> bool:
    return draft.procedure.enumerable and power_method(draft) == "exact"


def test_keys(draft: Draft) -> dict[str, Any]:
    data: dict[str, Any] = {"test": tests_of(draft), "power_method": power_method(draft)}
    if is_enumerated(draft):
        given = {
            key: draft.fields[f"enumeration.{key}"] if key == "zero_adjust" else draft.optional(f"enumeration.{key}")
            for key in Enumeration.model_fields
        }
        data["enumeration"] = {key: x for key, x in given.items() if x is not None}
    return data


def follow_test(draft: Draft, before: Draft) -> None:
    if power_method(before) == draft.fields["power_method"] != power_method(draft):
        old, new = (power_methods(one)[power_method(one)] for one in (before, draft))
        draft.notes["power_method"] = f"The power calculation is now “{new}”, since “{old}” does not apply."


def name_fields(study: Study) -> dict[str, Any]:
    return {"title": study.title, **{f"labels.{key}": name for key, name in study.labels}}


def name_keys(draft: Draft) -> dict[str, Any]:
    labels = {key: draft.fields[f"labels.{key}"].strip() for key in Labels.model_fields}
    return {"title": draft.fields["title"], "labels": labels}


def fields_of(study: Study) -> dict[str, Any]:
    return {"numerics": study.numerics, "points": written(study.points)}


def keys_of(draft: Draft) -> dict[str, Any]:
    return {
        "numerics": draft.fields["numerics"],
        "points": draft.optional("points") if draft.fields["numerics"] == "pass" and not draft.is_classical else None,
    }
