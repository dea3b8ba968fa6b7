"""The inputs for a trial that is under way."""

from contextlib import suppress

import streamlit as st

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.engine.integration.meter import Meter
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import variant_of
from assurance.procedures.timeline import TimedProcedure
from assurance.report.wording.interim import implied_effect
from assurance.study.study import resolved
from assurance.ui.blocks import literal
from assurance.ui.drafts import interim, observed
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.observed import FORM, LOOK_OF_DATA, PASSED
from assurance.ui.inputs.form import Form


def _unit(draft: Draft) -> str:
    measure = draft.procedure.information_measure
    return measure.label.lower() if measure else draft.sampling.unit


def _offered(draft: Draft) -> dict[str, str]:
    """Return the ways of stating the data that suit the design, by their labels."""
    ways = {
        "counts": (
            "The counts in each group" if draft.sampling.has_control else "The count",
            observed.group_count(draft),
        ),
        "estimate": (f"The {draft.procedure.effect.parameter.words}, with its {_unit(draft)} or interval", True),
        "statistic": ("A z statistic", True),
        "look": ("Only that it went on past a look", draft.fields[interim.COUNT]),
        "progress": ("Only the events so far, and their date", isinstance(draft.procedure, TimedProcedure)),
    }
    return {key: label for key, (label, suits) in ways.items() if suits or key == draft.fields[FORM]}


def observed_input(form: Form) -> None:
    help = "A blinded sponsor knows only that the trial went on. Add interim looks to enter that."
    chosen = form.pick(FORM, "What is known", help, _offered(form.draft))
    fields = {"look": _look, "progress": _progress, "estimate": _estimate, "counts": _counts, "statistic": _statistic}
    fields[chosen](form)
    if chosen not in observed.BLINDED_FORMS:
        _when(form)
        st.caption("These results are kept out of the page's address. A saved study and its reports hold them.")
    if observed.is_waiting(form.draft):
        st.caption("**They are not used until every field that is not optional has been filled in.**")


def _looks(form: Form, field: str) -> dict[str, str]:
    """Return the planned looks, and any later one that a field still names."""
    count = form.fields[interim.COUNT]
    planned = {str(k + 1): f"Look {k + 1}, planned at {form.fields[interim.look_name(k)]}" for k in range(count)}
    named = form.fields[field]
    return planned | ({named: f"Look {named}"} if named not in ("", "0", *planned) else {})


def _look(form: Form) -> None:
    form.pick(PASSED, "Last look passed", "The trial stopped neither there nor earlier.", _looks(form, PASSED))


def _date(form: Form, placeholder: str | None = None) -> None:
    unit = form.fields["labels.time_unit"].strip()
    help = "The time from the first entry to the cut-off of these data. It updates the dates to come."
    form.text("observed.date", f"Date so far{f' ({literal(unit)})' if unit else ''}", help, placeholder=placeholder)


def _progress(form: Form) -> None:
    with form.row():
        form.text("observed.so_far", f"{text.capital(_unit(form.draft))} so far", "In both groups together.")
        _date(form)
        if looks := _looks(form, LOOK_OF_DATA):
            form.pick(
                LOOK_OF_DATA, "Last look passed", "The trial stopped neither there nor earlier.", {"": "None"} | looks
            )


def _when(form: Form) -> None:
    """Ask which look the data are from, and for a trial in calendar time when they were cut off."""
    looks, is_timed = _looks(form, LOOK_OF_DATA), isinstance(form.draft.procedure, TimedProcedure)
    if not (looks or is_timed):
        return
    with form.row():
        if looks:
            help = "That look is then over, and bounds by spending are worked out again at the information reached."
            offered = {"": "The nearest look, if within 5%"} | looks | {"0": "No planned look"}
            form.pick(LOOK_OF_DATA, "The data are from", help, offered)
        if is_timed:
            _date(form, "Optional")


def _estimate(form: Form) -> None:
    effect = form.draft.procedure.effect
    with form.row():
        form.text("observed.estimate", f"Observed {effect.parameter.symbol}", f"The {effect.meaning}.")
        help = "In all. Left blank, the information is guessed from the interval's width."
        form.text("observed.so_far", f"{text.capital(_unit(form.draft))} so far", help)
    with form.row():
        help = "The {} confidence limit, not adjusted for looks. Without an interval, the design gives the precision."
        form.text("observed.low", "Interim CI from", help.format("lower"), placeholder="Optional")
        form.text("observed.high", "Interim CI to", help.format("upper"), placeholder="Optional")
        form.text("observed.level", "Interim CI level", "The confidence level.", placeholder="95%")


def _counts(form: Form) -> None:
    groups = form.draft.sampling.groups[: observed.group_count(form.draft)]
    for index, group in enumerate(groups):
        with form.row():
            form.text(f"observed.responders.{index}", f"With the outcome on {group}", "So far.")
            form.text(f"observed.sizes.{index}", f"Assessed on {group}", "The subjects whose outcome is known.")


def _statistic(form: Form) -> None:
    with form.row():
        help = "Positive for benefit. Where lower is better, as for a hazard ratio, most programs print the other sign."
        form.text("observed.z", "Observed z, positive for benefit", help)
        form.text("observed.information", "Information so far", "As a share of the final analysis's, such as 40%.")
    form.later(lambda: _implied_effect(form))


def _implied_effect(form: Form) -> None:
    """Say what the z means, so that one with the wrong sign is noticed."""
    with suppress(InputError):
        study = form.study()
        plan, seen = resolved(study), study.observed
        sizes = form.draft.found_sizes if form.draft.is_solving else plan.allocations[0].sizes()
        if not (seen and seen.z and seen.information and sizes) or study.solve_for == "effect_size":
            return
        if words := implied_effect(
            TrialModel(variant_of(study, plan.settings[0], Meter()), sizes), seen.z, seen.information
        ):
            other = text.exact(-seen.z).replace("-", "−")
            st.info(literal(f"This z means {words}. If the result went the other way, enter {other}."))
