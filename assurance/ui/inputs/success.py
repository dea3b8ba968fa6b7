"""The folded line for what counts as success."""

from assurance.ui.drafts import interim, success
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.hypotheses import is_two_sided
from assurance.ui.inputs.form import Form


def _summary(draft: Draft) -> str:
    threshold, trials, needed = (draft.fields[f"success.{key}"].strip() for key in ("estimate", "trials", "needed"))
    words = "a significant result"
    if threshold:
        words += f" with an observed {draft.procedure.effect.parameter.symbol} beyond {threshold}"
    return f"{words} in {needed or trials} of {trials} trials" if success.has_several(draft) else words


def _takes_threshold(draft: Draft) -> bool:
    one_sided = draft.fields["hypothesis"] != "equivalence" and not is_two_sided(draft)
    return one_sided and not draft.fields[interim.COUNT]


def success_input(form: Form) -> None:
    draft, effect = form.draft, form.draft.procedure.effect
    if form.fields["observed.form"] and not success.is_set(draft):
        return
    with form.fold("success", "Success", _summary(draft), "success"), form.row():
        if _takes_threshold(draft) or form.fields["success.estimate"].strip():
            help = (
                f"The estimate of the {effect.meaning} must also be better than this. The answer says what estimate "
                "is just significant."
            )
            form.text(
                "success.estimate", f"Observed {effect.parameter.symbol} beyond", help, placeholder="No threshold"
            )
        form.text("success.trials", "Trials", "Identical trials that share the true effect, such as 2 pivotal trials.")
        if success.has_several(draft):
            form.text("success.needed", "Must succeed", "How many of those trials.", placeholder="All")
