"""Reads one or more files as a joint prior."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from assurance.basics import limits, text
from assurance.basics.arrays import Array
from assurance.basics.errors import InputError
from assurance.readers.file_limits import too_many_rows
from assurance.readers.tables import bulk
from assurance.readers.tables.choosing import ColumnSelection, Pick, choose
from assurance.readers.tables.columns import Table
from assurance.readers.tables.extraction import as_joint, extract
from assurance.readers.tables.file_types import read_lines, unpacked
from assurance.readers.tables.layout import find_table
from assurance.readers.tables.matching import WEIGHT, WantedColumns
from assurance.readers.tables.samplers import CodaIndex, coda_index, coda_table
from assurance.readers.tables.workbooks import worksheets
from assurance.study.model import Joint

_LARGEST_INDEX = 2_000_000
_SHORTEST_CHAIN = 50
"""A CODA index lists at least this many rows. Otherwise a line such as "A 1 3" is a labelled row of data."""


class File(NamedTuple):
    name: str
    content: bytes


class Reading(NamedTuple):
    table: Joint
    warnings: list[str]


class _Part(NamedTuple):
    columns: dict[str, Array]
    selection: ColumnSelection
    notes: tuple[str, ...]


@dataclass
class Reader:
    """Reads the files of one table.

    It keeps the sheets and headings of the first file, so that after a refusal the user can choose among them.
    """

    wanted: WantedColumns
    picks: Mapping[str, Pick] = field(default_factory=dict)
    sheet_name: str | None = None
    sheet_names: list[str] = field(default_factory=list, init=False)
    headings: list[str] = field(default_factory=list, init=False)
    first_cells: list[str] = field(default_factory=list, init=False)
    selection: ColumnSelection | None = field(default=None, init=False)

    def read(self, files: Sequence[File]) -> Reading:
        """Read the files and pool their rows, as for several chains. One file may be the CODA index of the others."""
        index, files = _without_index(files)
        parts: list[_Part] = []
        rows = 0
        for file in files:
            with _naming(file, len(files) > 1):
                parts.append(self._part(file, index))
                _require_alike(parts[0], parts[-1], files[0])
            rows += _rows(parts[-1])
            if rows > limits.TABLE_ROWS:
                raise too_many_rows()
        columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
        joint = as_joint(columns, self.wanted, log_weights=parts[0].selection.transforms.get(WEIGHT.name) == "exp")
        return Reading(joint, _warnings(files, parts))

    def _part(self, file: File, index: CodaIndex | None) -> _Part:
        picks = {name: pick._replace(column=self._as_heading(pick.column)) for name, pick in self.picks.items()}
        asked_for = tuple(pick.column for pick in picks.values() if isinstance(pick.column, str))
        wanted = replace(self.wanted, asked_for=tuple(name for name in asked_for if not name.isdecimal()))
        content = unpacked(file.content)
        if not index and (part := self._in_bulk(content, wanted, picks)):
            return part
        sheets = worksheets(content)
        self.sheet_names = self.sheet_names or [sheet.name for sheet in sheets]
        lines = read_lines(content, sheets, self.sheet_name, wanted)
        table = coda_table(lines, index) if index else find_table(lines, wanted)
        self._remember(table)
        selection = choose(table, self.wanted, picks)
        self.selection = self.selection or selection
        return _Part(extract(table, selection.roles, self.wanted, selection.transforms), selection, table.notes)

    def _in_bulk(self, content: bytes, wanted: WantedColumns, picks: Mapping[str, Pick]) -> _Part | None:
        with suppress(InputError):
            if self.sheet_name is None and (parts := bulk.split(content, wanted)):
                ends, middle = parts
                table = find_table(ends, wanted)
                selection = choose(table, self.wanted, picks)
                read = extract(table, selection.roles, self.wanted, selection.transforms)
                if columns := bulk.read_middle(read, table, selection, middle, self.wanted):
                    self._remember(table)
                    self.selection = self.selection or selection
                    return _Part(columns, selection, table.notes)
        return None

    def _remember(self, table: Table) -> None:
        if not self.headings:
            self.headings = table.headings
            self.first_cells = ["" if column.heading else column.first for column in table.columns]

    def _as_heading(self, column: str | int | None) -> str | int | None:
        """Turn an index into the first file's columns into its heading, which may stand elsewhere in other files."""
        heading = self.headings[column] if isinstance(column, int) and column < len(self.headings) else ""
        return heading if heading and self.headings.count(heading) == 1 else column


def _as_index(file: File) -> CodaIndex | None:
    return coda_index(unpacked(file.content)) if len(file.content) < _LARGEST_INDEX else None


def is_coda_index(file: File) -> bool:
    index = _as_index(file)
    return index is not None and max(rows.stop for rows in index.values()) >= _SHORTEST_CHAIN


def _without_index(files: Sequence[File]) -> tuple[CodaIndex | None, Sequence[File]]:
    indices = [_as_index(file) for file in files]
    chains = [file for file, index in zip(files, indices, strict=True) if not index]
    if not chains and any(map(is_coda_index, files)):
        raise InputError("", "This is the index of a CODA file. Give its chains as well, such as CODAchain1.txt.")
    found = [index for index in indices if index]
    if chains and any(index != found[0] for index in found):
        raise InputError("", "These CODA index files differ. Give the index and the chains of one run.")
    return (found[0], chains) if chains and found else (None, files)


@contextmanager
def _naming(file: File, is_one_of_several: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError("", f"{text.printable(file.name)}: " * is_one_of_several + error.message) from None


def _rows(part: _Part) -> int:
    return len(next(iter(part.columns.values())))


def _require_alike(first: _Part, part: _Part, first_file: File) -> None:
    def given(part: _Part) -> str:
        transforms = part.selection.transforms
        return text.listed(
            f"{name} by {transforms[name]}" if name in transforms else name for name in sorted(part.columns)
        )

    if given(part) != given(first):
        raise InputError(
            "",
            f"It gives {given(part)}, but {text.printable(first_file.name)} gives {given(first)}. Files that are "
            "pooled need the same columns.",
        )


def _warnings(files: Sequence[File], parts: list[_Part]) -> list[str]:
    if len(parts) == 1:
        return [*parts[0].notes, *parts[0].selection.warnings]
    warnings = [f"{len(parts)} files were pooled, with {sum(map(_rows, parts)):,} rows in all."]
    if len({file.content for file in files}) < len(files):
        warnings.append("Two of the files are the same, so their rows count twice.")
    shared = set.intersection(*(set(part.notes) for part in parts))
    for file, part in zip(files, parts, strict=True):
        for note in part.notes:
            warnings.append(f"{'Each file' if note in shared else text.printable(file.name)}: {note}")
    return list(dict.fromkeys([*warnings, *(warning for part in parts for warning in part.selection.warnings)]))
