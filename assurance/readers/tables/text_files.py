"""Splits a text file into lines of cells, detecting its delimiter."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.readers.decoding import code_page_note, encoding_of, text_blocks
from assurance.readers.file_limits import MOST_LINES, require_few_columns, too_many_rows
from assurance.readers.tables.lines import SEPARATOR, Lines, is_comment, numbered
from assurance.study.numerals import is_number

_LONGEST_LINE = 5_000_000
_QUOTED_LABEL = re.compile(r'\s*"[0-9.]+"[^"]+')
HeaderScore = Callable[[Sequence[str]], int]


def read_text(content: bytes, is_heading: Callable[[str], bool], score: HeaderScore | None = None) -> Lines:
    """Read a delimited text file.

    `is_heading` recognises the expected headings, which helps to detect the code page. `score` counts those in a row,
    for a table with so many words that its header shows the delimiter better than its numbers do.
    """
    if max(content.count(b"\n"), content.count(b"\r") // 2) > MOST_LINES:
        raise too_many_rows()
    encoding = encoding_of(content, is_heading)

    def written() -> Iterator[str]:
        return chain.from_iterable(map(_lines_of, text_blocks(content, encoding)))

    lines = written()
    first = next(lines, "")
    hint = re.fullmatch(r'"?sep=([^"])"?[,;]*', first)
    head = list(islice((line[:2000] for line in written() if line.strip() and not is_comment(line)), 60))
    delimiter = hint[1] if hint else (score and _delimiter_of_header(head, score)) or _delimiter(head)
    found = numbered(_rows(chain(["" if hint else first], lines), delimiter), delimiter)
    if max(map(len, found.rows), default=0) >= limits.TABLE_COLUMNS:
        require_few_columns(found.widths.max())
    if not encoding.startswith("utf"):
        found = found.noting(code_page_note(content, encoding))
    return replace(found, quoted_labels=bool(head) and all(map(_QUOTED_LABEL.fullmatch, head[1:] or head)))


def _lines_of(block: str) -> list[str]:
    if "```" in block:
        block = re.sub(r"(?m)^```\w*$", "", block)
    lines = block.replace(SEPARATOR, " ").removesuffix("\n").split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError("", "A line is too long to be a row of a table. Put each draw on a line of its own.")
    return lines


def _rows(written: Iterable[str], delimiter: str) -> list[str]:
    """Split each line into cells, giving one row for each line.

    Only a line with a quotation mark needs the CSV parser.
    """
    lines = iter(written)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip().replace(" %", "%") for line in lines)
    rows: list[str] = []
    waiting: list[str] = []

    def quoted_lines() -> Iterator[str]:
        while waiting:
            yield waiting.pop() + "\n"
            # The parser asks for more only when a quoted label spans lines, or has lost its closing quote.
            while not waiting and (line := next(lines, None)) is not None:
                if _holds_numbers(line.partition('"')[0], delimiter):
                    raise csv.Error
                yield line + "\n"

    parser = csv.reader(quoted_lines(), delimiter=delimiter, skipinitialspace=True)
    for line in lines:
        if '"' in line and not is_comment(line):
            waiting.append(line)
            before = parser.line_num
            try:
                rows.append(SEPARATOR.join(next(parser)).replace("\n", " ").rstrip())
            except csv.Error:
                cause = "has a quotation mark that is not closed, or a very long cell"
                raise InputError("", f"Line {len(rows) + 1} {cause}. Correct it.") from None
            rows += [""] * (parser.line_num - before - 1)
        elif delimiter == " ":
            rows.append(SEPARATOR.join(filter(None, line.replace('"', "").split(" "))).rstrip())
        else:
            rows.append(line.replace('"', "").replace(delimiter, SEPARATOR).rstrip())
    return rows


def _holds_numbers(line: str, delimiter: str) -> bool:
    cells = line.split(delimiter)
    return 2 * sum(map(is_number, cells)) >= len(cells) > (delimiter == " ")


def _delimiter_of_header(sample: list[str], score: HeaderScore) -> str:
    """Choose the delimiter that yields the best header with a row as wide soon below it, if any does."""
    best, most = "", 0
    for delimiter in "\t;|, ":
        # Headings such as "Lower limit" have spaces of their own.
        if delimiter == " " and most:
            break
        with suppress(InputError):
            rows = [row.split(SEPARATOR) for row in _rows(sample, delimiter)]
            for at, cells in enumerate(rows):
                below = (row for row in rows[at + 1 : at + 5] if any(map(str.isdigit, "".join(row))))
                fits = (len(row) - len(cells) in (0, 1) if delimiter == " " else len(row) > 1 for row in below)
                if len(cells) > 1 and (known := score(cells)) > most and any(fits):
                    best, most = delimiter, known
    return best


def _delimiter(sample: list[str]) -> str:
    """Choose the delimiter that yields the most numbers and the fewest other cells."""

    def score(delimiter: str) -> tuple[int, int]:
        try:
            rows = _rows(sample, delimiter)
        except InputError:
            rows = _rows((line.replace('"', "") for line in sample), delimiter)
        cells = [cell for row in rows for cell in row.split(SEPARATOR) if cell.strip()]
        # In “Braun 2002, 23, 107” the commas separate, and are no decimal marks.
        numbers = sum(is_number(cell) and not cell.endswith(",") for cell in cells)
        return numbers, numbers - len(cells)

    scores = {delimiter: score(delimiter) for delimiter in "\t;|, "}
    for certain in "\t;|":
        in_most_lines = 2 * sum(certain in line.strip() for line in sample) > len(sample)
        if in_most_lines and scores[certain][0] >= max(len(sample) - 3, 1):
            return certain
    one_name = sample and not re.search("[,;\t|]", sample[0]) and not is_number(sample[0])
    if one_name and all(is_number(line) or not re.search("[, \t]", line.strip()) for line in sample[1:]):
        # The file has a single column, so the comma in 0,5 is no separator.
        return ";" if any("," in line for line in sample) else "\t"
    best = max(scores, key=scores.__getitem__)
    if best == "," and sample and all(re.fullmatch(r"\s*[+-]?[0-9]+(,[0-9]+)?%?\s*", line) for line in sample):
        raise InputError(
            "",
            f"{text.quoted(sample[0].strip())} is ambiguous: one number with a decimal comma, or two columns. "
            "Add a header line that names the columns.",
        )
    return best
