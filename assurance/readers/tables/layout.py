"""Finds the columns and the data rows among a file's lines. Whatever is passed over is mentioned."""

import re
from dataclasses import replace

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.tables import samplers
from assurance.readers.tables.column_names import identifies_draws
from assurance.readers.tables.columns import Column, Table
from assurance.readers.tables.footer_rows import without_footnotes, without_summaries
from assurance.readers.tables.lines import SEPARATOR, Lines, filled, is_comment, lines_are
from assurance.readers.tables.long_form import MOST_COLUMNS, pivoted
from assurance.readers.tables.matching import WEIGHT, WantedColumns
from assurance.readers.tables.table_start import Header, count_numbers, find_header
from assurance.study.numerals import is_number

_LONGEST_HEADING = 1000
"""A longer heading is cut short, since a long table repeats it in the name of each variable."""
_FIRST_ROWS = 100
"""This many rows are enough to show a table's shape."""


def find_table(lines: Lines, wanted: WantedColumns) -> Table:
    """Find the header and the rows of data, and pivot a long table."""
    if not lines:
        raise InputError("", "The table is empty. It needs a row for each point of the prior.")
    header = find_header(lines, wanted)
    data = without_footnotes(_below(_noting_titles(lines, header), header), header.width)
    _require_rows(data, header.width)
    headings, data = _without_margin([heading.strip()[:_LONGEST_HEADING] for heading in header.headings], data)
    headings = _aligned(headings, data)
    if headings and (long := pivoted([Column(name, data, at) for at, name in enumerate(headings)], wanted)):
        _require_aligned_rows(data, headings)
        return long
    samplers.require_draws(headings)
    weight = next((at for at, heading in enumerate(headings) if wanted.role_of(heading) == WEIGHT.name), None)
    data = without_summaries(data, header.width, weight, bool(headings and wanted.role_of(headings[0])))
    _require_rows(data, header.width)
    _require_aligned_rows(data, headings)
    table = Table(_columns(data, headings))
    return replace(table, notes=(*data.notes, *samplers.unmarked_warm_up(data, headings), *_pooled_groups(table)))


def _without_margin(headings: list[str], data: Lines) -> tuple[list[str], Lines]:
    """Remove the columns on the left that have neither a heading nor any content."""
    margin = next((at for at, heading in enumerate(headings) if heading), len(data.rows[0]))
    if margin and (margin := min(margin, min(len(row) - len(row.lstrip(SEPARATOR)) for row in data.rows))):
        return headings[margin:], replace(data, rows=[row[margin:] for row in data.rows])
    return headings, data


def _require_rows(data: Lines, width: int) -> None:
    if not data or not width:
        cause = " ".join(
            ["The table has a header or text, but no rows of numbers.", *(data.notes[-1:] if width else ())]
        )
        raise InputError("", f"{cause} Add a row for each point of the prior.")


def _noting_titles(lines: Lines, header: Header) -> Lines:
    above = [i for i in range(header.start) if i != header.row and not is_comment(lines.rows[i])]
    for index in above if header.width > 1 else ():
        cells = filled(lines.cells(index))
        if count_numbers(cells) == len(cells) == header.width:
            raise InputError(
                "", f"Line {lines.numbers[index]} looks like data, but is above the header. Move or remove it."
            )
    if above:
        lines = lines.noting(f"{lines_are(lines.numbers[above])} above the table and not read.")
    if header.row is not None and is_number(header.headings[0]):
        lines = lines.noting(f"Line {lines.numbers[header.row]} was taken for the header that pandas writes.")
    return lines


def _below(lines: Lines, header: Header) -> Lines:
    """Return the rows under the header, without comments, warm-up, or repeats of the header where files were joined."""
    header_row = None if header.row is None else lines.rows[header.row]
    breaks = [
        index
        for index, row in enumerate(lines.rows)
        if row == header_row or ("#" in row and is_comment(row) and not _is_numbered_row(row, header.width))
    ]
    extras, notes = samplers.stan_extras(lines, breaks, header.headings)
    commented = [index for index in breaks if index >= header.start and _is_commented_out(lines, index, header.width)]
    if commented:
        notes.append(f"{lines_are(lines.numbers[commented])} commented out and not read as data.")
    if (parts := sum(lines.rows[index] == header_row for index in breaks if index >= header.start) + 1) > 1:
        notes.append(f"The header appears {parts} times, and the rows under each were pooled.")
    return lines.without([*range(header.start), *breaks, *extras]).noting(*notes)


