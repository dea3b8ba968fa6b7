"""A table of points: a grid to type or paste in, or files to upload."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from assurance.basics import text
from assurance.readers.tables.choosing import Pick
from assurance.readers.tables.matching import WEIGHT, WantedColumns
from assurance.readers.tables.reading import File, is_coda_index
from assurance.study.model import Joint
from assurance.ui import memory, session
from assurance.ui.blocks import literal
from assurance.ui.drafts.grids import MOST_ROWS, Cells, Upload, as_grid, read_upload
from assurance.ui.inputs.form import Form
from assurance.ui.inputs.grid import grid_input

_NOT_USED = -1
_TRANSFORMS = {"": "As it is", "exp": "exp, from a log", "expit": "Inverse logit"}


class TableInput:
    """A grid with its uploader. After an upload, `on_read` is called with the parameters that the file holds."""

    def __init__(
        self, form: Form, name: str, wanted: WantedColumns, on_read: Callable[[list[str]], None] = lambda _: None
    ) -> None:
        self._form, self._draft, self._name, self._wanted, self._on_read = form, form.draft, name, wanted, on_read

    def draw(self) -> None:
        grid = self._form.fields[self._name]
        if isinstance(grid, Joint):
            st.info(f"{grid.rows:,} rows were read. The grid edits at most {MOST_ROWS}, so they are summarised here.")
        else:
            columns = (self._wanted.with_weight[name] for name in (*self._wanted.expected, WEIGHT.name))
            grid_input(self._form, self._name, {column.name: (column.symbol, column.help) for column in columns})
        self._uploader()
        if upload := self._draft.uploads.get(self._name):
            self._mapping(upload)

    def _uploader(self) -> None:
        key = self._form.key(f"{self._name}:file")

        def take() -> None:
            files = [File(file.name, memory.take(file)) for file in st.session_state[key] or ()]
            if not files:
                return
            earlier = self._draft.uploads.get(self._name)
            # A CODA index and its chains may come one after the other.
            if earlier and earlier.error and all(map(is_coda_index, files)) != all(map(is_coda_index, earlier.files)):
                files += earlier.files
            if earlier:
                earlier.files.clear()
            self._read(Upload(files))

        help = (
            "CSV, text, a workbook or a SAS data set, such as draws from Stan, JAGS or brms. Choose several files at "
            "once to pool chains. Without a weight column all rows count equally."
        )
        with st.container(key=self._form.unique(f"upload-{self._name}")):
            st.file_uploader("Or upload a table", key=key, on_change=take, help=help, accept_multiple_files=True)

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
        upload = self._draft.uploads.pop(self._name)
        upload.files.clear()
        if not upload.error and long:
            self._form.fields[self._name] = {name: [""] for name in self._wanted.expected}
        self._draft.version += 1

    def _mapping(self, upload: Upload) -> None:
        is_one = len(upload.files) <= 1
        name = literal(upload.files[0].name) if upload.files else "the file"
        title = f"How {name} was read" if is_one else "How the files were read"
        with st.expander(title, expanded=True, type="compact"):
            if upload.files and len(upload.sheets) > 1:
                key = self._form.key(f"{self._name}:sheet")
                st.selectbox(
                    "Sheet",
                    upload.sheets,
                    upload.sheets.index(upload.sheet) if upload.sheet else None,
                    key=key,
                    help="The worksheet that holds the prior.",
                    on_change=lambda: self._read(replace(upload, sheet=st.session_state[key], picks={})),
                )
            if upload.files and upload.columns:
                self._columns(upload)
            for warning in upload.warnings:
                st.caption(literal(warning))
            long = isinstance(self._form.fields[self._name], Joint)
            if upload.error or long:
                st.button(
                    "Discard this file" if is_one else "Discard these files",
                    key=self._form.key(f"{self._name}:discard"),
                    on_click=self._forget,
                    args=(long,),
                )

    def _columns(self, upload: Upload) -> None:
        """Draw menus that match columns to parameters, two to a row. A column in use has its transform beside it."""
        free: list[DeltaGenerator] = []
        for name, parameter in self._wanted.with_weight.items():
            pick = upload.picks.get(name, Pick(None))
            chosen = pick.column if isinstance(pick.column, int) else _NOT_USED
            if not free or chosen != _NOT_USED:
                free = list(st.columns(2))
            free.pop(0).selectbox(
                f"Column for {parameter.short}",
                range(_NOT_USED, len(upload.columns)),
                chosen + 1,
                format_func=lambda column: "None" if column == _NOT_USED else upload.columns[column],
                key=self._form.key(f"{self._name}:column:{name}"),
                help=f"The column of the file that holds {parameter.phrase}. Type to search.",
                on_change=self._pick,
                args=(upload, name),
            )
            if chosen != _NOT_USED:
                free.pop().selectbox(
                    f"Transform for {parameter.short}",
                    list(_TRANSFORMS),
                    list(_TRANSFORMS).index(pick.transform),
                    format_func=_TRANSFORMS.__getitem__,
                    key=self._form.key(f"{self._name}:transform:{name}"),
                    help="A model's coefficient is often a log ratio, which needs exp, or a log odds.",
                    on_change=self._pick,
                    args=(upload, name),
                )

    def _pick(self, upload: Upload, name: str) -> None:
        column = st.session_state[self._form.key(f"{self._name}:column:{name}")]
        transform = st.session_state.get(self._form.key(f"{self._name}:transform:{name}"), "")
        picks = dict.fromkeys(self._wanted.with_weight, Pick(None)) | upload.picks
        if column == _NOT_USED:
            picks[name] = Pick(None)
        else:
            is_same_column = column == picks[name].column
            picks |= dict.fromkeys(self._wanted.rivals_of(name), Pick(None))
            picks[name] = Pick(column, transform if is_same_column else "")
        self._read(replace(upload, picks=picks))


def template(rows: Cells) -> str:
    return "\n".join(",".join(line) for line in [list(rows), *zip(*rows.values(), strict=True)]) + "\n"


def what_was_read(table: Joint, wanted: WantedColumns) -> str:
    means = (
        f"{wanted.parameters[name].symbol} {text.number(np.average(x, weights=table.weights))}"
        for name, x in table.columns.items()
    )
    weights = "equally likely" if table.weights is None else "weighted"
    return f"{table.rows:,} {weights} row{'s' * (table.rows > 1)}. Means: {', '.join(means)}."
