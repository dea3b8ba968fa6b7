"""A table of points: a grid to type or paste in, or a file to upload."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from assurance.basics import text
from assurance.study.model import Joint
from assurance.study.tables.matching import WEIGHT, Wanted
from assurance.ui import session
from assurance.ui.blocks import literal
from assurance.ui.drafts.grids import MOST_ROWS, Cells, Upload, as_grid, read_upload
from assurance.ui.inputs.form import Form

_NOT_USED = -1


class TableInput:
    """`on_read` is told which parameters a file turned out to hold."""

    def __init__(
        self, form: Form, name: str, wanted: Wanted, on_read: Callable[[list[str]], None] = lambda _: None
    ) -> None:
        self._form, self._draft, self._name, self._wanted, self._on_read = form, form.draft, name, wanted, on_read

    def draw(self) -> None:
        grid = self._form.fields[self._name]
        if isinstance(grid, Joint):
            st.info(f"{grid.rows:,} rows were read. The grid edits at most {MOST_ROWS}, so they are summarised here.")
        else:
            self._grid(grid, [*self._wanted.expected, WEIGHT.name])
        self._uploader()
        if upload := self._draft.uploads.get(self._name):
            self._mapping(upload)

    def _grid(self, cells: Cells, names: Sequence[str]) -> None:
        key, seed = self._form.key(f"{self._name}:grid:{'+'.join(names)}"), f"{self._name}:seed"
        # The editor holds changes to the frame that it started from, so that frame must stay as it was.
        if key not in st.session_state or seed not in self._form.fields:
            self._form.fields[seed] = cells
        start: Cells = self._form.fields[seed]
        length = max(map(len, start.values()), default=0)
        frame = pd.DataFrame({name: start.get(name, [""] * length) for name in names}, dtype="string")
        # Text columns, because numeric ones turn a pasted 0,5 into 5.
        columns = {name: self._wanted.with_weight[name] for name in names}
        config = {name: st.column_config.TextColumn(p.symbol, help=p.help) for name, p in columns.items()}
        edited = st.data_editor(
            frame,
            key=key,
            column_config=config,
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            height="auto" if length < 7 else 280,
        )
        kept = [row if isinstance(row, int) and row < length else None for row in edited.index.tolist()]
        hidden = {
            name: ["" if row is None else start[name][row] for row in kept] for name in start if name not in names
        }
        self._form.fields[self._name] = hidden | {name: edited[name].fillna("").astype(str).tolist() for name in names}

    def _uploader(self) -> None:
        key = self._form.key(f"{self._name}:file")

        def take() -> None:
            if file := st.session_state[key]:
                self._read(Upload(file.name, file.getvalue()))

        help = (
            "CSV, text or .xlsx, with a column for each parameter. Without a weight column all "
            "rows count equally, as draws do."
        )
        with st.container(key=f"upload-{self._name}"):
            st.file_uploader("Or upload a table", key=key, on_change=take, help=help)

    def _read(self, upload: Upload) -> None:
        session.collect_typing()
        self._draft.uploads[self._name], reading = read_upload(upload, self._wanted)
        if reading:
            self._form.fields[self._name] = as_grid(reading.table)
            self._on_read(list(reading.table.columns))
        self._draft.notice = ""
        self._draft.version += 1

    def _forget(self, long: bool) -> None:
        session.collect_typing()
        if not self._draft.uploads.pop(self._name).error and long:
            self._form.fields[self._name] = {name: [""] for name in self._wanted.expected}
        self._draft.version += 1

    def _mapping(self, upload: Upload) -> None:
        with st.expander(f"How {literal(upload.name)} was read", expanded=True, type="compact"):
            if len(upload.sheets) > 1:
                key = self._form.key(f"{self._name}:sheet")
                st.selectbox(
                    "Sheet",
                    upload.sheets,
                    upload.sheets.index(upload.sheet) if upload.sheet else None,
                    key=key,
                    help="The worksheet that holds the prior.",
                    on_change=lambda: self._read(replace(upload, sheet=st.session_state[key], roles=None)),
                )
            if upload.columns:
                self._columns(upload)
            for warning in upload.warnings:
                st.caption(literal(warning))
            long = isinstance(self._form.fields[self._name], Joint)
            if upload.error or long:
                st.button(
                    "Discard this file",
                    key=self._form.key(f"{self._name}:discard"),
                    on_click=self._forget,
                    args=(long,),
                )

    def _columns(self, upload: Upload) -> None:
        roles, parameters = upload.roles or {}, self._wanted.with_weight
        keys = {name: self._form.key(f"{self._name}:column:{name}") for name in parameters}

        def remap() -> None:
            chosen = {name: st.session_state[key] for name, key in keys.items() if st.session_state[key] != _NOT_USED}
            self._read(replace(upload, roles=chosen))

        cells = st.columns(2)
        for index, (name, parameter) in enumerate(parameters.items()):
            cells[index % 2].selectbox(
                f"Column for {parameter.short}",
                range(_NOT_USED, len(upload.columns)),
                roles.get(name, _NOT_USED) + 1,
                format_func=lambda column: "None" if column == _NOT_USED else upload.columns[column],
                key=keys[name],
                help=f"The column of the file that holds {parameter.phrase}.",
                on_change=remap,
            )


def template(rows: Cells) -> str:
    return "\n".join(",".join(line) for line in [list(rows), *zip(*rows.values(), strict=True)]) + "\n"


def what_was_read(table: Joint, wanted: Wanted) -> str:
    means = (
        f"{wanted.parameters[name].symbol} {text.number(np.average(x, weights=table.weights))}"
        for name, x in table.columns.items()
    )
    weights = "equally likely" if table.weights is None else "weighted"
    return f"{table.rows:,} {weights} row{'s' * (table.rows > 1)}. Means: {', '.join(means)}."