def _is_numbered_row(row: str, width: int) -> bool:
    """Say whether a row such as "#1, 0.5, 0.4" is numbered data, although it starts like a comment."""
    cells = filled(row.split(SEPARATOR))
    return cells[0].strip()[1:].isdigit() and len(cells) == width


def _is_commented_out(lines: Lines, index: int, width: int) -> bool:
    is_mass_matrix = "inverse mass matrix" in lines.rows[index - 1]
    return not is_mass_matrix and count_numbers(lines.rows[index].lstrip().lstrip("#").split(SEPARATOR)) >= width


def _aligned(headings: list[str], data: Lines) -> list[str]:
    """Add a blank heading for the column of row names, which R leaves out of the header."""
    width = np.bincount(data[:_FIRST_ROWS].widths).argmax()
    lacks_one = data.delimiter and len(headings) == width - 1 > 0
    return ["", *headings] if lacks_one and (data.quoted_labels or _are_row_names(data)) else headings


def _are_row_names(data: Lines) -> bool:
    """Say whether the first column holds row names.

    After resampling, R calls the copies of row 7 "7.1", "7.2" and so on.
    """
    names = {cell.strip() for cell in data.column(0)}

    def is_name(cell: str) -> bool:
        row = re.fullmatch(r"(0*[1-9]\d*)(\.[1-9]\d*)?", cell)
        # pandas starts at 0, but between commas that is as likely the first half of 0,5.
        return row[1] in names if row else not is_number(cell) or (cell == "0" and data.delimiter == " ")

    return len(names) == len(data) and all(map(is_name, names))


def _require_aligned_rows(data: Lines, headings: list[str]) -> None:
    """Refuse a row that has more values than the header or, where spaces separate the cells, fewer."""
    if not data.delimiter:
        return
    widths = data.widths
    usual = len(headings) or widths.max()
    if data.delimiter == " " and (odd := np.flatnonzero(widths != usual)).size:
        raise InputError(
            "", f"Line {data.numbers[odd[0]]} does not have {usual} values like the rest. Fill in or remove it."
        )
    for index in np.flatnonzero(widths > usual).tolist():
        if stray := next((cell for cell in data.cells(index)[usual:] if is_number(cell)), None):
            is_comma = data.delimiter == ","
            remedy = (
                "If that is a decimal comma, separate the columns with semicolons" if is_comma else "Name that column"
            )
            raise InputError(
                "",
                f"Line {data.numbers[index]} has a value, {text.quoted(stray.strip())}, beyond the last named column. "
                f"{remedy}, or remove it.",
            )


def _columns(data: Lines, headings: list[str]) -> list[Column]:
    """Return the columns that have a heading or any content."""
    used = {at for at, heading in enumerate(headings) if heading}
    used |= {at for at, cell in enumerate(data.cells(0)) if cell.strip()}
    has_gaps = len(used) <= max(used)
    for index in range(len(data)) if has_gaps else np.flatnonzero(data.widths > len(used)).tolist():
        used.update(at for at, cell in enumerate(data.cells(index)) if cell.strip())
    return [Column(headings[at] if at < len(headings) else "", data, at) for at in sorted(used)]


def _pooled_groups(table: Table) -> list[str]:
    """Warn that rows with different labels were pooled.

    The labels may be experts, whose rows belong together, or variables, whose rows do not.
    """
    for index, column in enumerate(table.columns[:MOST_COLUMNS]):
        if not identifies_draws(column.heading) and not is_number(column.first):
            sample = filled(column.sample())
            groups = list(dict.fromkeys(map(str.strip, sample)))
            if 1 < len(groups) <= len(sample) / 2:
                return [
                    f"Rows with different labels in {table.label(index)}, such as "
                    f"{text.listed(map(text.quoted, groups[:2]))}, were pooled. If those are variables, head that "
                    "column “variable”."
                ]
    return []
