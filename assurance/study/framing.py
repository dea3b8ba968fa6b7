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


AIM_LABELS: dict[Aim, str] = {
    "inequality": "superiority",
    "non-zero-null": "non-zero null",
    "superiority": "superiority by a margin",
    "non-inferiority": "non-inferiority",
    "equivalence": "equivalence",
}
_HIGHER_IS: dict[str, Higher] = {"greater": "better", "less": "worse"}
"""What a one-sided alternative implies."""


def aim_label(aim: Aim, effect: Effect) -> str:
    return AIM_LABELS[aim].replace("zero", "unity") if effect.ratio else AIM_LABELS[aim]


def direction_label(higher: str) -> str:
    return f"{'higher' if higher == 'better' else 'lower'} is better"


def offered_aims(effect: Effect) -> list[Aim]:
    """Where every hypothesis has a null of its own, a non-zero one is nothing special."""
    return [aim for aim in AIM_LABELS if not (effect.needs_null and aim == "non-zero-null")]


def takes_null(aim: Aim, effect: Effect) -> bool:
    return aim != "equivalence" and (effect.needs_null or aim != "inequality")


def _higher(study: Fields) -> Higher:
    return study.higher or _HIGHER_IS.get(study.alternative, study.declared.higher)


def _aim_by_signs(study: Fields, nulls: list[float] | None = None) -> Aim:
    if study.alternative == "equivalence":
        return "equivalence"
    effect, higher = study.declared.effect, _higher(study)
    sides = {(null > effect.neutral) - (null < effect.neutral) for null in nulls or study.null or [effect.neutral]}
    if sides == {0} or effect.needs_null:
        return "inequality"
    if _HIGHER_IS.get(study.alternative) != higher or len(sides) > 1:
        return "non-zero-null"
    return "superiority" if (sides == {1}) == (higher == "better") else "non-inferiority"


def implied_framing(study: Fields, nulls: list[float] | None = None) -> Framing:
    """What the alternative and the nulls amount to, where the study does not name its hypothesis."""
    aim = _aim_by_signs(study, nulls)
    # Without a control, a null of 140 is as likely a reference value as a margin.
    if aim in ("superiority", "non-inferiority") and not study.sampling.has_control:
        aim = "non-zero-null"
    return Framing(aim, _higher(study))


def framing_of(study: Fields, null: float | None = None) -> Framing:
    """Of the whole study, or of its rows with one null."""
    implied = implied_framing(study, None if null is None else [null])
    return Framing(study.hypothesis or implied.aim, implied.higher)


def points_at_harm(study: Fields) -> bool:
    """Is the test one-sided, against the direction that the study says is better?"""
    return (study.alternative, study.higher) in (("greater", "worse"), ("less", "better"))


def check_framing(study: Fields) -> None:
    aim, effect, higher, implied = study.hypothesis, study.declared.effect, _higher(study), _aim_by_signs(study)
    if aim is None or aim == implied or (aim == "non-zero-null" and implied != "equivalence"):
        return
    label = aim_label(aim, effect)
    if aim == "inequality" and implied != "equivalence":
        raise InputError(
            "null", f"Superiority without a margin has a null of {effect.neutral:g}. Choose another hypothesis."
        )
    if "equivalence" in (aim, implied) or _HIGHER_IS.get(study.alternative) != higher:
        raise InputError(
            "hypothesis",
            f"The alternative “{study.alternative}” does not test {label} when higher is {higher}. Change one of them.",
        )
    if effect.needs_null:
        return
    above = (aim == "superiority") == (higher == "better")
    wrong = next(n for n in study.null or [effect.neutral] if n == effect.neutral or (n > effect.neutral) != above)
    mirrored = 1 / wrong if effect.ratio else -wrong
    remedy = "Enter a margin" if wrong == effect.neutral else f"Enter {text.number(mirrored)}"
    raise InputError(
        "null",
        f"For {label} when {direction_label(higher)}, the margin must be {'above' if above else 'below'} "
        f"{effect.neutral:g}, not {text.exact(wrong)}. {remedy}, or choose another hypothesis.",
    )
