"""The inputs for the assumed values at which power is found beside assurance."""

import streamlit as st

from assurance.ui.drafts import assumed, basis, decision
from assurance.ui.inputs.form import Form


def assumed_input(form: Form) -> None:
    draft = form.draft
    with form.row():
        for parameter in assumed.on_view(draft):
            blank = "Its prior mean" if basis.has_prior(draft, parameter) else "Its fixed value"
            help = f"The one value of {parameter.phrase} at which power is found. Left blank, it is {blank.lower()}."
            label = f"Assumed {form.label(parameter)[0].lower()}{form.label(parameter)[1:]}"
            form.text(f"assumed.{parameter.name}", label, help, placeholder=blank)
    if draft.is_solving and decision.criterion(draft) == "power_assumed":
        st.caption("These values size the trial by power. The priors give its assurance at that size.")
