"""One parameter's prior, with its picture."""

import streamlit as st

from assurance.basics import limits, text
from assurance.priors.families import FAMILIES
from assurance.procedures.declaration import Parameter
from assurance.report.charts import prior_charts
from assurance.report.wording import phrases
from assurance.ui import blocks
from assurance.ui.drafts import priors
from assurance.ui.inputs import builder
from assurance.ui.inputs.form import Form
from assurance.ui.inputs.table import TableInput

_SERIES = "Several values, with spaces between, give a row each."


def parameter_input(form: Form, parameter: Parameter) -> None:
    at, label = f"parameters.{parameter.name}", parameter.label
    if form.draft.is_classical:
        priors.fill_in(form.draft, at, parameter, "fixed")
        form.text(f"{at}.value", label, f"{parameter.help} {_SERIES}")
        form.slot(at)
        return
    with st.container(border=True, gap="xsmall"):
        _prior(form, at, parameter, label, 1)
        marginal = priors.marginal_of(form.draft, at, parameter)
        priors.remember(form.draft, at, marginal)
        if marginal:
            blocks.chart(prior_charts.prior_chart(parameter, marginal), f"prior-{parameter.name}", 92, bare=True)
            st.caption(phrases.summary(marginal) + ", truncated" * priors.is_truncated(form.draft, at))
        _more(form, at, parameter)


def _prior(form: Form, at: str, parameter: Parameter, label: str, depth: int) -> None:
    families = {"fixed": "Fixed value" if depth == 1 else "Point mass"}
    families |= {key: "t" if key == "t" else text.capital(family.label) for key, family in FAMILIES.items()}
    families |= {"custom": "Custom points"} | ({"mixture": "Mixture"} if depth <= limits.MIXTURE_DEPTH else {})
    family = form.pick(
        f"{at}.family", label, f"{parameter.help} Choose a fixed value, or the family of its prior.", families
    )
    priors.fill_in(form.draft, at, parameter, family)
    if family == "fixed":
        form.text(f"{at}.value", f"Value of {parameter.short}", f"{parameter.help} {_SERIES * (depth == 1)}")
    elif family == "custom":
        TableInput(form, f"{at}.custom", priors.wanted_alone(parameter)).draw()
    elif family == "mixture":
        _mixture(form, at, parameter, depth)
    else:
        settings = FAMILIES[family].settings
        for cell, setting in zip(st.columns(len(settings)), settings, strict=True):
            with cell:
                form.text(f"{at}.{family}.{setting.key}", setting.label, setting.help)
    if family != "mixture":
        form.fields[f"{at}.previous"] = family
    form.slot(at)


def _mixture(form: Form, at: str, parameter: Parameter, depth: int) -> None:
    name, help = (
        f"{at}.count",
        "A point mass can say “30% chance that it does nothing”; a wide component makes a prior robust.",
    )
    count = form.fields[name] = st.number_input(
        "Components", 1, limits.MIXTURE_COMPONENTS, form.fields[name], key=form.key(name), help=help
    )
    for index in range(count):
        part = f"{at}.components.{index}"
        form.fields.setdefault(f"{part}.near", priors.near(form.draft, at, parameter))
        with st.container(border=True, gap="xsmall"):
            _prior(form, part, parameter, f"Component {index + 1}", depth + 1)
            form.text(
                f"{part}.weight", "Weight", "This component's probability. Weights are rescaled to add up to 1.", "0.1"
            )
            _more(form, part, parameter)


def _more(form: Form, at: str, parameter: Parameter) -> None:
    """Truncation and the prior builder, folded away."""
    family = form.fields[f"{at}.family"]
    if family == "mixture":
        return
    if family in FAMILIES:
        key, truncated = form.key(f"{at}:truncate"), form.fields.get(f"{at}.truncated", False)
        panel = st.expander("Truncate", truncated, key=key, on_change="rerun", type="compact")
        if panel.open:
            for cell, side, direction in zip(panel.columns(2), ("lower", "upper"), ("below", "above"), strict=True):
                with cell:
                    help = f"The prior is cut off {direction} this and rescaled. The parameter's range always applies."
                    form.text(f"{at}.{side}", f"{side.capitalize()} bound", help, placeholder="None")
    label = "Build it from judgement or an earlier trial"
    panel = st.expander(label, key=form.key(f"{at}:build"), on_change="rerun", type="compact")
    if panel.open:
        with panel, st.container(gap="xsmall"):
            builder.build(form, at, parameter)
