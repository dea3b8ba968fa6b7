"""From a text file or a workbook to numbered lines of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.study.decoding import decode, require_small
from assurance.study.numerals import readings

_SPARE_LINES = 1000
"""For titles, headers and comments, beyond the limit on rows."""
_ERROR_VALUE = re.compile(r"#(#+|[^\W\d_][\w/.]*[!?]|N/[ADB]|NV)\s*($|[,;\t| ])", re.IGNORECASE)


class Lines(NamedTuple):
    numbers: list[int]
    cells: list[list[str]]
    delimiter: str = ""
    """Empty where the numbers were not text to begin with."""


def is_comment(line: str) -> bool:
    """Spreadsheets write their errors, such as #N/A, with the same mark."""
    start = line.lstrip(' \t"')
    return start.startswith("#") and not _ERROR_VALUE.match(start.replace('"', ""))


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("", "This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    return content.startswith(b"PK\x03\x04")


def too_many_rows() -> InputError:
    return InputError("", f"The table has more than {limits.TABLE_ROWS:,} rows. Thin the draws, or keep fewer.")


def _collect(rows: Iterable[tuple[int, list[str]]], delimiter: str = "") -> Lines:
    lines, cells = Lines([], [], delimiter), 0
    for number, row in rows:
        cells += len(row)
        if cells > limits.TABLE_CELLS:
            raise _too_many_cells()
        if "".join(row).strip():
            lines.numbers.append(number)
            lines.cells.append(row)
            if len(lines.cells) > limits.TABLE_ROWS + _SPARE_LINES:
                raise too_many_rows()
    return lines


def _too_many_cells() -> InputError:
    return InputError(
        "", f"The table has more than {limits.TABLE_CELLS:,} cells. Keep only the columns that are needed."
    )


def read_text(content: bytes) -> Lines:
    written = decode(content)
    if written.count("\n") > 2 * (limits.TABLE_ROWS + _SPARE_LINES):
        raise too_many_rows()
    lines = re.sub(r"(?m)^```\w*$", "", written).split("\n")
    del written
    if max(map(len, lines)) > 2_000_000:
        raise InputError("", "A line is too long to be a row of a table. Put each draw on a line of its own.")
    if hint := re.fullmatch(r'"?sep=(.)"?[,;]*', lines[0]):
        lines[0] = ""
    delimiter = hint[1] if hint and hint[1] != '"' else _delimiter(lines)
    return _collect(_split(lines, delimiter), delimiter)


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line that it starts on."""
    prepared = (line.replace('"', "") if "#" in line and is_comment(line) else line for line in lines)
    if delimiter == " ":
        prepared = (line.replace("\t", " ").strip().replace(" %", "%") for line in prepared)
    reader = csv.reader((f"{line}\n" for line in prepared), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            # A quoted label may span lines, but one that swallows rows of numbers has lost its closing quote.
            if reader.line_num > start and any(
                _holds_numbers(line, delimiter) for c in row for line in c.split("\n")[1:]
            ):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "", f"Line {start} has a quotation mark that is not closed, or a very long cell. Correct it."
        ) from None


def _holds_numbers(line: str, delimiter: str) -> bool:
    cells = line.split(delimiter)
    return 2 * sum(bool(readings(cell)) for cell in cells) >= len(cells) > (delimiter == " ")


def _delimiter(lines: list[str]) -> str:
    """The one that finds the most numbers and the least else."""
    head = list(islice((line for line in lines if line.strip() and not is_comment(line)), 60))
    sample = [line[:2000] for line in head]

    def score(delimiter: str) -> tuple[int, int]:
        try:
            cells = [cell for _, row in _split(sample, delimiter) for cell in row if cell.strip()]
        except InputError:
            cells = [cell for line in sample for cell in line.replace('"', "").split(delimiter) if cell.strip()]
        numbers = sum(bool(readings(cell)) for cell in cells)
        return numbers, numbers - len(cells)

    scores = {delimiter: score(delimiter) for delimiter in "\t;|, "}
    for certain in "\t;|":
        if 2 * sum(certain in line.strip() for line in sample) > len(sample) and scores[certain][0] >= max(
            len(sample) - 3, 1
        ):
            return certain
    one_name = sample and not re.search("[,;\t|]", sample[0]) and not readings(sample[0])
    if one_name and all(readings(line) or not re.search("[, \t]", line.strip()) for line in sample[1:]):
        # A single column, so the comma in 0,5 is no separator.
        return ";" if any("," in line for line in sample) else "\t"
    best = max(scores, key=scores.__getitem__)
    if best == "," and sample and all(re.fullmatch(r"\s*[+-]?[0-9]+(,[0-9]+)?%?\s*", line) for line in sample):
        raise InputError(
            "",
            f"{text.quoted(sample[0].strip())} is ambiguous: one number with a decimal comma, or two columns. "
            "Add a header line that names the columns.",
        )
    return best


def _open(content: bytes, *, formulas: bool = False) -> Any:
    import openpyxl  # Slow to import, and only workbooks need it.

    require_small(len(content))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_small(sum(member.file_size for member in archive.infolist()), "Once unzipped, the workbook")
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)


def _unreadable() -> InputError:
    return InputError("", "This file cannot be read as an .xlsx workbook. Save it again as .xlsx or CSV.")


def sheet_names(content: bytes) -> list[str]:
    """Of a workbook's worksheets; none for a text file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return [sheet.title for sheet in _open(content).worksheets] if is_workbook(content) else []
    except InputError:
        raise
    except Exception:  # A damaged workbook can fail anywhere inside the library.
        raise _unreadable() from None


def read_worksheet(content: bytes, name: str) -> Lines:
    def rows(formulas: bool) -> Iterator[tuple[Any, ...]]:
        sheet = _open(content, formulas=formulas)[name]
        sheet.reset_dimensions()
        return islice(sheet.iter_rows(values_only=True), 2 * (limits.TABLE_ROWS + _SPARE_LINES))

    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
            written = rows(True) if any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts) else iter(())
            pairs = enumerate(zip_longest(rows(False), written, fillvalue=()), 1)
            return _collect((number, [_cell(*both) for both in zip_longest(*row)]) for number, row in pairs)
    except InputError:
        raise
    except Exception:
        raise _unreadable() from None


def _cell(value: Any, formula: Any) -> str:
    """A formula that was saved without its value stays text, so that it is refused and not taken for a blank."""
    if value is None:
        return "" if formula is None or '""' in str(formula) else str(formula)
    # A trailing exponent keeps a stored number apart from text such as "1.234", which may be ambiguous.
    return f"{value!r}e0" if isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{3}", repr(value)) else str(value)
