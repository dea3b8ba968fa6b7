"""The inputs for how several hypotheses share alpha, and for which of them success needs."""

from contextlib import suppress

import streamlit as st

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.report.charts.graph_chart import graph_chart
from assurance.study.comparisons import WEIGHTED
from assurance.ui import blocks
from assurance.ui.drafts import strategy
from assurance.ui.drafts.strategy import GRAPH, METHOD, NEEDS, SETS, WEIGHT
from assurance.ui.inputs.comparisons import action
from assurance.ui.inputs.form import Form
from assurance.ui.inputs.matrix import matrix_input

_PATHS = ("comparisons.weights", "comparisons.transitions")


def method_input(form: Form) -> None:
    draft = form.draft
    if not draft.has_comparisons:
        return
    methods = strategy.methods(draft)
    help = "How the hypotheses share alpha, so that the chance of any false claim is kept at it."
    method = form.pick(METHOD, "Multiplicity", help, methods, wording=str(len(methods)))
    form.slot(METHOD, under="Multiplicity")
    names = list(strategy.hypotheses(draft).values())
    if method == "graph":
        # Long names would push the columns out of view, so these then point to the numbered rows.
        is_wide = len("".join(names)) > 30
        arrows = {str(index): f"To {index + 1 if is_wide else name}" for index, name in enumerate(names)}
        _graph(form, [f"{index + 1}. " * is_wide + name for index, name in enumerate(names)], arrows)
        form.slot(*_PATHS, under="Multiplicity")
    elif method in WEIGHTED:
        typed = [strategy.cell(form.fields[GRAPH], WEIGHT, row) for row in range(len(names))]
        summary = ", ".join(one or "0" for one in typed) if any(typed) else "equal"
        form.fold("weights", "Shares of alpha", summary, lambda: _graph(form, names, {}), *_PATHS, always=True)
    elif method == "sequence":
        form.fold("sequence", "Order", ", then ".join(names), lambda: _order(form))


def _order(form: Form) -> None:
    st.caption("For another order, choose a graph. It starts as this sequence.")
    form.later(lambda: _picture(form))


def _graph(form: Form, names: list[str], arrows: dict[str, str]) -> None:
    matrix_input(form, GRAPH, "Hypothesis", names, {WEIGHT: "Share of alpha"} | arrows)
    passed_on = " A rejected hypothesis passes its alpha on in the shares along its row." * bool(arrows)
    st.caption(f"Type shares such as 0.5 or 1/3. If every share of alpha is blank, they are equal.{passed_on}")
    form.later(lambda: _picture(form))


def _picture(form: Form) -> None:
    with suppress(InputError):
        if chart := graph_chart(form.study()):
            blocks.chart(chart, "strategy-graph", 100 + 45 * len(strategy.hypotheses(form.draft)))


def needs_input(form: Form) -> None:
    draft = form.draft
    if not draft.has_comparisons:
        return
    named = strategy.hypotheses(draft)
    options = {"any": "Any one of the hypotheses", "all": "All of the hypotheses"}
    options |= {key: f"Just this: {name}" for key, name in named.items()} | {"sets": "One of several sets"}
    help = "The hypotheses that must be rejected. The answer, and any target, are about the chance of this."
    wording = "+".join(named.values())
    if form.pick(NEEDS, "Success needs", help, options, wording=wording) == "sets":
        for index in range(form.fields[SETS]):
            help = "The trial succeeds if every hypothesis in one set is rejected. An empty set is passed over."
            form.several(f"{NEEDS}.{index}", "Or all of" if index else "All of", help, named, wording=wording)
        if form.fields[SETS] < limits.HYPOTHESES:
            action(form, "Add a set", "add set", "add", strategy.add_set)
    form.slot(NEEDS, under="Success needs")
