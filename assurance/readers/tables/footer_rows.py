"""Removes the rows under a table that are not data: notes, totals, means and the like."""

import re

from assurance.basics import text
from assurance.readers.tables.lines import SEPARATOR, Lines, filled, some_of
from assurance.readers.tables.table_start import count_numbers, is_missing
from assurance.readers.tables.unlabelled_summaries import unlabelled_summaries
from assurance.study.numerals import is_number

_TOTALS = r"(sub-?)?totals?|totaal|totale|sum|summe|somme|suma|gesamt|σ|合計|合计|합계|итого"
_STATISTICS = (
    r"means?|averages?|avg|ave|medians?|expected\svalue|expectation|s\.?[de]\.?|sem|std?\.?\s?(dev|err)(\.[sp]?)?|std"
    r"|standard\s(deviation|error)|variance|var|min(imum)?|max(imum)?|count|overall|mittelwert|durchschnitt"
    r"|standardabweichung|moyenne|médiane|[ée]cart[\s-]type|media|mediana|promedio|gemiddelde|平均值?|平均値|中央値"
    r"|標準偏差|标准差|평균|표준편차|среднее"
)
_BEFORE = r"((weighted|wtd\.?|prior|posterior|overall|grand|column|sample|pooled|arithmetic|geometric)[\s_]+){0,2}"
_AFTER = r"( (values?|weights?|probability|of [^\x1f]*)| ?\([^\x1f]*\))?\.? ?[:=]? *(?=\x1f|$)"
_TOTAL = re.compile(rf"\s*{_BEFORE}({_TOTALS}){_AFTER}", re.IGNORECASE)
_SUMMARY = re.compile(rf"\s*{_BEFORE}({_TOTALS}|{_STATISTICS}){_AFTER}", re.IGNORECASE)
_QUANTILE = re.compile(r"n|q\s?[\d.]+|[\d.,]+\s?%.*|.*(quantile|quartile|percentile).*", re.IGNORECASE)
_SPREAD = re.compile(r"\b(s\.?t?[de]|st\.?\s?dev|standard|var|count)", re.IGNORECASE)
_LAST_ROWS = 30
"""This many of the last rows are searched for the label of a summary in any cell."""


def is_summary_label(cell: str) -> bool:
    """Say whether a cell names a total or a statistic, such as "Sum", "Weighted mean" or "Mittelwert"."""
    return bool(_SUMMARY.match(cell))


def without_footnotes(lines: Lines, width: int) -> Lines:
    end = len(lines)
    while end and width > 1 and _is_footnote(filled(lines.cells(end - 1)), lines.delimiter):
        end -= 1
    return lines.passing_over(range(end, len(lines)), "a note below the table")


def _is_footnote(words: list[str], delimiter: str) -> bool:
    if words[0].strip()[0].isdigit() or any(map(is_missing, words)):
        return False
    return not count_numbers(words) and (len(words) == 1 or delimiter == " " or any(" " in w.strip() for w in words))


def without_summaries(lines: Lines, width: int, weight: int | None, starts_with_parameter: bool) -> Lines:
    """Remove the rows of totals and statistics, with a note.

    `weight` is the position of the column that is named as the weight. Where the first column is named after a
    parameter, a cell such as 50% in it is a value and not the label of a quantile.
    """
    labels = _labels(lines)
    if totals := [index for index in labels if _TOTAL.match(lines.rows[index])]:
        lines = lines.passing_over(totals, "a total")
        labels = _labels(lines)
    summaries = _summary_rows(lines, labels, starts_with_parameter)
    if summaries and not _are_points(lines, summaries, weight):
        named = some_of(dict.fromkeys(labels[index] for index in summaries if index in labels))
        lines, labels = lines.passing_over(summaries, f"a summary ({named})"), _except(labels, set(summaries))
        lines = without_footnotes(lines, width)
    if labels:
        kept = text.listed(map(text.quoted, list(dict.fromkeys(labels.values()))[:5]))
        lines = lines.noting(f"Rows labelled {kept} were read as data. If they summarise the others, remove them.")
    return lines.passing_over(unlabelled_summaries(lines, weight), "a total or summary of the rows above")


def _except(labels: dict[int, str], indices: set[int]) -> dict[int, str]:
    return {index: label for index, label in labels.items() if index not in indices}


def _labels(lines: Lines) -> dict[int, str]:
    """Find the rows that are labelled as a total or a statistic: in their first cell or, near the end, in another."""
    found = {index: _SUMMARY.match(row) for index, row in enumerate(lines.rows) if row[0] not in "0123456789-"}
    for index in range(len(lines))[-_LAST_ROWS:]:
        found[index] = found.get(index) or _label_among(lines.cells(index)[:50])
    labels = {index: " ".join(label[0].split()) for index, label in found.items() if label}
    # Under a lone "Mean" would stand its value, to be taken for data.
    return {index: label for index, label in labels.items() if count_numbers(lines.cells(index)) or _TOTAL.match(label)}


def _label_among(cells: list[str]) -> re.Match[str] | None:
    """Find a summary's label before a row's numbers or right after them.

    A label elsewhere belongs to a calculation beside the table.
    """
    numbers = [position for position, cell in enumerate(cells) if is_number(cell)]
    possible = [*cells[: numbers[0]], *cells[numbers[-1] + 1 : numbers[-1] + 2]] if numbers else []
    return next(filter(None, map(_SUMMARY.match, possible)), None)


def _is_quantile(label: str) -> bool:
    return bool(_QUANTILE.fullmatch(label.strip()))


def _starts_with_label(lines: Lines) -> bool:
    """Say whether the rows of data begin with labels of their own, in words."""
    firsts = [cell for cell in lines[:_LAST_ROWS].column(0) if not _SUMMARY.match(cell) and not _is_quantile(cell)]
    return any(cell.strip() and not is_number(cell) for cell in firsts[:1])


def _summary_rows(lines: Lines, labels: dict[int, str], starts_with_parameter: bool) -> list[int]:
    """Return the rows that are summaries.

    Where all rows have labels, "Median" may be data, so only the last rows count.
    """
    if not labels:
        return []
    first, has_labels = lines.cell(0, 0), _starts_with_label(lines)

    def is_part_of_footer(index: int) -> bool:
        label = lines.rows[index].lstrip().partition(SEPARATOR)[0]
        is_word = not has_labels and not is_number(label) and not is_missing(label)
        is_value = first.endswith("%") or (starts_with_parameter and is_number(label))
        return index in labels or is_word or (_is_quantile(label) and not is_value)

    start = len(lines)
    while start and is_part_of_footer(start - 1):
        start -= 1
    foot = range(start, len(lines))
    leading = [index for index in labels if _SUMMARY.match(lines.rows[index]) and not has_labels]
    return sorted({*leading, *(foot if any(index in labels for index in foot) else ())})


def _are_points(lines: Lines, summaries: list[int], weight: int | None) -> bool:
    """Say whether rows labelled like "Minimum", "Median" and "Maximum" are points of the prior.

    They are if the table has no other rows, or if the weights need them to add up to 1.
    """
    weights = None if weight is None else lines.rough_numbers(weight)
    if len(summaries) == len(lines):
        return not _SPREAD.search(" ".join(lines.rows))
    if weights is None or not (weights[summaries] > 0).all():
        return False
    return any(abs(weights.sum() / whole - 1) < 1e-9 for whole in (1, 100))
