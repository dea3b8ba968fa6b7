"""The fields for what to solve for, and for the target."""

from typing import Any

from assurance.basics import text
from assurance.study.series import Series, read_series
from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.priors import written


def as_percent(shares: Series | None) -> str:
    """Write 0.15 as 15%, wherever that reads back as the same number."""
    percent = " ".join(map(text.stated_percent, shares or ()))
    return percent if shares and not shares.written and read_series(percent) == shares else written(shares)


def fields_of(study: Study) -> dict[str, Any]:
    is_power = study.declared.fixed_only and study.solve_for == "assurance"
    return {"solve_for": "power" if is_power else study.solve_for, "target": as_percent(study.target) or "80%"}


def has_target(draft: Draft) -> bool:
    return draft.fields["solve_for"] in ("sample_size", "effect_size")


def keys_of(draft: Draft) -> dict[str, Any]:
    return {"solve_for": draft.fields["solve_for"], "target": draft.fields["target"] if has_target(draft) else None}
