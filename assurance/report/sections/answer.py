"""Writes the answer in a sentence or two, and the lines that go under it."""

from assurance.basics import text
from assurance.engine.supplements.focus import Focus
from assurance.report.features import registry as features
from assurance.report.wording import findings, phrases
from assurance.report.wording.rows import series_label


def _headline(focus: Focus) -> str:
    study, row = focus.variant.study, focus.row
    measure, target = phrases.achieved_measure(study, row), text.stated_percent(row.get("target", 0))
    if study.solve_for == "sample_size":
        return f"For {target} {measure} the trial needs {phrases.sample(study, row)}."
    if study.solve_for == "effect_size":
        return f"{phrases.with_sample(study, row)}, power reaches {target} when {findings.solved_effect(focus)}."
    return f"{phrases.with_sample(study, row)}, the {measure} is {phrases.achieved(study, row)}."


def answer(focus: Focus) -> str:
    study, row = focus.variant.study, focus.row
    if row["status"] != "ok":
        return findings.why_no_sizes(focus)
    if discrepancy := focus.origin.discrepancy:
        return f"{findings.no_reliable_answer(focus)} {discrepancy.remedy}"
    if own := features.own_answer(focus):
        return own[0]
    sentences = [_headline(focus)]
    if enrolment := phrases.enrolment(study, row):
        sentences.append(f"With {text.stated_percent(row['dropout'])} dropout, enrol {enrolment}.")
    return " ".join([*sentences, *features.sentences("answer", focus)])


def context(focus: Focus) -> str:
    """Write the lines under the answer, such as power at the prior means and the ceiling."""
    study, row = focus.variant.study, focus.row
    parts = [f"This row is for {label}."] if (label := series_label(study, row)) else []
    if row["status"] != "ok":
        return " ".join([*parts, focus.origin.remedy]).strip()
    if discrepancy := focus.origin.discrepancy:
        return " ".join([*parts, discrepancy.evidence])
    if own := features.own_answer(focus):
        return " ".join([*parts, own[1], row["note"]]).strip()
    if study.solve_for == "sample_size":
        parts.append(f"The {phrases.achieved_measure(study, row)} is then {phrases.achieved(study, row)}.")
    parts += findings.other_direction(focus)
    if study.has_priors:
        parts += [findings.power_at_means(focus), findings.ceiling(focus)]
    parts += [*findings.actual_alpha(focus), *findings.figures(focus), *features.sentences("context", focus)]
    return " ".join([*parts, row["note"]]).strip()
