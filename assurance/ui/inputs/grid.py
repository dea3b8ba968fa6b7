"""A grid of text cells that is bound to one of a draft's fields."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from assurance.ui.drafts.grids import Cells, with_blocks_spread
from assurance.ui.inputs.form import Form

_MOST_ON_VIEW, _ROW_HEIGHT = 9, 28


def grid_input(form: Form, name: str, headings: Mapping[str, tuple[str, str]]) -> None:
    """Draw a grid. `headings` has each visible column's label and help; hidden columns stay with their rows."""
    key, seed = form.key(f"{name}:grid:{'+'.join(headings)}"), f"{name}:seed"
    # The editor holds changes to the frame that it started from, so that frame must stay as it was.
    if key not in st.session_state or seed not in form.fields:
        form.fields[seed] = form.fields[name]
    start: Cells = form.fields[seed]
    length = max(map(len, start.values()), default=0)
    edited = st.data_editor(
        pd.DataFrame({column: start.get(column, [""] * length) for column in headings}, dtype="string"),
        key=key,
        # The columns are text, because numeric ones turn a pasted 0,5 into 5.
        column_config={x: st.column_config.TextColumn(label, help=help) for x, (label, help) in headings.items()},
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        row_height=_ROW_HEIGHT,
        height="auto" if length < _MOST_ON_VIEW else 290,
    )
    typed = {column: edited[column].fillna("").astype(str).tolist() for column in headings}
    shown = with_blocks_spread(typed, start)
    # The edited frame's index cannot tell which rows are kept: an added row takes the number of a deleted last row.
    kept = [row for row in range(length) if row not in st.session_state[key]["deleted_rows"]]
    added = [""] * (max(map(len, shown.values())) - len(kept))
    hidden = {column: [start[column][row] for row in kept] + added for column in start if column not in headings}
    form.fields[name] = hidden | shown
    form.note_example(name, "")
    if shown != typed:
        form.draft.version += 1
        st.rerun()
