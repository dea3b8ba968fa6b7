"""The buttons that choose what to solve for, and whether the assumptions are fixed values or priors."""

import streamlit as st

from assurance.ui.drafts import basis, decision
from assurance.ui.inputs.form import Form

_ENTRIES = {"fixed": "Fixed values", "single": "Priors", "joint": "Upload a joint prior"}


def goal_input(form: Form) -> None:
    is_power = not basis.has_priors(form.draft) or decision.criterion(form.draft) == "power_assumed"
    chance = "Power" if is_power else "Assurance"
    modes = {"sample_size": "Sample size", "assurance": chance, "effect_size": "Effect size"}
    with st.container(key="goal", width="content"):
        help = "The size that reaches a target, the chance of success at a size, or the effect that a size can detect."
        form.pick("solve_for", "Solve for", help, modes, buttons=True, wording=chance)


def basis_input(form: Form) -> None:
    if not form.draft.procedure.fixed_only:
        help = "Fixed values give power. Priors give assurance, which is power averaged over them."
        form.pick(basis.ENTRY, "Assumptions given as", help, _ENTRIES, buttons=True, hide_label=True)
