"""What to solve for, and the target."""

from typing import Any

from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.priors import written


def fields_of(study: Study) -> dict[str, Any]:
    is_power = study.declared.fixed_only and study.solve_for == "assurance"
    return {"solve_for": "power" if is_power else study.solve_for, "target": written(study.target, "0.8")}


def has_target(draft: Draft) -> bool:
    return draft.fields["solve_for"] in ("sample_size", "effect_size")


def keys_of(draft: Draft) -> dict[str, Any]:
    return {"solve_for": draft.fields["solve_for"], "target": draft.fields["target"] if has_target(draft) else None}
