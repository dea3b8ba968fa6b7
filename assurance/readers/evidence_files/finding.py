"""Finds the header and the rows of a table of trials among a file's lines."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.evidence_files.cells import holds_numbers, is_absent
from assurance.readers.evidence_files.choices import Condition, Question
from assurance.readers.evidence_files.headings import ORDINALS, is_heading, meaning_of, percentile_of
from assurance.readers.evidence_files.leaving_out import is_summary
from assurance.readers.evidence_files.rows import Rows, left_out
from assurance.readers.tables.lines import Lines, filled, is_comment

TABLE, SECTION = "table", "section"
"""Rows can be chosen by these as if they were columns: the number of their table, and the subheading above them."""
_MOST_LINES, _MOST_COLUMNS, _MOST_CELLS = 20_000, 300, 300_000
_LOOK_AHEAD = 50
_OUTLINE_NUMBER = re.compile(r"\d+(\.\d+)+ +[^\W\d]")


class _Line(NamedTuple):
    number: int
    cells: list[str]
    numeric: frozenset[int]
    """The positions of the cells that hold numbers."""

    @property
    def words(self) -> str:
        return " ".join(filled(self.cells))


def known_headings(cells: Sequence[str]) -> int:
    """Count the headings that are known in a row, or return 0 if it has numbers that are not percentiles."""
    cells = [cell.strip() for cell in filled(cells[:_MOST_COLUMNS])]
    numbers = [cell for cell in cells if holds_numbers(cell)]
    known, percentiles = (
        sum(is_heading(cell) for cell in cells if cell not in numbers),
        set(map(percentile_of, numbers)),
    )
    if not numbers:
        return known
    are_paired = len(percentiles) > 1 and all(p and 100 - p in percentiles for p in percentiles)
    return known + len(numbers) if are_paired and meaning_of(cells[0]).role == "name" else 0


def _first_header(lines: list[_Line], is_spaced: bool) -> int | None:
    best, most = None, 0
    for index, line in enumerate(lines[:_LOOK_AHEAD]):
        if is_comment(line.words) and line.cells[0] != "#":
            continue
        known = known_headings(line.cells) if len(filled(line.cells)) > 1 else 0
        if known and (known >= most or (known > 1 and best == index - 1 and not is_spaced)):
            best, most = index, known
        elif line.numeric and best is not None and (most > 1 or len(line.numeric) > 1):
            break
    if best is not None:
        return best
    widest = max(len(line.numeric) for line in lines[:_LOOK_AHEAD])
    start = next(index for index, line in enumerate(lines) if len(line.numeric) >= min(widest, 2))
    is_above = start and len(filled(lines[start - 1].cells)) >= max(len(lines[start].numeric), 2)
    return start - 1 if is_above else None


def _starts_a_table(line: _Line, last_row: _Line) -> bool:
    """Say whether a line is another header: it has words where the row above it had numbers."""
    if is_summary(filled(line.cells)[0]) or is_comment(line.words):
        return False
    words = [at for at, cell in enumerate(line.cells) if at and at in last_row.numeric and not is_absent(cell)]
    known = known_headings(line.cells)
    return bool(words and known > 1) or (not line.numeric and len(words) + bool(words and known) > 1)


def _tables(lines: list[_Line], first: int | None) -> list[tuple[int | None, range]]:
    """Return the index of each table's header, and the indices of the lines below it."""
    headers, last_row = [first], None
    for index in range(0 if first is None else first + 1, len(lines)):
        line = lines[index]
        if last_row and _starts_a_table(line, last_row):
            headers.append(index)
            last_row = None
        elif len(headers) > 1 and not last_row and known_headings(line.cells) > 1:
            headers[-1] = index
        elif line.numeric:
            last_row = line
    # Words with no numbers below them are footnotes.
    headers = headers if last_row or len(headers) == 1 else headers[:-1]
    starts = [0 if header is None else header + 1 for header in headers]
    ends = [*(start - 1 for start in starts[1:]), len(lines)]
    return list(zip(headers, map(range, starts, ends), strict=True))


