"""Reads a large text file quickly: its two ends as any table is read, and the rest with PyArrow.

The rest must be nothing but full rows of plain numbers. If it is not, or a value is refused, the caller reads the whole
file line by line, which also explains what is wrong.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assurance.basics import limits
from assurance.basics.arrays import Array
from assurance.readers.tables.choosing import ColumnSelection
from assurance.readers.tables.column_names import DRAW, plain_name
from assurance.readers.tables.columns import Table
from assurance.readers.tables.extraction import IN_PERCENT, TRANSFORMS
from assurance.readers.tables.lines import Lines
from assurance.readers.tables.matching import WEIGHT, WantedColumns
from assurance.readers.tables.text_files import read_text
from assurance.readers.tables.unlabelled_summaries import is_too_large_for_totals
from assurance.study.numerals import is_number

SMALLEST_FILE = 4_000_000
_END_LINES = 60


class Middle(NamedTuple):
    """The lines between the two ends of a large file, which are not yet parsed."""

    content: memoryview
    first_line: int
    rows: int


def split(content: bytes, wanted: WantedColumns) -> tuple[Lines, Middle] | None:
    """Split a large text file into its two ends and its middle, or return None if it must be read line by line.

    The first end reaches past the last comment above the data, so that it includes Stan's warm-up.
    """
    if len(content) < SMALLEST_FILE or b"\0" in content[:2000]:
        return None
    end = len(content)
    for _ in range(_END_LINES):
        end = max(content.rfind(b"\n", 0, end), 0)
    start = max(content.rfind(b"#", 0, end), 0)
    for _ in range(_END_LINES):
        start = content.find(b"\n", start, end) + 1 or end
    if start >= end:
        return None
    middle = Middle(
        memoryview(content)[start:end], content.count(b"\n", 0, start) + 1, content.count(b"\n", start, end) + 1
    )
    ends = read_text(content[:start] + content[end + 1 :], wanted.recognises)
    if ends.delimiter not in (",", "\t") or not is_too_large_for_totals(middle.rows, int(ends.widths.max(initial=0))):
        return None
    return replace(ends, numbers=ends.numbers + middle.rows * (ends.numbers >= middle.first_line)), middle


def read_middle(
    ends: dict[str, Array], table: Table, selection: ColumnSelection, middle: Middle, wanted: WantedColumns
) -> dict[str, Array] | None:
    """Read the middle of the file, and join it to the values from the ends. Return None if the middle is irregular."""
    lines = table.columns[0].lines
    cut = int(np.searchsorted(lines.numbers, middle.first_line))
    joins_both = lines.numbers[cut - 1 : cut + 1].tolist() == [middle.first_line - 1, middle.first_line + middle.rows]
    if not joins_both or not _is_plain(table, selection):
        return None
    positions = {name: table.columns[index].position for name, index in selection.roles.items()}
    draws = [column.position for column in table.columns if plain_name(column.heading) in DRAW]
    # The first column is where a summary's label or a second header would be.
    read = _numbers(middle, lines, {0, *draws, *positions.values()})
    if read is None or (draws and not any((np.diff(read[position]) > 0).all() for position in draws)):
        return None
    columns = {}
    for name, position in positions.items():
        values, transform = read[position], selection.transforms.get(name)
        if not (name == WEIGHT.name and transform == "exp"):
            with np.errstate(over="ignore"):
                values = TRANSFORMS[transform](values) if transform else values
            if not (wanted.with_weight[name].range.holds(values) & (values <= limits.MAGNITUDE)).all():
                return None
        columns[name] = np.concatenate([ends[name][:cut], values, ends[name][cut:]])
    return columns


def _is_plain(table: Table, selection: ColumnSelection) -> bool:
    """Say whether the table is wide, holds only plain numbers, and has no rule that depends on the unread rows."""
    used = [table.columns[index] for index in selection.roles.values()]
    return (
        not table.holds_variables
        and all(map(is_number, used[0].lines.cells(0)))
        and all(column.heading and not IN_PERCENT.search(column.heading) for column in used)
        and all(column.lines.plain_numbers(column.position) is not None for column in used)
    )


def _numbers(middle: Middle, ends: Lines, positions: set[int]) -> dict[int, Array] | None:
    import pyarrow as pa  # type: ignore[import-untyped]  # It is slow to import, and only large files need it.
    from pyarrow import csv

    names = [str(position) for position in range(ends.widths[0])]
    types = {str(position): pa.float64() for position in positions}
    try:
        parsed = csv.read_csv(
            pa.BufferReader(middle.content),
            csv.ReadOptions(column_names=names, block_size=1 << 22),
            csv.ParseOptions(delimiter=ends.delimiter),
            csv.ConvertOptions(include_columns=list(types), column_types=types, null_values=[]),
            memory_pool=pa.system_memory_pool(),
        )
    except pa.ArrowException:
        return None
    # The columns are converted through DLPack, since to_numpy would import pandas.
    read: dict[int, Array] = {
        int(name): np.concatenate([np.from_dlpack(part) for part in parsed[name].chunks]) for name in types
    }
    is_sound = parsed.num_rows == middle.rows and all((np.abs(x) <= limits.MAGNITUDE).all() for x in read.values())
    return read if is_sound else None
