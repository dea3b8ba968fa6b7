"""The folded options."""

import streamlit as st

from assurance.basics import limits
from assurance.ui.inputs.form import Form


def options(form: Form) -> None:
    draft, fields = form.draft, form.fields
    topics = {"dropout": bool(draft.sampling.enrolment_columns), "exact power": draft.procedure.enumerable}
    with st.expander(f"Options: {', '.join([*filter(topics.get, topics), 'numerics', 'title'])}"):
        form.text("title", "Title", "Heads the reports and names the downloads.", placeholder="Optional")
        form.slot("title")
        if topics["dropout"]:
            form.text(
                "dropout",
                "Dropout",
                "The share expected to give no outcome, such as 0.2 or 20%. Enrolment is inflated for it.",
                placeholder="None",
            )
            form.slot("dropout")
        if not draft.is_classical and fields["hypothesis"] != "equivalence":
            _relevance(form)
        if len(draft.procedure.tests) > 1:
            tests = {test.key: test.label for test in draft.procedure.tests}
            form.several("more_tests", "Further tests", "Each adds its own rows and curve.", tests)
        if draft.procedure.enumerable:
            _enumeration(form)
        _numerics(form)
        if fields["solve_for"] == "sample_size":
            form.text("size.max", "Search limit", "The largest size to try.", placeholder=str(limits.SEARCH_SIZE))
            form.slot("size.max")


def _relevance(form: Form) -> None:
    effect = form.draft.procedure.effect
    left, right = st.columns(2)
    with left:
        help = (
            f"The smallest {effect.meaning} that is worth finding. It splits the assurance, and "
            "gives conditional assurance."
        )
        form.text("relevant", f"Smallest relevant {effect.parameter.symbol}", help, placeholder="None")
    with right:
        criteria = {"assurance": "Assurance", "conditional_assurance": "Conditional assurance"}
        form.pick(
            "criterion",
            "Aim for",
            "Conditional assurance is the assurance given that the true effect is relevant.",
            criteria,
        )
    form.slot("relevant", "criterion")


def _enumeration(form: Form) -> None:
    methods = {"approximate": "Normal approximation", "exact": "Exact"}
    help = (
        "Exact power adds up the binomial probabilities of every table that rejects. Use it for "
        "small trials and rare events."
    )
    form.pick("power_method", "Power calculation", help, methods, buttons=True)
    if form.fields["power_method"] == "exact":
        first, second, third = st.columns(3)
        with first:
            form.text(
                "enumeration.max_n", "Size limit", "Above this group size the approximation is used, with a warning."
            )
        with second:
            cells = {"zero-cells": "Zero cells", "all-cells": "All cells"}
            form.pick(
                "enumeration.zero_adjust",
                "Add to",
                "Which cells of each 2×2 table get the zero-count adjustment.",
                cells,
            )
        with third:
            form.text(
                "enumeration.zero_value", "Amount", "What is added, so that the statistic exists when a count is zero."
            )
    form.slot("power_method", "enumeration")


def _numerics(form: Form) -> None:
    left, right = st.columns(2)
    with left:
        help = "Accurate is good to six decimals. PASS uses that program's coarser grid, to reproduce its figures."
        numerics = form.pick("numerics", "Numerics", help, {"accurate": "Accurate", "pass": "As in PASS"}, buttons=True)
    if numerics == "pass" and not form.draft.is_classical:
        with right:
            form.text(
                "points",
                "Points per prior",
                "The grid's size. Left blank it is 50, or 20 beyond three priors.",
                placeholder="Default",
            )
    form.slot("numerics", "points")
