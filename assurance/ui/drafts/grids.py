"""A table of points as a page holds it: text cells for the grid, or numbers when it is too long for one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.readers.tables.choosing import Pick
from assurance.readers.tables.columns import Column, Table
from assurance.readers.tables.extraction import as_joint, extract
from assurance.readers.tables.lines import Lines, joined
from assurance.readers.tables.matching import WEIGHT, WantedColumns
from assurance.readers.tables.reading import File, Reader, Reading
from assurance.study.model import Joint

MOST_ROWS = 500
_MOST_BYTES = 4 * limits.FILE_BYTES
"""This limits the total size of the files for one table, since the session keeps them."""
Cells: TypeAlias = dict[str, list[str]]
Grid: TypeAlias = Cells | Joint


def as_grid(table: Joint) -> Grid:
    if table.rows > MOST_ROWS:
        return table
    columns = {**table.columns, **({} if table.weights is None else {WEIGHT.name: table.weights})}
    return {name: list(map(text.exact, column)) for name, column in columns.items()}


def blank_cells(columns: Iterable[str]) -> Cells:
    return {name: [""] * 3 for name in columns}


def with_blocks_spread(cells: Cells, start: Cells) -> Cells:
    """Spread a block that was pasted into one open cell over the cells beside and below it, if it is not too wide."""
    columns = [list(column) for column in cells.values()]
    for left, (name, column) in enumerate(cells.items()):
        for top, cell in enumerate(column):
            block = [line.split("\t") for line in cell.splitlines()]
            is_block = sum(map(len, block)) > 1 and cell not in start.get(name, ())
            if is_block and left + max(map(len, block)) <= len(columns):
                columns = [own + [""] * (top + len(block) - len(own)) for own in columns]
                for row, values in enumerate(block, top):
                    for own, value in zip(columns[left:], values, strict=False):
                        own[row] = value
    return dict(zip(cells, columns, strict=True))


def read_grid(grid: Grid, names: Sequence[str], wanted: WantedColumns) -> Joint:
    if isinstance(grid, Joint):
        if missing := [wanted.parameters[name].phrase for name in names if name not in grid.columns]:
            raise InputError("", f"The uploaded table has no column for {text.listed(missing)}. Upload one that has.")
        return Joint({name: grid.columns[name] for name in names}, grid.weights)
    length = max(map(len, grid.values()), default=0)
    if any(map(str.strip, grid.get(WEIGHT.name, ()))):
        names = [*names, WEIGHT.name]
    rows = list(enumerate(zip(*(grid.get(name, [""] * length) for name in names), strict=True), 1))
    # A header pasted with its data is passed over, if it names the columns that it landed in.
    rows = [(n, row) for n, row in rows if "".join(row).strip() and list(map(wanted.role_of, row)) != list(names)]
    if not rows:
        raise InputError("", "The table is empty. Type or paste its rows, or upload a file.")
    lines = Lines([joined(row) for _, row in rows], np.array([number for number, _ in rows]))
    sheet = Table([Column(wanted.with_weight[name].symbol, lines, at) for at, name in enumerate(names)], unit="row")
    return as_joint(extract(sheet, {name: at for at, name in enumerate(names)}, wanted, {}), wanted)


@dataclass(frozen=True)
class Upload:
    """One or more files, and how they were read. They are read again when the user chooses otherwise."""

    files: list[File]
    """Every copy of a draft shares this list, so emptying it frees the files while Undo still has their table."""
    sheet: str | None = None
    picks: dict[str, Pick] = field(default_factory=dict)
    """The picks match columns to parameters. They are empty until the first reading, and the user may change them."""
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""


def read_upload(upload: Upload, wanted: WantedColumns) -> tuple[Upload, Reading | None]:
    """Read the files as far as possible, so that the user can choose a sheet or match columns after a refusal."""
    if sum(len(file.content) for file in upload.files) > _MOST_BYTES:
        error = f"Together these files are larger than {_MOST_BYTES // 10**6} MB. Keep fewer draws or columns."
        return Upload([], error=error), None
    reader = Reader(wanted, upload.picks, upload.sheet)
    try:
        reading, error = reader.read(upload.files), ""
    except InputError as refusal:
        reading, error = None, refusal.message
    picks = upload.picks
    if choice := reader.selection:
        picks = {name: Pick(choice.roles.get(name), choice.transforms.get(name, "")) for name in wanted.with_weight}
    described = enumerate(zip(reader.headings, reader.first_cells, strict=True), 1)
    columns = [f"{number}: {heading or f'{first} …'}" for number, (heading, first) in described]
    warnings = reading.warnings if reading else []
    return Upload(upload.files, upload.sheet, picks, reader.sheet_names, columns, warnings, error), reading
