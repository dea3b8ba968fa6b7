"""A file of earlier trials or of experts, read into the cells of its table. Whatever is passed over is mentioned."""

import re
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.priors.trials import MOST_TRIALS
from assurance.readers.decoding import decode
from assurance.readers.evidence_tables import ARMS, EXPERTS, NAMES, SUMMARY, TRIALS, Cells, Layout
from assurance.readers.tables.lines import Lines, filled, is_comment
from assurance.readers.tables.text_files import read_text
from assurance.readers.tables.workbooks import worksheets
from assurance.study.numerals import Convention, convention_of, read_number, readings

_BY_POSITION: dict[Layout, list[tuple[str, ...]]] = {
    ARMS: [("responders", "sizes")],
    TRIALS: [("estimates", "ses"), ("estimates", "lows", "highs")],
    EXPERTS: [("medians", "lows", "highs"), ("medians", "lows", "highs", "weights")],
}
_RATIO = re.compile(r"\W*(hr|or|rr|((hazard|odds|risk|rate)\W*)?ratio)\W*", re.IGNORECASE)
_LOGARITHM = re.compile(r"\W*(log|ln)", re.IGNORECASE)
_LEVEL = re.compile(r"(?<![\d.])(80|90|95|99)(?![\d.])")


class Reading(NamedTuple):
    cells: Cells
    level: str
    """The percentage that the headings of the limits name, if they do."""
    notes: list[str]


def _is_data(row: list[str]) -> bool:
    return any(readings(part) for cell in row for part in cell.split("/"))


def _header_index(lines: Lines, layout: Layout) -> int | None:
    for index in range(min(len(lines), 50)):
        row = lines.cells(index)
        if not _is_data(row) and len(filled(row)) > 1 and set(map(layout.key_of, row)) - {None, NAMES}:
            return index
    return None


def _text_lines(content: bytes, layout: Layout) -> Lines:
    def is_heading(heading: str) -> bool:
        return bool(layout.key_of(heading))

    lines = read_text(content, is_heading)
    # A name such as "Braun 2002" makes spaces look like separators, so the header has the last word.
    if lines.delimiter == " ":
        written = decode(content)
        for line, delimiter in product(written.splitlines()[:50], "\t;,"):
            if sum(map(is_heading, line.split(delimiter))) > 1:
                again = read_text(f"sep={delimiter}\n{written}".encode(), is_heading)
                return replace(again, numbers=again.numbers - 1, notes=lines.notes)
    return lines


def _lines(content: bytes, layout: Layout) -> Lines:
    if not (sheets := worksheets(content)):
        return _text_lines(content, layout)
    found = {sheet.name: lines for sheet in sheets if not sheet.is_hidden and len(lines := sheet.read())}
    named = [name for name, lines in found.items() if _header_index(lines, layout) is not None] or list(found)
    if len(named) != 1:
        raise InputError("", f"It is not clear which sheet holds the {layout.noun}s. Keep one, or paste its rows.")
    return found[named[0]].noting(*[f"The sheet {text.quoted(named[0])} was read."] * (len(sheets) > 1))


def _how_to_name(layout: Layout) -> str:
    return f"Name the columns {text.listed(heading.label for heading in layout.headings)}."


def _by_name(header: list[str], layout: Layout, is_ratio: bool) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(header := [heading.strip() for heading in header]):
        key = "responders" if layout is ARMS and heading == "n" and "N" in header else layout.key_of(heading)
        if key in columns and key != NAMES:
            both = f"{text.quoted(header[columns[key]])} and {text.quoted(heading)}"
            raise InputError("", f"Two columns, {both}, could be the same thing. Rename or remove one.")
        if key:
            columns.setdefault(key, index)
    if missing := [h.label for h in layout.headings if h.is_needed and h.key not in columns and h.key != "sizes"]:
        raise InputError("", f"The file has no column for {text.listed(missing)}. {_how_to_name(layout)}")
    estimate = header[columns["estimates"]] if layout is TRIALS else ""
    if _LOGARITHM.match(estimate) if is_ratio else _RATIO.fullmatch(estimate):
        wanted = "ratios, not their logarithms" if is_ratio else "values on this parameter's own scale, not ratios"
        raise InputError("", f"The column {text.quoted(estimate)} is on another scale. Give {wanted}.")
    return columns


