"""The fields of a hypothesis. Each kind keeps its own margin."""

from contextlib import suppress
from typing import Any

from assurance.basics import text
from assurance.basics.errors import InputError, inside
from assurance.study.framing import framing_of
from assurance.study.series import read_series
from assurance.study.study import Study
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.priors import written

WITH_NULL = ("non-zero-null", "superiority", "non-inferiority")
WITH_SIDES = ("inequality", "non-zero-null")


def hypothesis_fields(study: Study) -> dict[str, Any]:
    framing, effect = framing_of(study), study.declared.effect
    worse, better = (1 / effect.margin if effect.ratio else -effect.margin), effect.margin
    bounds = study.bounds or (worse, better)
    fields = {
        "hypothesis": framing.aim,
        "higher": framing.higher,
        "null_as": "effect",
        "sides": "two-sided" if study.bounds else study.alternative,
        "bounds.0": text.exact(bounds[0]),
        "bounds.1": text.exact(bounds[1]),
    }
    if framing.aim in WITH_NULL:
        fields[f"null.{framing.aim}"] = written(study.null, text.exact(effect.neutral))
    return fields


def usual_null(draft: Draft) -> str:
    """A margin on the side that the chosen hypothesis calls for."""
    effect = draft.procedure.effect
    above = (draft.fields["hypothesis"] != "non-inferiority") == (draft.fields["higher"] == "better")
    return text.number(effect.margin if above else 1 / effect.margin if effect.ratio else -effect.margin)


def null_is_treated(draft: Draft) -> bool:
    """Is the null typed as the treated group's value under H0?"""
    return draft.is_classical and draft.fields["null_as"] == "treated"


def _control(draft: Draft) -> float:
    arms = draft.procedure.effect.arms
    assert arms
    path = f"parameters.{arms.control.name}"
    with inside(path):
        values = read_series(draft.fields.get(f"{path}.value", ""))
    if len(values) > 1:
        raise InputError(
            "null",
            f"{arms.treated.symbol}.0 gives one margin for one value of {arms.control.phrase}. Enter just one, or give "
            f"the margin as {draft.procedure.effect.parameter.symbol}.",
        )
    return arms.control.range.require(values[0], path, arms.control.phrase)


def usual_treated_null(draft: Draft) -> str:
    """The margin that is typed as an effect, restated."""
    arms = draft.procedure.effect.arms
    with suppress(InputError):
        nulls = read_series(draft.fields.get(f"null.{draft.fields['hypothesis']}", usual_null(draft)))
        return " ".join(text.number(arms.treated_of(null, _control(draft)), 10) for null in nulls if arms)
    return ""


def _null(draft: Draft) -> Any:
    name, arms = f"null.{draft.fields['hypothesis']}", draft.procedure.effect.arms
    if not (arms and null_is_treated(draft)):
        return draft.fields[name]
    with inside("null"):
        treated = [
            arms.treated.range.require(x, "", arms.treated.phrase) for x in read_series(draft.fields[f"{name}.treated"])
        ]
    # 0.7 - 0.6 is a margin of 0.1.
    return [float(text.number(arms.effect_of(x, _control(draft)), 12)) for x in treated]


def hypothesis_data(draft: Draft) -> dict[str, Any]:
    fields, aim = draft.fields, draft.fields["hypothesis"]
    data = {"hypothesis": aim, "higher": fields["higher"]}
    if aim == "equivalence":
        return data | {"alternative": aim, "bounds": [draft.number("bounds.0"), draft.number("bounds.1")]}
    one_sided = "greater" if fields["higher"] == "better" else "less"
    data["alternative"] = fields["sides"] if aim in WITH_SIDES else one_sided
    return data | {"null": _null(draft) if aim in WITH_NULL else None}
