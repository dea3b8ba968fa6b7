"""The fields for a trial that is under way."""

from typing import Any

from assurance.study.decision_checks import counted_parameters
from assurance.study.decisions import FORMS, Observed
from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.priors import written

FORM, PASSED, LOOK_OF_DATA = "observed.form", "observed.look", "observed.look_of_data"
BLINDED_FORMS = ("look", "progress")
_REMOVED_FORM = "observed.form.previous"
_BY_GROUP = ("responders", "sizes")
_INTERVAL = ("observed.low", "observed.high")


def fields_of(study: Study) -> dict[str, Any]:
    seen = study.observed or Observed()
    fields = {f"observed.{key}": written(value) for key, value in seen if key not in _BY_GROUP}
    for key in _BY_GROUP:
        fields |= {f"observed.{key}.{group}": str(count) for group, count in enumerate(getattr(seen, key) or ())}
    return fields | {
        FORM: (seen.form or "").removesuffix("-alone"),
        PASSED: str(seen.look or 1) if seen.form == "look" or not seen.form else "1",
        LOOK_OF_DATA: "" if seen.form == "look" else written(seen.look),
    }


def group_count(draft: Draft) -> int:
    """Return the number of groups whose responders can be counted."""
    return len(counted_parameters(draft.procedure, draft.sampling))


def add(draft: Draft) -> None:
    """Ask for the usual results. A trial under way has its size, so the page turns to its chance of success."""
    draft.put(FORM, draft.fields.pop(_REMOVED_FORM, "") or ("counts" if group_count(draft) else "estimate"))
    if draft.is_solving:
        draft.put("solve_for", "assurance")


def remove(draft: Draft) -> None:
    draft.fields[_REMOVED_FORM] = draft.fields[FORM]
    draft.put(FORM, "")


def _names(draft: Draft, key: str) -> list[str]:
    if key in _BY_GROUP:
        return [f"observed.{key}.{group}" for group in range(group_count(draft))]
    return [LOOK_OF_DATA if key == "look" and draft.fields[FORM] != "look" else f"observed.{key}"]


def _form(draft: Draft) -> str:
    """Return the key in FORMS of what is being entered. An estimate is one choice, with or without its interval."""
    form: str = draft.fields[FORM]
    is_alone = form == "estimate" and not any(draft.fields[name].strip() for name in _INTERVAL)
    return "estimate-alone" if is_alone else form


def is_waiting(draft: Draft) -> bool:
    """Say whether a way of giving the data has been chosen, but some of its fields are still blank."""
    needed = FORMS[_form(draft)][0] if draft.fields[FORM] else ()
    return any(not draft.fields.get(name, "").strip() for key in needed for name in _names(draft, key))


def keys_of(draft: Draft) -> dict[str, Any]:
    if not draft.fields[FORM] or is_waiting(draft):
        return {}
    needed, optional = FORMS[_form(draft)]
    read = {key: [draft.optional(name, f"observed.{key}") for name in _names(draft, key)] for key in needed + optional}
    return {"observed": {key: values if key in _BY_GROUP else values[0] for key, values in read.items()}}
