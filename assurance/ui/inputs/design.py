"""What to solve for, the hypothesis and test, and the sample size."""

from collections.abc import Iterator
from contextlib import suppress
from typing import get_args

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.design.hypothesis import Hypothesis
from assurance.report.wording import phrases
from assurance.study.framing import aim_label
from assurance.study.model import Aim
from assurance.study.series import read_series
from assurance.ui.drafts.hypotheses import (
    WITH_NULL,
    WITH_SIDES,
    hypothesis_data,
    null_is_treated,
    usual_null,
    usual_treated_null,
)
from assurance.ui.inputs.form import Form

SERIES = "One value, several with spaces between, or a range such as"
_LATEX = {"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "−": "-", " or ": r"\text{ or }"}


def goal(form: Form) -> None:
    modes = {"assurance": "Assurance", "sample_size": "Sample size", "power": "Power", "effect_size": "Effect size"}
    if form.draft.procedure.fixed_only:
        modes = {key: modes[key] for key in ("power", "sample_size", "effect_size")}
    mode = form.pick(
        "solve_for", "Solve for", "Power and effect size take fixed values in place of priors.", modes, buttons=True
    )
    if mode in ("sample_size", "effect_size"):
        conditional = form.fields["criterion"] != "assurance" and form.fields["hypothesis"] != "equivalence"
        measure = "power" if form.draft.is_classical else "conditional assurance" if conditional else "assurance"
        form.text("target", f"Target {measure}", f"The {measure} to reach, as a fraction. {SERIES} 0.7 to 0.9 by 0.1.")
    form.slot("solve_for", "target")


def _two_to_a_row() -> Iterator[DeltaGenerator]:
    while True:
        yield from st.columns(2, vertical_alignment="bottom")


def hypothesis(form: Form) -> None:
    procedure, effect, cells = form.draft.procedure, form.draft.procedure.effect, _two_to_a_row()
    with next(cells):
        aims = {aim: text.capital(aim_label(aim, effect)) for aim in get_args(Aim)}
        aim = form.pick("hypothesis", "Hypothesis", "What the trial sets out to show; H0 and H1 appear below.", aims)
    with next(cells):
        help = f"Whether a higher {effect.meaning} favours treatment."
        form.pick("higher", "Direction", help, {"better": "Higher is better", "worse": "Higher is worse"})
    if aim in WITH_NULL:
        _null(form, cells)
    for index, side in enumerate(("Lower", "Upper") if aim == "equivalence" else ()):
        with next(cells):
            help = f"The {side.lower()} limit of equivalence for the {effect.meaning}."
            form.text(f"bounds.{index}", f"{side} bound", help)
    if aim in WITH_SIDES:
        with next(cells):
            sides = {"two-sided": "Two-sided", "greater": "One-sided, greater", "less": "One-sided, less"}
            form.pick("sides", "Alternative", "Which results count as significant.", sides)
    with next(cells):
        _alpha(form, aim in WITH_SIDES and form.fields["sides"] == "two-sided")
    form.slot("null", "bounds", "hypothesis", "alternative", "alpha")
    with next(cells):
        tests = {test.key: test.label for test in procedure.tests}
        form.pick("test", "Test", "The test that the trial will be analysed with.", tests)
    with st.container() if aim == "equivalence" else next(cells):
        _statement(form)


def _null(form: Form, cells: Iterator[DeltaGenerator]) -> None:
    draft, effect, aim = form.draft, form.draft.procedure.effect, form.fields["hypothesis"]
    noun = "Null value" if aim == "non-zero-null" else "Margin"
    if effect.arms and draft.is_classical:
        with next(cells):
            ways = {"effect": effect.parameter.symbol, "treated": f"{effect.arms.treated.symbol} under H0"}
            form.pick(
                "null_as", f"{noun} given as", f"As an effect, or as {effect.arms.treated.phrase} under H0.", ways
            )
    with next(cells):
        if effect.arms and null_is_treated(draft):
            help = f"{text.capital(effect.arms.treated.phrase)} on the boundary of H0. Several values give a row each."
            form.text(f"null.{aim}.treated", f"{effect.arms.treated.symbol}.0", help, usual_treated_null(draft))
        else:
            side = "above or below 1" if effect.ratio else "with its sign"
            help = f"The {effect.meaning} under H0, {side}. Several values give a row each."
            form.text(f"null.{aim}", f"{noun} of {effect.parameter.symbol}", help, usual_null(draft))


def _alpha(form: Form, two_sided: bool) -> None:
    kind = "two-sided" if two_sided else "each test" if form.fields["hypothesis"] == "equivalence" else "one-sided"
    form.text("alpha", f"Alpha ({kind})", "The significance level, as a fraction. Several values give a row each.")


def _statement(form: Form) -> None:
    effect = form.draft.procedure.effect
    with suppress(InputError):
        data = hypothesis_data(form.draft)
        nulls = data.get("bounds") or read_series(effect.neutral if data["null"] is None else data["null"])[:1]
        lines = []
        for index, line in enumerate(
            phrases.hypotheses(Hypothesis(data["alternative"], tuple(nulls), 0), effect.latex)
        ):
            for sign, command in _LATEX.items():
                line = line.replace(sign, command)
            lines.append(f"$H_{index}\\!:\\ {line}$")
        st.markdown("  \n".join(lines))


def sizes(form: Form) -> None:
    sampling = form.draft.sampling
    offered = sampling.schemes_for(form.fields["solve_for"] == "sample_size")
    labels = {name: sampling.schemes[name].label for name in offered}
    left, right = st.columns(2)
    with left:
        scheme = form.pick("allocation", "Allocation", f"How {sampling.unit} are shared between the groups.", labels)
    with right:
        for key in offered[scheme]:
            form.text(f"size.{key}", sampling.label(key, scheme), sampling.keys[key].help)
    form.slot("size")