def _by_position(rows: list[list[str]], layout: Layout) -> dict[str, int]:
    names = () if any(readings(row[0]) for row in rows) else (NAMES,)
    for keys in _BY_POSITION[layout]:
        if all(len(row) == len(names + keys) for row in rows):
            return {key: index for index, key in enumerate(names + keys)}
    raise InputError("", f"It is not clear which column is which. {_how_to_name(layout)}")


def _body(lines: Lines, start: int, layout: Layout) -> Lines:
    """The rows that are trials or experts."""
    lines = lines.passing_over(range(start), "above the table") if start else lines
    rows = [filled(lines.cells(index)) for index in range(len(lines))]
    last = max((index for index, row in enumerate(rows) if _is_data(row[1:] or row)), default=-1)

    def is_aside(index: int, row: list[str]) -> bool:
        name = next((cell for cell in row if not readings(cell)), "")
        is_footnote = index > last and (len(row) == 1 or lines.delimiter == " ")
        return is_footnote or is_comment(row[0]) or bool(SUMMARY.fullmatch(name))

    lines = lines.passing_over([index for index, row in enumerate(rows) if is_aside(index, row)], "a total or a note")
    if not 1 <= len(lines) <= MOST_TRIALS:
        raise InputError("", f"The file needs a row for each {layout.noun}, from 1 to {MOST_TRIALS:,}.")
    return lines


def _number(cell: str, convention: Convention, line: int) -> str:
    """Written so that it no longer depends on the file's decimal mark. Other text is left to be corrected."""
    if not readings(cell) or "%" in cell:
        return cell
    try:
        return text.exact(read_number(cell, "", convention))
    except InputError as error:
        raise InputError("", f"Line {line}: {error.message}") from None


def _aligned(header: list[str], rows: list[list[str]], body: Lines) -> list[str]:
    """With a heading for every column. R leaves its column of row names out of the header."""
    has_names = body.quoted_labels or not any(readings(row[0]) for row in rows)
    if has_names and all(len(row) == len(header) + 1 for row in rows):
        header = ["", *header]
    for row, line in zip(rows, body.numbers, strict=True):
        if len(row) > len(header):
            raise InputError("", f"Line {line} has more cells than the header. Put quotation marks around its name.")
    return ["name", *header[1:]] if has_names and not header[0].strip() else header


def _cells(body: Lines, columns: dict[str, int], layout: Layout) -> Cells:
    found = {
        key: [body.cell(row, index).replace("\t", " ") for row in range(len(body))] for key, index in columns.items()
    }
    convention = convention_of([cell for key in found if key != NAMES for cell in found[key]], body.delimiter)
    for key in (key for key in found if key != NAMES):
        found[key] = [_number(cell, convention, line) for cell, line in zip(found[key], body.numbers, strict=True)]
    return {heading.key: found.get(heading.key, [""] * len(body)) for heading in layout.headings}


def read_evidence(content: bytes, layout: Layout, *, is_ratio: bool = False) -> Reading:
    lines = _lines(content, layout)
    at = _header_index(lines, layout)
    if at is None and len(lines) > 1 and not _is_data(lines.cells(0)):
        raise InputError("", f"No column has a name that is known. {_how_to_name(layout)}")
    body = _body(lines if at is None else lines.without([at]), at or 0, layout)
    rows, notes, level = [body.cells(index) for index in range(len(body))], list(body.notes), None
    if at is None:
        columns, labels = _by_position(rows, layout), {heading.key: heading.label for heading in layout.headings}
        notes.append(f"The columns have no names, and were taken as {text.listed(labels[key] for key in columns)}.")
    else:
        header = _aligned(lines.cells(at), rows, body)
        columns = _by_name(header, layout, is_ratio)
        if unused := filled(heading for index, heading in enumerate(header) if index not in columns.values()):
            notes.append(f"Not used: {text.listed(map(text.quoted, unused[:20]))}.")
        level = _LEVEL.search(header[columns["lows"]]) if "lows" in columns else None
    if is_ratio and "ses" in columns:
        notes.append("Standard errors are taken as those of the logarithm.")
    return Reading(_cells(body, columns, layout), level[0] if level else "", notes)
