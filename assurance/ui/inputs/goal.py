"""The buttons that choose what to solve for."""

import streamlit as st

from assurance.ui.inputs.form import Form

_MODES = {"assurance": "Assurance", "sample_size": "Sample size", "power": "Power", "effect_size": "Effect size"}
_CLASSICAL = ("power", "sample_size", "effect_size")


def goal_input(form: Form) -> None:
    modes = {key: _MODES[key] for key in _CLASSICAL} if form.draft.procedure.fixed_only else _MODES
    with st.container(key="goal"):
        help = "Power and effect size take fixed values in place of priors."
        form.pick("solve_for", "Solve for", help, modes, buttons=True)
