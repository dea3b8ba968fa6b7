"""Chooses the rows whose formula is measured during a run, and words the warning about the worst of them.

Every row gets a quick bound on its gap. Rows that the bound does not clear are measured, largest bound first, for as
long as that adds little to the run. Any other row is measured if an answer is written about it.
"""

from dataclasses import replace
from typing import NamedTuple

from assurance.basics import text
from assurance.basics.arrays import Row
from assurance.design.accuracy_reference import WORTH_A_WARNING
from assurance.engine.accuracy import gaps, real_gaps
from assurance.engine.accuracy.row_check import TOO_FAR_OFF, WORTH_MEASURING, RowCheck
from assurance.engine.integration.meter import Meter
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import Variant
from assurance.engine.result import Advice
from assurance.sampling.sampling import Allocation
from assurance.study.study import Study, replace_unchecked, resolved

_LEAST_WORK, _SHARE_OF_WORK = 2 * 10**6, 0.2
_ROWS_TO_COMPARE = 4
"""Once a warning is certain, this many rows are measured to find the worst, and more only if they may be far off."""
_ROWS_WITH_A_SIZE = 3
"""The notes of this many rows that are too far off give a better size, which takes a search for each."""


class Verdict(NamedTuple):
    warnings: list[str]
    advice: list[Advice]
    notes: dict[RowCheck, str]
    """There is a note for each row that was measured and must not be given as an answer."""


class Review:
    """Checks the formula in one run. Interim looks are set aside, as its error is that of a single analysis."""

    def __init__(self, study: Study) -> None:
        self._study, self._meter = study, Meter()
        self._single = replace_unchecked(study, interim=None, observed=None)
        self._checks: list[RowCheck] = []
        self._latest: tuple[Variant, gaps.Sample] | None = None
        self._largest = 0

    def note(self, model: TrialModel, row: Row, allocation: Allocation) -> RowCheck | None:
        """Return the row's check, or None if the quick bound clears the row."""
        self._largest = max(self._largest, *model.sizes)
        can_measure = gaps.can_measure(model.variant)
        real_bound = real_gaps.bound_on_gap(model)
        if not can_measure and real_bound <= WORTH_MEASURING:
            return None
        criterion = "power" if self._study.is_classical else self._study.criterion
        criterion = "assurance" if row.get(criterion) is None else criterion
        sample = self._sample(model.variant, criterion)
        bound = gaps.bound_on_gap(sample, model.sizes) if can_measure else 0.0
        if bound <= WORTH_A_WARNING and real_bound <= WORTH_MEASURING:
            return None
        # The bound against the real test is the better guide to which rows are worst, wherever there is one.
        bound = real_bound or bound
        check = RowCheck(
            self._study, sample, allocation, model.sizes, criterion, row[criterion], row.get("target"), bound
        )
        self._checks.append(check)
        return check

    def _sample(self, variant: Variant, criterion: str) -> gaps.Sample:
        """Draw from a copy of the variant, so that its integration grids are not kept to the end of the run."""
        if not self._latest or self._latest[0] is not variant:
            share = variant.relevant_chance if criterion == "conditional_assurance" else 1.0
            copy = replace(variant, study=self._single, meter=self._meter, other_trials=None)
            self._latest = variant, gaps.Sample(copy, criterion, share)
        return self._latest[1]

    def verdict(self, work: int) -> Verdict:
        """Measure the rows that were noted. `work` is what the run itself has spent."""
        off: list[tuple[float, RowCheck]] = []
        waiting = sorted(self._checks, key=lambda check: check.bound)
        for done in range(len(waiting)):
            is_spent = self._meter.spent > max(_LEAST_WORK, _SHARE_OF_WORK * work)
            is_settled = off and waiting[-1].bound <= TOO_FAR_OFF and (is_spent or done >= _ROWS_TO_COMPARE)
            if is_settled or (is_spent and done >= 2 * _ROWS_TO_COMPARE):
                break
            if (check := waiting.pop()).gap:
                off.append((abs(check.gap.value), check))
        if not off:
            return Verdict([], [], {})
        _, worst = max(off, key=lambda one: one[0])
        advice, too_far_off = worst.advice(self._largest), [check for _, check in off if check.is_too_far_off]
        warning = self._warning(worst, advice)
        if too_far_off and any(check.bound > TOO_FAR_OFF for check in waiting):
            warning += " Not every row was measured, and others may be as far off."
        notes = {}
        for position, check in enumerate(sorted(too_far_off, key=self._checks.index)):
            discrepancy = check.discrepancy if position < _ROWS_WITH_A_SIZE else None
            notes[check] = (discrepancy or check.without_a_size()).note
        return Verdict([warning], [advice] if advice else [], notes)

    def _warning(self, check: RowCheck, advice: Advice | None) -> str:
        study, variant = self._study, check.sample.variant
        where = f"{study.sampling.brief(check.sizes)} {study.sampling.unit}{_setting(study, variant)}"
        where += " and no interim looks" * bool(study.interim)
        if advice:
            remedy = f"{advice.label}{advice.in_a_file}."
        else:
            reference = variant.test.real or variant.test.accuracy_reference
            cause = f"{reference.cause} " if reference and check.gap and not check.gap.method else ""
            remedy = f"{cause}Check by simulation before relying on the figure."
        return f"The approximation is off for this design. With {where}, it {check.comparison()}. {remedy}"


def _setting(study: Study, variant: Variant) -> str:
    """Name the inputs that tell this row from the others of its size."""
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
