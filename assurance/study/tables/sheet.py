"""Finds the header and the data rows among a file's lines. Whatever is passed over is mentioned."""

import re
from collections import Counter
from dataclasses import dataclass

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.study.numerals import readings
from assurance.study.tables import sources
from assurance.study.tables.matching import Roles, Wanted, is_generic
from assurance.study.tables.sources import Lines

_TOTAL = re.compile(
    r"\s*((grand )?totals?|totaal|totale|sum|summe|somme|suma|gesamt|σ|合計|合计|итого)\s*:?\s*", re.IGNORECASE
)
_MISSING = re.compile(r"\s*(na|n/a|nan|null|none|tbd|tbc|missing|#.*|=.*|\W*)\s*", re.IGNORECASE)
_LOOK_AHEAD = 100


@dataclass(frozen=True)
class Sheet:
    names: list[str]
    """Empty text where a column has no name."""
    columns: list[tuple[str, ...]]
    line_numbers: list[int]
    notes: list[str]
    delimiter: str = ""
    unit: str = "line"

    def label(self, column: int) -> str:
        return f"column {text.quoted(self.names[column])}" if self.names[column] else f"column {column + 1}"

    def is_positional(self, wanted: Wanted) -> bool:
        return not any(map(wanted.role_of, self.names)) and (not any(self.names) or is_generic(self.names))

    def roles(self, wanted: Wanted) -> Roles:
        return (
            wanted.by_position(self.names, self.columns[0])
            if self.is_positional(wanted)
            else wanted.by_name(self.names)
        )


def read_sheet(content: bytes, wanted: Wanted, name: str | None = None) -> Sheet:
    """`name` chooses a workbook's sheet. Without it, there must be just one that looks like the table."""
    names = sources.sheet_names(content)
    if name is not None and name not in names:
        remedy = f"Use {text.listed(map(text.quoted, names), 'or')}." if names else "It is not a workbook."
        raise InputError("", f"The file has no sheet {text.quoted(name)}. {remedy}")
    if not names:
        return find_table(sources.read_text(content), wanted)
    if name is not None or len(names) == 1:
        return find_table(sources.read_worksheet(content, name or names[0]), wanted)
    found = {}
    for candidate in names:
        lines = sources.read_worksheet(content, candidate)
        if any(_count_numbers(row) for row in lines.cells[:_LOOK_AHEAD]):
            found[candidate] = lines
    named = [key for key, lines in found.items() if _header_index(lines.cells, wanted) is not None] or list(found)
    if len(named) != 1:
        shown = text.listed(map(text.quoted, named or names), "or")
        raise InputError(
            "", f"It is not clear which sheet holds the prior: {shown}. Choose one (--sheet on the command line)."
        )
    sheet = find_table(found[named[0]], wanted)
    sheet.notes.append(f"The prior was read from the sheet {text.quoted(named[0])}.")
    return sheet


def _count_numbers(row: list[str]) -> int:
    return sum(bool(readings(cell)) for cell in row)


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell.strip()]


def _is_comment(row: list[str]) -> bool:
    return sources.is_comment(next(cell for cell in row if cell.strip()))


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(_filled(row)) for row in rows[:_LOOK_AHEAD] if _count_numbers(row))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _header_index(rows: list[list[str]], wanted: Wanted) -> int | None:
    """The line without numbers that names the most columns, if it comes before the data end."""
    best, most, data = None, 0, 0
    for index, row in enumerate(rows):
        if data >= _LOOK_AHEAD or index > 10 * _LOOK_AHEAD:
            break
        if _is_comment(row) and row[0].strip() != "#":
            continue
        numbers = _count_numbers(row)
        matches = sum(bool(wanted.role_of(cell)) for cell in row)
        if 2 * numbers >= len(_filled(row)) or matches < numbers:
            data += 1
        elif matches > most or (matches == most > 0 and not data):
            best, most = index, matches
    return best


def _unnamed_header(rows: list[list[str]], width: int, wanted: Wanted) -> tuple[list[str], int]:
    """Where no line names a parameter: the line of words above the data, if any, and where the data start."""

    def is_data(row: list[str]) -> bool:
        filled = _filled(row)
        has_numbers = _count_numbers(row) and len(filled) >= width - 1
        return not _is_comment(row) and bool(has_numbers or all(map(_MISSING.fullmatch, filled)))

    start = next((index for index, row in enumerate(rows) if is_data(row)), len(rows))
    above = rows[start - 1] if start else []
    if above and _is_comment(above):
        # NumPy writes its header as a comment.
        names = _filled([cell.strip().lstrip("#") for cell in above])
        names = names if len(names) > 1 else " ".join(names).replace(",", " ").split()
        return (names if len(names) == width and any(map(wanted.role_of, names)) else []), start
    return (above if len(_filled(above)) >= max(width - 1, 2) or is_generic(above) else []), start


