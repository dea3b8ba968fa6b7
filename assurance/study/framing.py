"""The field's names for a hypothesis, and how they map onto a signed null and an alternative."""

from typing import NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.procedures.declaration import Effect, Higher
from assurance.study.model import Aim, Fields


class Framing(NamedTuple):
    aim: Aim
    higher: Higher

    @property
    def benefit(self) -> int:
        """The sign of an effect that favours treatment."""
        return 1 if self.higher == "better" else -1


AIM_LABELS = {
    "inequality": "inequality",
    "non-zero-null": "non-zero null",
    "superiority": "superiority by a margin",
    "non-inferiority": "non-inferiority",
    "equivalence": "equivalence",
}


def aim_label(aim: Aim, effect: Effect) -> str:
    return AIM_LABELS[aim].replace("zero", "unity") if effect.ratio else AIM_LABELS[aim]


def implied_framing(study: Fields, nulls: list[float] | None = None) -> Framing:
    """What the alternative and the nulls amount to, where the study does not name its hypothesis."""
    by_side: dict[str, Higher] = {"greater": "better", "less": "worse"}
    higher = study.higher or by_side.get(study.alternative, study.declared.higher)
    if study.alternative == "equivalence":
        return Framing("equivalence", higher)
    neutral = study.declared.effect.neutral
    sides = {(null > neutral) - (null < neutral) for null in nulls or study.null or [neutral]}
    if sides == {0}:
        return Framing("inequality", higher)
    if by_side.get(study.alternative) != higher or len(sides) > 1:
        return Framing("non-zero-null", higher)
    return Framing("superiority" if (sides == {1}) == (higher == "better") else "non-inferiority", higher)


def framing_of(study: Fields, null: float | None = None) -> Framing:
    """Of the whole study, or of its rows with one null."""
    implied = implied_framing(study, None if null is None else [null])
    return Framing(study.hypothesis or implied.aim, implied.higher)


def points_at_harm(study: Fields) -> bool:
    """Is the test one-sided, against the direction that the study says is better?"""
    return (study.alternative, study.higher) in (("greater", "worse"), ("less", "better"))


def check_framing(study: Fields) -> None:
    aim, effect = study.hypothesis, study.declared.effect
    implied = implied_framing(study)
    if aim in (None, implied.aim) or (aim == "non-zero-null" and implied.aim != "equivalence"):
        return
    assert aim
    label = aim_label(aim, effect)
    if aim == "inequality" and implied.aim != "equivalence":
        raise InputError("null", f"A test of inequality has a null of {effect.neutral:g}. Choose another hypothesis.")
    sides = {"better": "greater", "worse": "less"}
    if "equivalence" in (aim, implied.aim) or study.alternative != sides[implied.higher]:
        raise InputError(
            "hypothesis",
            f"The alternative “{study.alternative}” does not test {label} when higher is {implied.higher}.",
        )
    above = (aim == "superiority") == (implied.higher == "better")
    wrong = next(n for n in study.null or [effect.neutral] if n == effect.neutral or (n > effect.neutral) != above)
    mirrored = 1 / wrong if effect.ratio else -wrong
    remedy = "Enter a margin" if wrong == effect.neutral else f"Enter {text.number(mirrored)}"
    raise InputError(
        "null",
        f"For {label} when higher is {implied.higher}, the margin must be {'above' if above else 'below'} "
        f"{effect.neutral:g}, not {text.exact(wrong)}. {remedy}, or choose another hypothesis.",
    )
