"""The folded line for a trial that is under way."""

import streamlit as st

from assurance.basics import text
from assurance.study.compatibility import Option
from assurance.ui.drafts import interim, observed
from assurance.ui.drafts.compatibility import allows
from assurance.ui.drafts.draft import Draft
from assurance.ui.inputs.form import Form

_FORMS = {
    "": "Nothing yet",
    "look": "It went on past a look",
    "estimate": "An estimate with its interval",
    "counts": "The counts in each group",
    "statistic": "A z statistic",
}


def _summary(draft: Draft) -> str:
    """It does not repeat unblinded results, which a passer-by could read."""
    form = draft.fields["observed.form"]
    if not form:
        return "no results yet"
    if observed.is_waiting(draft):
        return "not used until every field is filled in"
    return f"it went on past look {draft.fields['observed.look']}" if form == "look" else "unblinded results entered"


def observed_input(form: Form) -> None:
    draft, chosen = form.draft, form.fields["observed.form"]
    if not chosen and not allows(draft, Option.RESULTS):
        return
    unsuited = {"look": not form.fields[interim.COUNT], "counts": not observed.group_count(draft)}
    offered = {key: label for key, label in _FORMS.items() if key == chosen or not unsuited.get(key)}
    with form.fold("observed", "Trial under way", _summary(draft), "observed"):
        help = "A blinded sponsor knows only that the trial went on. Add a look above to enter that."
        chosen = form.pick("observed.form", "What is known", help, offered)
        if chosen:
            {"look": _look, "estimate": _estimate, "counts": _counts, "statistic": _statistic}[chosen](form)
        if chosen not in ("", "look"):
            st.caption("These results are kept out of the page's address. A saved study and its reports hold them.")


def _look(form: Form) -> None:
    count = max(form.fields[interim.COUNT], int(form.fields["observed.look"]))
    looks = {str(look): f"Look {look}" for look in range(1, count + 1)}
    form.pick("observed.look", "Last look passed", "The trial stopped neither there nor earlier.", looks)


def _estimate(form: Form) -> None:
    procedure = form.draft.procedure
    unit = (
        procedure.information_measure.label if procedure.information_measure else text.capital(form.draft.sampling.unit)
    )
    with form.row():
        form.text(
            "observed.estimate", f"Observed {procedure.effect.parameter.symbol}", f"The {procedure.effect.meaning}."
        )
        form.text("observed.low", "Interim CI from", "The lower confidence limit, not adjusted for looks.")
        form.text("observed.high", "Interim CI to", "The upper confidence limit, not adjusted for looks.")
    with form.row():
        form.text("observed.level", "Interim CI level", "The confidence level.", placeholder="95%")
        help = "In all. Left blank, the information is worked out from the interval's width."
        form.text("observed.so_far", f"{unit} so far", help, placeholder="From the interval")


def _counts(form: Form) -> None:
    groups = form.draft.sampling.groups[: observed.group_count(form.draft)]
    for index, group in enumerate(groups):
        with form.row():
            form.text(f"observed.responders.{index}", f"With the outcome on {group}", "So far.")
            form.text(f"observed.sizes.{index}", f"Assessed on {group}", "The subjects whose outcome is known.")


def _statistic(form: Form) -> None:
    with form.row():
        form.text("observed.z", "Observed z", "Signed so that positive favours the alternative hypothesis.")
        form.text("observed.information", "Information so far", "As a share of the final analysis's, such as 40%.")
