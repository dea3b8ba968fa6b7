"""The Validation page."""

from functools import partial

import streamlit as st

from assurance.examples.validation import validate
from assurance.report import audit
from assurance.ui import blocks, files, navigation, session
from assurance.version import __version__


def show() -> None:
    navigation.begin("Validation")
    files.open_address("validation")
    with st.container(key="reading"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title("Validation", anchor=False, width="stretch")
            files.opener()
        files.follow_opened("validation")
        with st.spinner("Recomputing the published figures…"):
            checks = session.computed("validation", lambda _: validate())
        (st.success if all(check.agrees for check in checks) else st.error)(audit.verdict(checks))
        st.markdown(f"{audit.EXPLANATION} The command `assurance validate` does the same.")
        with st.container(horizontal=True, gap="xsmall"):
            files.report_buttons(
                partial(audit.validation_report, checks), f"assurance-{__version__}-validation.{{}}".format
            )
        for index, (title, own) in enumerate(audit.by_procedure(checks).items()):
            with st.expander(f"{title}: {sum(check.agrees for check in own)} of {len(own)} agree", expanded=index == 0):
                blocks.table(audit.figures_table(own))
        st.caption(", ".join(f"{name} {version}" for name, version in audit.versions().entries))