def find_table(lines: Lines, wanted: Wanted) -> Sheet:
    rows, notes = lines.cells, []
    if not rows:
        raise InputError("", "The table is empty. It needs a row for each point of the prior.")
    index = _header_index(rows, wanted)
    width = _usual_width([row for row in rows[(index or 0) : (index or 0) + 10 * _LOOK_AHEAD] if not _is_comment(row)])
    header, start = (rows[index], index + 1) if index is not None else _unnamed_header(rows, width, wanted)
    if lines.delimiter == " " and header[:1] == ["#"] and len(header) > width:
        header = header[1:]
    above = [i for i in range(start - bool(header)) if not _is_comment(rows[i])]
    if numeric := [i for i in above if _count_numbers(rows[i]) >= max(width, 1) == len(_filled(rows[i])) and width > 1]:
        raise InputError(
            "", f"Line {lines.numbers[numeric[0]]} looks like data, but is above the header. Move or remove it."
        )
    if above:
        notes.append(f"{_lines([lines.numbers[i] for i in above])} above the table and not read.")
    kept = _data_rows(lines, start, width, notes)
    if not kept or not width:
        raise InputError(
            "", "The table has a header or text, but no rows of numbers. Add a row for each point of the prior."
        )
    if len(kept) > limits.TABLE_ROWS:
        raise sources.too_many_rows()
    data, numbers = [rows[i] for i in kept], [lines.numbers[i] for i in kept]
    if len(data) * max(map(len, data)) > 2 * limits.TABLE_CELLS:
        raise InputError("", "The rows differ too much in length to make a table. Give every row the same columns.")
    columns = [tuple(row[i] if i < len(row) else "" for row in data) for i in range(max(map(len, data)))]
    names = _align([name.strip() for name in header], columns, numbers, lines.delimiter)
    used = [i for i, column in enumerate(columns) if names[i] or any(map(str.strip, column))]
    return Sheet([names[i] for i in used], [columns[i] for i in used], numbers, notes, lines.delimiter)


def _data_rows(lines: Lines, start: int, width: int, notes: list[str]) -> list[int]:
    rows, kept = lines.cells, []
    skipped: dict[str, list[int]] = {}
    end = len(rows)
    while end > start and width > 1 and _is_footnote(rows[end - 1], lines.delimiter):
        end -= 1
    for index in range(start, len(rows)):
        first = rows[index][0].strip() or _filled(rows[index])[0].strip()
        why = ""
        if first[0].isdigit():
            kept.append(index)
            continue
        if sources.is_comment(first) and not (first[1:].isdigit() and len(_filled(rows[index])) == width):
            why = "commented out" if _count_numbers([first.lstrip("#"), *rows[index][1:]]) >= width else ""
        elif _TOTAL.fullmatch(first):
            why = "a total"
        elif index >= end:
            why = "a note below the table"
        else:
            kept.append(index)
        if why:
            skipped.setdefault(why, []).append(lines.numbers[index])
    notes += [f"{_lines(numbers)} {why} and not read as data." for why, numbers in skipped.items()]
    return kept


def _is_footnote(row: list[str], delimiter: str) -> bool:
    words = _filled(row)
    if _is_comment(row):
        return True
    if words[0].strip()[0].isdigit() or any(map(_MISSING.fullmatch, words)):
        return False
    return not _count_numbers(row) and (len(words) == 1 or delimiter == " " or any(" " in w.strip() for w in words))


def _are_labels(cells: tuple[str, ...]) -> bool:
    return len(set(cells)) == len(cells) and all(c.strip().lstrip("0").isdigit() or not readings(c) for c in cells)


def _align(names: list[str], columns: list[tuple[str, ...]], numbers: list[int], delimiter: str) -> list[str]:
    """A name for each column. Cells beyond the header would mean that the row has slipped."""
    while names and not names[-1]:
        names.pop()
    width = max(index for index, column in enumerate(columns) if any(map(str.strip, column))) + 1
    # R leaves the column of row names out of the header.
    if (
        delimiter
        and len(names) == width - 1 > 0
        and all(map(str.strip, columns[width - 1]))
        and _are_labels(columns[0])
    ):
        names = ["", *names]
    lengths = [len(_filled(list(row))) for row in zip(*columns, strict=True)] if delimiter == " " else []
    if odd := [number for number, length in zip(numbers, lengths, strict=False) if length != (len(names) or width)]:
        raise InputError(
            "", f"Line {odd[0]} does not have {len(names) or width} values like the rest. Fill in or remove it."
        )
    for index in range(len(names), width) if names and delimiter else ():
        for number, cell in zip(numbers, columns[index], strict=True):
            if readings(cell):
                remedy = (
                    "If that is a decimal comma, separate the columns with semicolons"
                    if delimiter == ","
                    else "Name that column"
                )
                raise InputError(
                    "",
                    f"Line {number} has a value, {text.quoted(cell.strip())}, beyond the last named "
                    f"column. {remedy}, or remove it.",
                )
    columns += [("",) * len(numbers)] * (len(names) - len(columns))
    return names + [""] * (len(columns) - len(names))


def _lines(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return f"Line {numbers[0]} is"
    more = [f"{len(numbers) - 5:,} more"] if len(numbers) > 5 else []
    return f"Lines {text.listed([*map(str, numbers[:5]), *more])} are"
