"""The fields for a trial that is under way."""

from typing import Any

from assurance.study.decision_checks import counted_parameters
from assurance.study.decisions import FORMS, Observed
from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.priors import written

_BY_GROUP = ("responders", "sizes")


def fields_of(study: Study) -> dict[str, Any]:
    seen = study.observed or Observed()
    fields = {f"observed.{key}": written(value) for key, value in seen if key not in _BY_GROUP}
    for key in _BY_GROUP:
        fields |= {f"observed.{key}.{group}": str(count) for group, count in enumerate(getattr(seen, key) or ())}
    return fields | {"observed.form": seen.form or "", "observed.look": str(seen.look or 1)}


def group_count(draft: Draft) -> int:
    """The groups whose responders can be counted."""
    return len(counted_parameters(draft.procedure, draft.sampling))


def _names(draft: Draft, key: str) -> list[str]:
    return (
        [f"observed.{key}.{group}" for group in range(group_count(draft))] if key in _BY_GROUP else [f"observed.{key}"]
    )


def is_waiting(draft: Draft) -> bool:
    """A way of giving the data has been chosen, but some of its fields are still blank."""
    needed = FORMS[draft.fields["observed.form"]][0] if draft.fields["observed.form"] else ()
    return any(not draft.fields.get(name, "").strip() for key in needed for name in _names(draft, key))


def keys_of(draft: Draft) -> dict[str, Any]:
    if not draft.fields["observed.form"] or is_waiting(draft):
        return {}
    needed, optional = FORMS[draft.fields["observed.form"]]
    read = {key: [draft.optional(name, f"observed.{key}") for name in _names(draft, key)] for key in needed + optional}
    return {"observed": {key: values if key in _BY_GROUP else values[0] for key, values in read.items()}}
