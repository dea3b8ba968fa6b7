"""The inputs for further arms and endpoints, and for the correlations between them."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from assurance.study.comparisons import FIRST_ENDPOINT
from assurance.ui import session
from assurance.ui.blocks import literal
from assurance.ui.drafts import arms, assumed, comparisons, endpoints, interim, priors, strategy
from assurance.ui.drafts.endpoint_draft import EndpointDraft, endpoints_of
from assurance.ui.inputs.assumed import assumed_input
from assurance.ui.inputs.form import Form
from assurance.ui.inputs.goal import basis_input
from assurance.ui.inputs.hypothesis import hypothesis_input, test_input
from assurance.ui.inputs.interim import interim_input
from assurance.ui.inputs.matrix import matrix_input
from assurance.ui.inputs.options import names_among_comparisons, units_input
from assurance.ui.inputs.parameters import parameters_input
from assurance.ui.inputs.prior import value_or_prior_input
from assurance.ui.inputs.sizes import sizes_input

_CORRELATIONS = {
    strategy.CORRELATION: (
        "Correlation between outcomes",
        "Within one subject, with each outcome signed so that benefit is positive. It is 1 for the same outcome in a "
        "subgroup, whose overlap is allowed for.",
    ),
    strategy.PRIOR_CORRELATION: (
        "Correlation between priors",
        "How far a better true effect on one goes with a better one on another, from −1 to 1.",
    ),
}


def action(form: Form, label: str, key: str, icon: str, act: Callable[..., None], *given: Any, help: str = "") -> None:
    """Draw a small button that changes the draft, after keeping whatever was typed just before the click."""

    def click() -> None:
        session.collect_typing()
        act(form.draft, *given)

    st.button(label, form.key(key), help or None, click, icon=f":material/{icon}:", type="tertiary")


def comparisons_input(form: Form) -> None:
    draft = form.draft
    with form.row():
        if draft.further("arms"):
            help = "The arm whose effect is given above."
            form.text("labels.treatment", "First arm", help, placeholder=draft.sampling.groups.treatment)
        if draft.further("endpoints"):
            help = "The endpoint whose assumptions are given above."
            form.text("labels.endpoint", "First endpoint", help, placeholder=FIRST_ENDPOINT)
    form.slot(*(f"labels.{key}" for key in names_among_comparisons(draft)))
    for index in range(draft.further("arms")):
        with st.container(key=f"further-arm-{index}", gap="xsmall"):
            _arm(form, index)
    for own in endpoints_of(draft):
        with st.container(key=f"further-endpoint-{own.index}", gap="xsmall"):
            _endpoint(form, own)
    with st.container(key="further-rest", gap="xsmall"):
        for name in _CORRELATIONS:
            _correlation(form, name)
        with st.container(horizontal=True, gap="small"):
            for kind in ("arms", "endpoints"):
                if comparisons.has_room(draft, kind):
                    action(form, f"Add an {kind[:-1]}", f"add {kind}", "add", comparisons.add_one, kind)
            if ratio := comparisons.root_ratio(draft):
                help = "A control of √k times each of k arms gives each comparison the most precision for the total."
                label = f"Make the control {ratio} times each arm"
                action(form, label, "root", "balance", comparisons.allocate_by_root, help=help)


def _remover(form: Form, kind: str, index: int, name: str) -> None:
    action(form, f"Remove {literal(name)}", f"remove-one-{kind}-{index}", "close", comparisons.remove_one, kind, index)


def _arm(form: Form, index: int) -> None:
    draft, at = form.draft, f"{arms.ARMS}.{index}"
    with form.row():
        form.text(f"{at}.name", f"Arm {index + 2}", "The arm's name. It is as large as the first arm.")
        ways = arms.ways(draft, index)
        help = "A share keeps the arm in step with the first, whatever the true effect is."
        form.pick(f"{at}.as", "Its effect is", help, ways, wording="+".join(ways.values()))
        _remover(form, "arms", index, name := strategy.arm_names(draft)[index + 1])
    effects = arms.effects(draft, index)
    for (path, parameter), endpoint in zip(effects.items(), strategy.endpoint_names(draft), strict=False):
        label = f"{literal(name)}: {'share of the effect' if parameter is arms.SHARE else parameter.words}"
        label += f" on {literal(endpoint)}" * (len(effects) > 1)
        if draft.is_classical:
            priors.fill_in(draft, path, parameter, "fixed")
            form.text(f"{path}.value", label, parameter.help)
        else:
            value_or_prior_input(form, path, parameter, label)
    form.slot(at, under=name)


def _endpoint(page: Form, own: EndpointDraft) -> None:
    at, form = own.path, page.for_endpoint(own)
    with page.row():
        page.text(f"{at}.name", f"Endpoint {own.index + 2}", "The name of the endpoint, or of its population.")
        help = "The share of subjects that the endpoint is analysed in, such as 40%. Subgroups lie one inside another."
        page.text(f"{at}.population", "Population", help, placeholder="Everyone")
        _remover(page, "endpoints", own.index, name := strategy.endpoint_names(page.draft)[own.index + 1])
    page.slot(at, under=name)
    with page.row():
        help = "The kind of outcome and its analysis. Each keeps what you typed for it."
        page.pick(f"{at}.procedure", "Outcome", help, endpoints.procedures_for(own))
        if endpoints.may_have_own_size(own):
            help = "A search for the size leaves an endpoint's own number of events as it is."
            form.pick(endpoints.OWN_SIZE, "Analysed at", help, {"first": "The first's events", "own": "Its own events"})
    if endpoints.has_own_size(own):
        sizes_input(form)
    hypothesis_input(form)
    if not page.draft.is_classical:
        basis_input(form)
    if assumed.is_in_use(own):
        assumed_input(form)
        form.slot("assumed")
    parameters_input(form)
    test_input(form)
    units_input(form)
    _looks(form)


def _looks(form: Form) -> None:
    if form.fields[interim.COUNT]:
        interim_input(form)
        form.slot("interim")
    elif form.fields["hypothesis"] != "equivalence":
        action(form, "Give it interim looks", "add looks", "add", interim.add_looks)


def _correlation(form: Form, name: str) -> None:
    if not (names := strategy.correlated_names(form.draft, name)):
        return
    label, help = _CORRELATIONS[name]
    with form.row():
        if len(names) > 2 or strategy.is_matrix(form.draft, name):
            ways = {"one": "The same for every pair", "matrix": "One for each pair"}
            form.pick(f"{name}.as", label.replace("Correlation", "Correlations"), help, ways)
        if not strategy.is_matrix(form.draft, name):
            form.text(name, label, help, placeholder="0")
    if strategy.is_matrix(form.draft, name):
        matrix_input(form, f"{name}.matrix", "", names, {str(index): one for index, one in enumerate(names)})
        st.caption("Fill in either side of the diagonal. A pair that is left blank is uncorrelated.")
    form.slot(name, under=label)