def _chosen_tables(lines: list[_Line], headers: list[int | None], where: Sequence[Condition]) -> list[int]:
    if len(headers) == 1:
        return [0]
    asked = [condition.value for condition in where if condition.column.casefold() == TABLE and condition.is_kept]
    chosen = [index for index in range(len(headers)) if str(index + 1) in asked]
    if not chosen:
        raise SeveralTables([lines[header or 0].number for header in headers])
    if len({None if (at := headers[index]) is None else lines[at].words for index in chosen}) > 1:
        raise SeveralTables(
            [lines[header or 0].number for header in headers], " Only those with the same header can be pooled."
        )
    return chosen


class SeveralTables(Question):
    def __init__(self, starts: list[int], remark: str = "") -> None:
        self.starts = starts
        at = text.listed(f"line {start}" for start in starts[:10])
        message = f"The file has {text.spelt(len(starts))} tables, which start at {at}.{remark}"
        super().__init__(message, f"Choose one by its number, as in --where {TABLE}=1.")


def _with_spanning_row(header: list[str], above: list[str]) -> list[str]:
    """Tell repeated headings apart by the labels that span them in the row above, or else by their order."""
    width = max(len(header), len(above))
    header, above = (row + [""] * (width - len(row)) for row in (header, above))
    counts, seen, merged = Counter(filled(header)), Counter[str](), []
    spans = [top for top, heading in zip(above, header, strict=True) if top and counts[heading] > 1]
    for top, heading in zip(above, header, strict=True):
        if counts[heading] > 1:
            labels = spans if len(spans) == counts[heading] else ORDINALS
            top = "".join(labels[seen[heading] : seen[heading] + 1])
            seen[heading] += 1
        merged.append(f"{top} {heading}".strip())
    return merged


def _headings(lines: list[_Line], at: int) -> tuple[list[str], list[int]]:
    """Return the headings, and the indices of the one or two lines that hold them."""
    header, above = lines[at].cells, lines[at - 1] if at else None
    needs_labels = len(set(header)) < len(header) or not header[0]
    if (
        above
        and needs_labels
        and not above.numeric
        and filled(above.cells[1:])
        and above.number + 1 == lines[at].number
    ):
        return _with_spanning_row(header, above.cells), [at - 1, at]
    return _with_spanning_row(header, []), [at]


def _is_prose(line: _Line, width: int, is_spaced: bool) -> bool:
    is_sentence = is_spaced and len(line.cells) not in (width, width + 1) and 3 * len(line.numeric) <= len(line.cells)
    is_comment_line = is_comment(line.words) and not line.cells[0][1:].isdigit()
    return not line.numeric or len(filled(line.cells)) == 1 or is_comment_line or is_sentence


def _aligned(headings: list[str], data: list[_Line], lines: Lines) -> list[str]:
    """Give every column a heading, and refuse a row whose cells would fall under the wrong ones."""
    widths = [len(line.cells) for line in data]
    if not headings:
        headings = [""] * max(widths)
    # R leaves its column of row names out of the header.
    firsts = [line.cells[0] for line in data]
    are_row_names = len(set(firsts)) == len(data) and (
        lines.quoted_labels or all(map(str.isdigit, firsts)) or meaning_of(headings[0]).role not in ("name", "")
    )
    if lines.delimiter and are_row_names and max(widths) == len(headings) + 1 == Counter(widths).most_common(1)[0][0]:
        is_split_number = lines.delimiter == "," and not lines.quoted_labels and all(0 in line.numeric for line in data)
        headings = headings if is_split_number else ["", *headings]
    ends_in_interval = meaning_of(headings[-1]).role == "interval" and min(widths) == len(headings) + 1
    if not lines.delimiter or ends_in_interval:
        return headings + [""] * (max(widths) - len(headings))
    for line in data:
        is_short = lines.delimiter == " " and len(line.cells) < len(headings)
        # Words beyond the last heading are a remark, but a number there has been pushed along.
        is_long = len(line.cells) > len(headings) and (lines.delimiter == " " or max(line.numeric) >= len(headings))
        if (is_short or is_long) and not is_summary(line.cells[0]):
            raise InputError(
                "",
                f"Line {line.number} has {'fewer' if is_short else 'more'} cells than the header. Put quotation marks "
                "around any cell that contains the separator, or save the table as a workbook.",
            )
    return headings


