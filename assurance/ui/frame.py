"""The frame of a page that is read from top to bottom."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from assurance.ui import downloads, files, navigation


@contextmanager
def reading_page(name: str, title: str, heading: str) -> Iterator[None]:
    navigation.begin(title)
    files.open_address(name)
    with st.container(key="reading"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(heading, anchor=False, width="stretch")
            files.opener()
        files.follow_opened(name)
        yield
    downloads.finish()
