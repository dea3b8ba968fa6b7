"""Chooses the rows to measure, and words the warning about the worst of them.

Every row gets a quick bound on its gap. Those that it does not clear are measured, the most doubtful first, for as long
as that adds little to the run.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from assurance.basics import limits, text
from assurance.basics.arrays import Row
from assurance.basics.errors import InputError
from assurance.design.accuracy_reference import WORTH_A_WARNING
from assurance.design.trial import Sizes
from assurance.engine.accuracy import gaps
from assurance.engine.integration.meter import Meter
from assurance.engine.model.criteria import CRITERIA, MEASURES
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant, probability
from assurance.engine.result import Advice
from assurance.study.study import Study, replace_unchecked, resolved

_LEAST_WORK, _SHARE_OF_WORK = 2 * 10**6, 0.2
_ROWS_TO_COMPARE = 4
"""Once a warning is certain, measuring goes on only to find a worse row among so many."""


class _Suspect(NamedTuple):
    bound: float
    sample: gaps.Sample
    sizes: Sizes
    criterion: str
    figure: float


class Verdict(NamedTuple):
    warnings: list[str]
    advice: list[Advice]


class Review:
    """Of one run. Interim looks are set aside, as a formula's error is that of the single analysis."""

    def __init__(self, study: Study) -> None:
        self._study, self._meter = study, Meter()
        self._single = replace_unchecked(study, interim=None, observed=None)
        self._suspects: list[_Suspect] = []
        self._latest: tuple[Variant, gaps.Sample] | None = None
        self._largest = 0

    def note(self, model: TrialModel, row: Row) -> None:
        self._largest = max(self._largest, *model.sizes)
        if not gaps.can_measure(model.variant):
            return
        criterion = "power" if self._study.is_classical else self._study.criterion
        criterion = "assurance" if row.get(criterion) is None else criterion
        sample = self._sample(model.variant, criterion)
        if (bound := gaps.doubt_about(sample, model.sizes)) > WORTH_A_WARNING:
            self._suspects.append(_Suspect(bound, sample, model.sizes, criterion, row[criterion]))

    def _sample(self, variant: Variant, criterion: str) -> gaps.Sample:
        """On a copy of the scenario, so that its grids are not kept to the end of the run."""
        if not self._latest or self._latest[0] is not variant:
            share = variant.relevant_chance if criterion == "conditional_assurance" else 1.0
            copy = replace(variant, study=self._single, meter=self._meter)
            self._latest = variant, gaps.Sample(copy, criterion, share)
        return self._latest[1]

    def verdict(self, work: int) -> Verdict:
        """`work` is what the run has spent."""
        off: list[tuple[float, _Suspect]] = []
        for done, suspect in enumerate(sorted(self._suspects, key=lambda one: -one.bound)):
            is_spent = self._meter.spent > max(_LEAST_WORK, _SHARE_OF_WORK * work)
            if (off and (is_spent or done >= _ROWS_TO_COMPARE)) or (is_spent and done >= 2 * _ROWS_TO_COMPARE):
                break
            if gap := gaps.gap_worth_a_warning(TrialModel(suspect.sample.variant, suspect.sizes), suspect.sample):
                off.append((gap, suspect))
        if not off:
            return Verdict([], [])
        gap, worst = max(off, key=lambda one: abs(one[0]))
        method = gaps.better_method(worst.sample.variant)
        advice = self._switch_to(method, worst.sample.variant) if method else None
        return Verdict([self._warning(worst, gap, advice)], [advice] if advice else [])

    def _switch_to(self, method: str, variant: Variant) -> Advice | None:
        """None where the study would be refused with that method, or would not be computed by it."""
        study, changes = self._study, dict[str, Any](power_method=method)
        if variant.test.statistic:
            # A search with exact power may end at a larger size.
            needed = int(self._largest) * (2 if study.solve_for == "sample_size" else 1)
            if self._largest > limits.ENUMERATION_SIZE:
                return None
            if needed > study.enumeration.max_n:
                changes["enumeration"] = dict(study.enumeration) | {"max_n": min(needed, limits.ENUMERATION_SIZE)}
        try:
            is_allowed = resolved(study.model_copy(update=changes)).work <= limits.WORK
        except InputError:
            return None
        return Advice(f"Use {_name(method, variant)}", changes) if is_allowed else None

    def _warning(self, suspect: _Suspect, gap: float, advice: Advice | None) -> str:
        study, variant, figure = self._study, suspect.sample.variant, suspect.figure
        where = f"{study.sampling.brief(suspect.sizes)} {study.sampling.unit}{_setting(study, variant)}"
        if study.interim:
            average = CRITERIA.get(suspect.criterion, TrialModel.assurance)(TrialModel(variant, suspect.sizes))
            where, figure = f"{where} and no interim looks", probability(average(1e-4).value)
        method, accuracy_reference = gaps.better_method(variant), variant.test.accuracy_reference
        closer = _name(method, variant) if method else "a quick simulation"
        if advice:
            remedy = f"{advice.label}{advice.in_a_file}."
        else:
            cause = f"{accuracy_reference.cause} " if accuracy_reference and not method else ""
            remedy = f"{cause}Check by simulation before relying on the figure."
        return (
            f"The approximation is off for this design. With {where}, it puts the {MEASURES[suspect.criterion]} at "
            f"{text.percent(figure)}, where {closer} gives about {text.percent(probability(figure + gap))}. {remedy}"
        )


def _name(method: str, variant: Variant) -> str:
    return "exact power" if method == "exact" else f"the {variant.test.methods[method].label} method"


def _setting(study: Study, variant: Variant) -> str:
    """What tells the row from others of its size."""
    plan, hypothesis = resolved(study), variant.hypothesis
    parts = [variant.test.label] * (len(study.test) > 1)
    parts += [f"alpha {text.number(hypothesis.alpha)}"] * (len(study.alpha) > 1)
    parts += [f"null {text.number(hypothesis.nulls[0])}"] * (len(study.nulls) > 1)
    for name in plan.settings[0].fixed:
        if any(setting.fixed[name] != plan.settings[0].fixed[name] for setting in plan.settings):
            parts.append(
                f"{study.declared.parameters[name].short} {text.number(variant.joint_prior.marginal(name).centre)}"
            )
    return f" ({', '.join(parts)})" if parts else ""