def find_rows(source: Lines, where: Sequence[Condition]) -> tuple[Rows, list[int]]:
    """Return the rows that have numbers, and the line at which each of the file's tables starts."""
    if not source:
        raise InputError("", "The file is empty.")
    if (
        len(source) > _MOST_LINES
        or source.widths.max() > _MOST_COLUMNS
        or len(source) * source.widths.max() > _MOST_CELLS
    ):
        most = f"{_MOST_LINES:,} lines, {_MOST_COLUMNS} columns and {_MOST_CELLS:,} cells"
        raise InputError("", f"A table of trials or experts may have at most {most}. Keep only what is needed.")
    lines = []
    for index, number in enumerate(source.numbers.tolist()):
        cells = [" ".join(cell.split()) for cell in source.cells(index)]
        lines.append(_Line(number, cells, frozenset(at for at, cell in enumerate(cells) if holds_numbers(cell))))
    is_spaced = source.delimiter == " "
    tables = _tables(lines, _first_header(lines, is_spaced))
    chosen = [tables[index] for index in _chosen_tables(lines, [header for header, _ in tables], where)]
    headings, used = ([], []) if chosen[0][0] is None else _headings(lines, chosen[0][0])
    body = [lines[index] for _, indices in chosen for index in indices]
    data, prose, sections = _sorted_out(body, len(headings or body[-1].cells), is_spaced)
    if not data:
        raise InputError("", "The table has no rows of numbers. It needs a row for each trial or expert.")
    titles = [lines[index] for index in range(tables[0][1].start) if index not in used and index != tables[0][0]]
    notes = list(source.notes)
    if len(chosen) < len(tables):
        starts = text.listed(f"line {lines[header or 0].number}" for header, _ in chosen[:10])
        notes.append(f"Of the file's {text.spelt(len(tables))} tables, only what starts at {starts} was read.")
    if asides := titles + prose:
        notes.append(
            left_out([line.number for line in asides], (line.words for line in asides), "as words and not data")
        )
    headings = _aligned(headings, data, source)
    columns = [[line.cells[at] if at < len(line.cells) else "" for line in data] for at in range(len(headings))]
    if len(set(sections)) > 1:
        headings, columns = [*headings, SECTION], [*columns, sections]
    # A later table's title stands just above its header.
    own_title = [lines[chosen[0][0] - 1]] if chosen[0][0] and chosen[0] != tables[0] else []
    words = tuple(line.words for line in (*asides, *own_title))
    rows = Rows(headings, columns, [line.number for line in data], source.delimiter, tuple(notes), words)
    return rows, [lines[header or 0].number for header, _ in tables]


def _sorted_out(body: list[_Line], width: int, is_spaced: bool) -> tuple[list[_Line], list[_Line], list[str]]:
    """Return the lines of data, the lines of words, and the subheading above each line of data."""
    data, prose, sections, section = [], [], [], ""
    # RevMan numbers its outcomes and subgroups, as in "1.2.1 Adults", and may put their totals on the same line.
    outlined = {line.number for line in body if _OUTLINE_NUMBER.match(line.words) and not line.numeric & {0}}
    for line in body:
        is_outlined = line.number in outlined and len(outlined) < len(body)
        if is_outlined or _is_prose(line, width, is_spaced):
            prose.append(line)
            is_subheading = is_outlined or (len(filled(line.cells)) == 1 and not is_summary(line.words))
            section = filled(line.cells)[0] if is_subheading and not is_comment(line.words) else section
        else:
            data.append(line)
            sections.append(section)
    return data, prose, sections
