"""The fields for what counts as success."""

from typing import Any

from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.priors import written


def fields_of(study: Study) -> dict[str, Any]:
    return {f"success.{key}": written(value) for key, value in study.success}


def has_several(draft: Draft) -> bool:
    return draft.fields["success.trials"].strip() not in ("", "1")


def is_set(draft: Draft) -> bool:
    return has_several(draft) or bool(draft.fields["success.estimate"].strip())


def keys_of(draft: Draft) -> dict[str, Any]:
    keys = ("estimate", "trials", *["needed"] * has_several(draft))
    return {"success": {key: draft.optional(f"success.{key}") for key in keys}}
