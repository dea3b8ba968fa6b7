"""The Validation page."""

from functools import partial

import streamlit as st

from assurance.basics.version import __version__
from assurance.examples.validation import validate
from assurance.report.formats import FORMATS
from assurance.report.sections import audit
from assurance.ui import blocks, downloads, session
from assurance.ui.frame import reading_page


def show() -> None:
    with reading_page("validation", "Validation", "Validation"):
        with st.spinner("Recomputing the published figures…"):
            checks = session.computed("validation", lambda _: validate())
        (st.success if all(check.agrees for check in checks) else st.error)(audit.verdict(checks))
        st.markdown(f"{audit.EXPLANATION} The command `assurance validate` does the same.")
        with st.container(horizontal=True, gap="xsmall"):
            for extension, kind in FORMATS.items():
                name = f"assurance-{__version__}-validation.{extension}"
                offer = downloads.of_document(partial(audit.validation_report, checks), extension, name)
                downloads.button(kind.label, f"validation-{extension}", offer)
        for index, (title, own) in enumerate(audit.by_subject(checks).items()):
            with st.expander(f"{title}: {sum(check.agrees for check in own)} of {len(own)} agree", expanded=index == 0):
                blocks.draw(audit.figures(own), f"figures-{index}")
        st.caption(", ".join(f"{name} {version}" for name, version in audit.versions().entries))
