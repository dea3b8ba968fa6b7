"""All of a procedure's parameters: one by one, in a joint table, or correlated."""

from contextlib import suppress

import streamlit as st

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.priors.belief import Belief, Cloud
from assurance.priors.distributions import Marginal, Points
from assurance.priors.spec import shares
from assurance.procedures.declaration import Choice
from assurance.report.charts import prior_charts
from assurance.study.tables.matching import WEIGHT
from assurance.ui import blocks
from assurance.ui.drafts import priors
from assurance.ui.drafts.conversion import correlatable
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.grids import Cells, read_grid
from assurance.ui.inputs.form import Form
from assurance.ui.inputs.prior import parameter_input
from assurance.ui.inputs.table import TableInput, template, what_was_read


def parameters(form: Form) -> None:
    draft = form.draft
    st.markdown("##### Assumed values" if draft.is_classical else "##### Priors")
    solved = draft.procedure.effect_input if form.fields["solve_for"] == "effect_size" else []
    choices = [
        i
        for i in draft.procedure.inputs
        if isinstance(i, Choice) and not any(p.name in solved for o in i.options.values() for p in o)
    ]
    cells = st.columns(2)
    if not draft.is_classical:
        with cells[0]:
            help = "A joint table has a row for each combination of values, such as draws from a posterior."
            form.pick("entry", "Priors entered as", help, {"single": "One per parameter", "joint": "A joint table"})
    for index, choice in enumerate(choices, not draft.is_classical):
        with cells[index % 2]:
            ways = (
                text.listed(p.words for p in option) if option else label.lower()
                for label, option in choice.options.items()
            )
            form.pick(
                f"choice.{choice.label}",
                choice.label,
                f"{text.capital('; or '.join(ways))}.",
                {label: label for label in choice.options},
            )
    form.slot("parameters")
    if form.fields["entry"] == "joint" and not draft.is_classical:
        with st.container(border=True, gap="xsmall"):
            _joint(form)
    for name, parameter in draft.parameters.items():
        if name not in draft.in_table:
            parameter_input(form, parameter)
    if len(correlatable(draft)) > 1:
        _correlation(form)


def _starting_rows(draft: Draft) -> Cells:
    """Three rows around the single priors."""
    rows: Cells = {}
    for index, name in enumerate(draft.in_table):
        parameter = draft.parameters[name]
        centre, spread = priors.near(draft, f"parameters.{name}", parameter)
        steps = (-1, 0, 1) if index == 0 else (-0.5, 0, 0.5)
        rows[name] = [text.number(parameter.range.clip(centre + step * spread), 3) for step in steps]
    return rows | {WEIGHT.name: ["0.25", "0.5", "0.25"]}


def _joint(form: Form) -> None:
    draft = form.draft
    symbols = {name: parameter.symbol for name, parameter in draft.parameters.items()}
    form.several(
        "joint.apart",
        "Not in the table",
        "These get a value or an independent prior of their own.",
        symbols,
        len(symbols) - 1 or None,
    )
    if not draft.in_table:
        return

    def follow_file(names: list[str]) -> None:
        draft.choose(names)
        form.fields["joint.apart"] = [name for name in draft.parameters if name not in names]

    start = _starting_rows(draft)
    form.fields.setdefault("joint", start)
    TableInput(form, "joint", draft.wanted, follow_file).draw()
    form.slot("joint")
    with suppress(InputError):
        table = read_grid(form.fields["joint"], draft.in_table, draft.wanted)
        cloud, shown = (
            Cloud(table.columns, shares(table.weights, table.rows)),
            [draft.parameters[name] for name in draft.in_table],
        )
        if len(shown) > 1:
            blocks.chart(prior_charts.joint_chart(shown[0], shown[1], cloud), "joint-picture", 200)
        else:
            marginal = Marginal.of(Points(cloud.columns[shown[0].name], cloud.weights))
            blocks.chart(prior_charts.prior_chart(shown[0], marginal), "joint-picture", 92, bare=True)
        st.caption(what_was_read(table, draft.wanted))
    name = f"{draft.procedure.key}-template.csv"
    st.download_button(
        "Template CSV",
        template(start),
        name,
        "text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _correlation(form: Form) -> None:
    draft = form.draft
    with st.expander("Correlation between two priors", expanded=bool(form.fields["correlation.between"])):
        symbols = {name: draft.parameters[name].symbol for name in correlatable(draft)}
        pair = form.several("correlation.between", "Between", "Two parameters with continuous priors.", symbols, 2)
        form.text("correlation.value", "Correlation", "Between −1 and 1, of their normal scores (a Gaussian copula).")
        form.slot("correlation")
        marginals = {
            name: found
            for name in pair
            if (found := priors.marginal_of(draft, f"parameters.{name}", draft.parameters[name]))
        }
        with suppress(InputError):
            if len(marginals) == 2 and abs(value := draft.number("correlation.value")) < 1:
                belief = Belief(marginals, None, tuple(pair), value)
                blocks.chart(prior_charts.copula_chart(belief, draft.parameters), "copula-picture", 220)
