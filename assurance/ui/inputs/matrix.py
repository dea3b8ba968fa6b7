"""A grid with a fixed row for each hypothesis, arm or endpoint, bound to one of a draft's fields."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from assurance.ui.drafts.grids import Cells
from assurance.ui.drafts.strategy import cell
from assurance.ui.inputs.form import Form


def matrix_input(form: Form, name: str, corner: str, rows: Sequence[str], columns: Mapping[str, str]) -> None:
    """Draw the grid. `columns` has the label of each column that is on view, and the others keep their cells."""
    key, seed = f"{form.key(name)}:matrix:{'+'.join([*rows, *columns])}", f"{name}:seed"
    # The editor holds changes to the frame that it started from, so that frame must stay as it was.
    if key not in st.session_state or seed not in form.fields:
        form.fields[seed] = form.fields[name]
    start: Cells = form.fields[seed]
    cells = {column: [cell(start, column, row) for row in range(len(rows))] for column in columns}
    edited = st.data_editor(
        pd.DataFrame({"row": list(rows), **cells}, dtype="string"),
        key=key,
        column_config={"row": st.column_config.TextColumn(corner, disabled=True, pinned=True)}
        | {column: st.column_config.TextColumn(label) for column, label in columns.items()},
        hide_index=True,
        placeholder="",
        row_height=28,
        height="content",
    )
    typed = {column: edited[column].fillna("").astype(str).tolist() for column in columns}
    form.fields[name] = start if typed == cells else start | typed
    form.note_example(name, "")
