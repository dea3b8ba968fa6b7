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
    """The field holds "assurance" for the chance of success at a size, which with fixed values is power."""
    solve_for = "assurance" if study.solve_for == "power" else study.solve_for
    return {"solve_for": solve_for, "target": as_percent(study.target) or "80%"}


def has_target(draft: Draft) -> bool:
    return draft.fields["solve_for"] in ("sample_size", "effect_size")


def keys_of(draft: Draft) -> dict[str, Any]:
    is_power = draft.is_classical and draft.fields["solve_for"] == "assurance"
    return {
        "solve_for": "power" if is_power else draft.fields["solve_for"],
        "target": draft.fields["target"] if has_target(draft) else None,
    }


def follow(draft: Draft, before: Draft) -> None:
    """An effect size is found only for fixed values, so whichever of the two choices was made last moves the other."""
    if draft.fields["solve_for"] != "effect_size" or draft.fields["entry"] == "fixed":
        return
    if before.fields["solve_for"] == "effect_size":
        draft.put("solve_for", "assurance")
        draft.notes["solve_for"] = "An effect size needs fixed values, so the page now solves for assurance."
    else:
        draft.put("entry", "fixed")
        draft.notes["parameters"] = "An effect size needs fixed values. Your priors are kept."
