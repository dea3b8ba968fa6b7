"""The uploader of a file of trials or experts, and the menus that say how to read it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from assurance.basics import text
from assurance.readers.evidence_files.choices import Choices, Condition, Target, role_words
from assurance.readers.evidence_files.finding import TABLE
from assurance.readers.evidence_files.reading import EvidenceReader
from assurance.readers.evidence_files.rows import Rows
from assurance.ui import memory, session
from assurance.ui.blocks import literal
from assurance.ui.drafts.evidence_upload import EvidenceUpload
from assurance.ui.inputs.form import Form

_FIRST_ROWS, _MOST_VALUES = 6, 1000
_SCALES = {"": "As the file shows", "natural": "As they stand", "log": "Logarithms", "percent": "Percentages"}


def uploader(form: Form, own: str, target: Target) -> None:
    """Draw the uploader for the entry at the path `own`, and the chooser while the grid is that of a file."""
    key, kept = form.key(f"{own}:file"), f"{form.draft.page.procedure.key}-{form.draft.prefix}{own}-upload"

    def take() -> None:
        if file := st.session_state[key]:
            upload = st.session_state[kept] = EvidenceUpload(file.name, memory.take(file), EvidenceReader(target))
            _Chooser(form, own, upload).read(Choices())

    help = (
        f"CSV, text or a workbook, with a row for each {target.layout.noun} or arm, such as a table from a paper, "
        "metafor, meta or RevMan. Where the headings do not say which column is which, you choose."
    )
    with st.container(key=form.unique(f"upload-{own}")):
        label = f"Or upload the {target.layout.noun}s"
        st.file_uploader(label, key=key, on_change=take, help=help if target.summaries else help.replace(" or arm", ""))
    upload = st.session_state.get(kept)
    if upload and upload.table != form.fields[f"{own}.table"]:
        del st.session_state[kept]
    elif upload:
        _Chooser(form, own, upload).draw(discard=lambda: st.session_state.pop(kept, None))


class _Chooser:
    def __init__(self, form: Form, own: str, upload: EvidenceUpload) -> None:
        self.form, self.own, self.upload = form, own, upload
        self.choices, self.target = upload.reader.choices, upload.reader.target

    def read(self, choices: Choices) -> None:
        session.collect_typing()
        self.upload.read_into(self.form.fields, self.own, choices)
        self.form.draft.version += 1

    def draw(self, discard: Callable[[], Any]) -> None:
        upload, rows = self.upload, self.upload.reader.rows
        # The message keeps its place when there is none, so that the menus below it stay open.
        message = st.empty()
        if upload.error:
            message.warning(
                literal(f"{text.quoted(upload.name)} is not read yet, and the table is as it was. {upload.error}")
            )
        is_open = bool(upload.error) or self.choices != Choices()
        panel = st.expander(f"How to read {literal(upload.name)}", expanded=is_open, type="compact")
        with panel, st.container(gap="xsmall"):
            self._sheet_and_table()
            if rows:
                _first_rows(rows)
                columns = upload.columns_on_view()
                self._scale_and_arm(rows, columns)
                self._columns(rows, columns)
                self._rows_to_keep(rows, columns)
            with st.container(horizontal=True):
                if upload.asks_for_columns and rows and columns != self.choices.columns:
                    chosen = replace(self.choices, columns=columns)
                    st.button("Use these columns", key=self._key("use"), on_click=self.read, args=(chosen,))
                if upload.error:
                    st.button("Discard this file", key=self._key("discard"), on_click=discard)

    def _key(self, name: str) -> str:
        return self.form.key(f"{self.own}:chooser:{name}")

    def _menu(
        self, label: str, help: str, options: Mapping[str, str], value: str | None, choose: Callable[[str], Choices]
    ) -> None:
        key, keys = self._key(label), list(options)
        st.selectbox(
            label,
            keys,
            keys.index(value) if value in keys else None,
            format_func=options.__getitem__,
            key=key,
            help=help,
            on_change=lambda: self.read(choose(st.session_state[key] or "")),
        )

    def _afresh(self, choices: Choices) -> Choices:
        self.upload.shape, self.upload.filters = "", []
        return choices

    def _sheet_and_table(self) -> None:
        reader, sheet = self.upload.reader, self.choices.sheet
        if len(reader.sheet_names) > 1:
            sheets = {name: name for name in reader.sheet_names}
            self._menu(
                "Sheet", "The worksheet to read.", sheets, sheet, lambda x: self._afresh(Choices(sheet=x or None))
            )
        if len(reader.table_starts) > 1:
            self._menu(
                "Table",
                "The file has several, one below another.",
                {str(number): f"From line {line}" for number, line in enumerate(reader.table_starts, 1)},
                next((c.value for c in self.choices.where if c.column == TABLE), None),
                lambda x: self._afresh(Choices(where=(Condition(TABLE, x),), sheet=sheet)),
            )

    def _with_shape(self, shape: str) -> Choices:
        self.upload.shape = shape
        self.upload.reader.choices = replace(self.choices, columns={})
        return replace(self.choices, columns=self.upload.columns_on_view(), control="", scale="")

    def _with_column(self, columns: dict[str, str], role: str) -> Callable[[str], Choices]:
        def choose(key: str) -> Choices:
            self.upload.shape = self.upload.shape_on_view()
            # A column has one role, so it leaves the one that it had.
            chosen = {other: "" if own == key else own for other, own in columns.items()} | {role: key}
            return replace(self.choices, columns=chosen, control=self.choices.control * (role != "arm"))

        return choose

    def _columns(self, rows: Rows, columns: dict[str, str]) -> None:
        if len(shapes := {shape: shape for shape in self.target.shapes}) > 1:
            help = "From the summaries of arms, the effect is computed as treatment against control."
            self._menu("Each row gives", help, shapes, self.upload.shape_on_view(), self._with_shape)
        options = {"": "None"} | {rows.key(at): _title(rows, at) for at in range(len(rows.headings))}
        # Treatment and control stand side by side.
        paired = [role for role in columns if role[-1].isdigit()]
        roles = (
            ["name", "", *sorted(paired, key=lambda role: paired.index(role[:-1] + "1"))] if paired else list(columns)
        )
        for start in range(0, len(roles), 2):
            for place, role in zip(st.columns(2), filter(None, roles[start : start + 2]), strict=False):
                with place:
                    help = "Only what the file has is needed. One cell may hold 24/80, or 0.68 (0.47 to 0.98)."
                    self._menu(
                        f"Column for {role_words(role)}", help, options, columns[role], self._with_column(columns, role)
                    )

    def _scale_and_arm(self, rows: Rows, columns: dict[str, str]) -> None:
        if {"estimate", "median"} & columns.keys():
            has_logs = self.target.is_ratio or self.target.is_log_ratio
            scales = {key: words for key, words in _SCALES.items() if key != "log" or has_logs}
            help = "For a ratio, an SE or a variance is always that of its logarithm."
            self._menu("The values are", help, scales, self.choices.scale, lambda x: replace(self.choices, scale=x))
        if columns.get("arm") and self.target.compares_arms:
            labels = rows.distinct(rows.position(columns["arm"]))[:_MOST_VALUES]
            options = {"": "As the file shows"} | {label: label for label in labels}
            help = "The effect is that of the other arm against this one."
            self._menu("Control arm", help, options, self.choices.control, lambda x: replace(self.choices, control=x))
        if arm := columns.get("arm"):
            self._values(f"Keep rows whose {_title(rows, rows.position(arm))} is", rows, arm, is_kept=True)

    def _values(self, label: str, rows: Rows, column: str, *, is_kept: bool) -> None:
        own = [c for c in self.choices.where if (c.column, c.is_kept) == (column, is_kept)]
        others, key = [c for c in self.choices.where if c not in own], self._key(f"{column}:{is_kept}")

        def choose() -> None:
            chosen = (Condition(column, value, is_kept) for value in st.session_state[key])
            self.read(replace(self.choices, where=(*others, *chosen)))

        st.multiselect(
            literal(label),
            list(dict.fromkeys(rows.columns[rows.position(column)]))[:_MOST_VALUES],
            [condition.value for condition in own],
            format_func=lambda value: value or "(blank)",
            key=key,
            help="Totals and rows without numbers are left out anyway.",
            placeholder="Any" if is_kept else "None",
            on_change=choose,
        )

    def _rows_to_keep(self, rows: Rows, columns: dict[str, str]) -> None:
        titles, key = {rows.key(at): _title(rows, at) for at in range(len(rows.headings))}, self._key("filters")

        def choose() -> None:
            self.upload.filters = st.session_state[key]
            wanted = (TABLE, columns.get("arm"), *self.upload.filters)
            self.read(
                replace(self.choices, where=tuple(c for c in self.choices.where if c.column in wanted or not c.is_kept))
            )

        in_force = [c for c in self.choices.where if c.column in titles]
        help = "Such as the endpoint or the subgroup. You then choose which of its values to keep."
        st.multiselect(
            "Choose rows by",
            list(titles),
            self.upload.filters,
            format_func=titles.__getitem__,
            key=key,
            help=help,
            placeholder="No column",
            on_change=choose,
        )
        kept = [*self.upload.filters, *(c.column for c in in_force if c.is_kept)]
        for column in dict.fromkeys(column for column in kept if column != columns.get("arm")):
            self._values(f"Keep rows whose {titles[column]} is", rows, column, is_kept=True)
        for column in dict.fromkeys([columns["name"] or rows.key(0), *(c.column for c in in_force if not c.is_kept)]):
            self._values(f"Leave out rows whose {titles[column]} is", rows, column, is_kept=False)


def _title(rows: Rows, at: int) -> str:
    heading = text.printable(rows.headings[at][:60])
    return heading if rows.key(at) == heading else f"{heading} (column {at + 1})" if heading else f"column {at + 1}"


def _first_rows(rows: Rows) -> None:
    shown = {_title(rows, at): [cell[:100] for cell in column[:_FIRST_ROWS]] for at, column in enumerate(rows.columns)}
    st.dataframe(pd.DataFrame(shown, dtype="string"), hide_index=True, row_height=28, height="content")
    if len(rows) > _FIRST_ROWS:
        st.caption(f"The first {_FIRST_ROWS} of {len(rows):,} rows.")
