"""The rows under a table that are not part of it: notes, totals, means and the like."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.study.numerals import is_number, rough_value, tidy
from assurance.study.tables.header import MISSING, count_numbers
from assurance.study.tables.lines import SEPARATOR, Lines, filled, lines_are

_TOTALS = r"(sub-?)?totals?|totaal|totale|sum|summe|somme|suma|gesamt|σ|合計|合计|합계|итого"
_STATISTICS = (
    r"means?|averages?|avg|ave|medians?|expected\svalue|expectation|s\.?[de]\.?|sem|std?\.?\s?(dev|err)(\.[sp]?)?|std"
    r"|standard\s(deviation|error)|variance|var|min(imum)?|max(imum)?|count|mittelwert|durchschnitt"
    r"|standardabweichung|moyenne|médiane|[ée]cart[\s-]type|media|mediana|promedio|gemiddelde|平均值?|平均値|中央値"
    r"|標準偏差|标准差|평균|표준편차|среднее"
)
_BEFORE = r"((weighted|wtd\.?|prior|posterior|overall|grand|column|sample|pooled|arithmetic|geometric)[\s_]+){0,2}"
_AFTER = r"( (values?|weights?|probability|of [^\x1f]*)| ?\([^\x1f]*\))?\.? ?[:=]? *(?=\x1f|$)"
_TOTAL = re.compile(rf"\s*{_BEFORE}({_TOTALS}){_AFTER}", re.IGNORECASE)
_SUMMARY = re.compile(rf"\s*{_BEFORE}({_TOTALS}|{_STATISTICS}){_AFTER}", re.IGNORECASE)
_QUANTILE = re.compile(r"\s*(n|q\s?[\d.]+|[\d.,]+\s?%.*|.*(quantile|quartile|percentile).*)\s*", re.IGNORECASE)
_SPREAD = re.compile(r"\b(s\.?t?[de]|st\.?\s?dev|standard|var|count)", re.IGNORECASE)
_FOOT = 30
"""How many of the last rows may be summaries."""
_WORKED_BY_HAND = 100_000, 50
"""The most rows and columns in which an unlabelled summary is sought."""


def without_footnotes(lines: Lines, width: int) -> Lines:
    end = len(lines)
    while end and width > 1 and _is_footnote(filled(lines.cells(end - 1)), lines.delimiter):
        end -= 1
    return lines.passing_over(range(end, len(lines)), "a note below the table")


def _is_footnote(words: list[str], delimiter: str) -> bool:
    if words[0].strip()[0].isdigit() or any(map(MISSING.fullmatch, words)):
        return False
    return not count_numbers(words) and (len(words) == 1 or delimiter == " " or any(" " in w.strip() for w in words))


def without_summaries(lines: Lines, width: int, weight: int | None) -> Lines:
    """`weight` is the position of the column that is named as the weight."""
    worded = [index for index, row in enumerate(lines.rows) if row[0] not in "0123456789-"]
    lines = lines.passing_over([index for index in worded if _TOTAL.match(lines.rows[index])], "a total")
    labels = _labels(lines, len(worded))
    summaries = _set_apart(lines, labels, has_labels=2 * len(worded) > len(lines) and _starts_with_label(lines))
    if summaries and not _are_scenarios(lines, summaries, weight):
        named = text.listed(dict.fromkeys(text.quoted(labels[index]) for index in summaries if index in labels))
        lines, labels = lines.passing_over(summaries, f"a summary ({named})"), _except(labels, summaries)
        lines = without_footnotes(lines, width)
    if labels:
        kept = text.listed(map(text.quoted, list(dict.fromkeys(labels.values()))[:5]))
        lines = lines.noting(f"Rows labelled {kept} were read as data. If they summarise the others, remove them.")
    unlabelled = _unlabelled(lines, weight)
    if unlabelled:
        note = f"{lines_are(lines.numbers[unlabelled])} a total or summary of the rows above and not read as data."
        return lines.without(unlabelled).noting(note)
    return lines


def _except(labels: dict[int, str], indices: list[int]) -> dict[int, str]:
    return {index: label for index, label in labels.items() if index not in indices}


def _labels(lines: Lines, worded: int) -> dict[int, str]:
    """The rows of numbers that are labelled as a statistic: in their first cell, or at the foot in any cell."""
    foot = max(len(lines) - _FOOT, 0)
    above = enumerate(lines.rows[:foot] if worded else ())
    found = {index: _SUMMARY.match(row) for index, row in above if row[0] not in "0123456789-"}
    for index in range(foot, len(lines)):
        found[index] = next(filter(None, map(_SUMMARY.match, [lines.rows[index], *lines.cells(index)[:50]])), None)
    return {
        index: " ".join(label[0].split())
        for index, label in found.items()
        if label and count_numbers(lines.cells(index))
    }


def _starts_with_label(lines: Lines) -> bool:
    """Do the rows have labels of their own, in words?"""
    firsts = [cell for cell in lines[:_FOOT].column(0) if not _SUMMARY.match(cell) and not _QUANTILE.fullmatch(cell)]
    return any(cell.strip() and not is_number(cell) for cell in firsts[:1])


def _set_apart(lines: Lines, labels: dict[int, str], has_labels: bool) -> list[int]:
    """Among labelled scenarios, "Median" may be one of them: only the rows at the foot are summaries there."""
    if not labels:
        return []
    first = lines.cells(0)[0].strip()

    def goes_with_them(index: int) -> bool:
        label = lines.rows[index].lstrip().partition(SEPARATOR)[0]
        is_word = not has_labels and not is_number(label) and not MISSING.fullmatch(label)
        return index in labels or is_word or (bool(_QUANTILE.fullmatch(label)) and not first.endswith("%"))

    start = len(lines)
    while start and goes_with_them(start - 1):
        start -= 1
    foot = range(start, len(lines))
    leading = [index for index in labels if _SUMMARY.match(lines.rows[index]) and not has_labels]
    return sorted({*leading, *(foot if any(index in labels for index in foot) else ())})


def _are_scenarios(lines: Lines, summaries: list[int], weight: int | None) -> bool:
    """Such as "Minimum", "Median" and "Maximum": they are all there is, or the weights need them to add up to 1."""
    weights = None if weight is None else _values(lines, weight)
    if len(summaries) == len(lines):
        return not _SPREAD.search(" ".join(lines.rows))
    if weights is None or not (weights[summaries] > 0).all():
        return False
    return any(abs(weights.sum() / whole - 1) < 1e-9 for whole in (1, 100))


def _values(lines: Lines, position: int) -> Array | None:
    plain = lines.plain_numbers(position)
    if plain is not None:
        return plain
    cells = lines.column(position)
    return np.array(list(map(rough_value, cells))) if all(map(is_number, cells)) else None


def _unlabelled(lines: Lines, weight: int | None) -> list[int]:
    """The last rows, if each of their numbers is a statistic of its column and that can hardly be by chance."""
    most_rows, most_columns = _WORKED_BY_HAND
    if not 3 <= len(lines) <= most_rows or len(lines.cells(0)) > most_columns:
        return []
    gaps = np.flatnonzero(np.diff(lines.numbers) > 1) + 1
    after_gap = len(gaps) == 1 and max(2, len(lines) - 6) <= gaps[0]
    start = int(gaps[0]) if after_gap else len(lines) - 1
    above = lines[:start]
    weights = None if weight is None else _values(above, weight)
    rows = range(start, len(lines))
    return list(rows) if all(_summarises(lines.cells(index), above, weights, after_gap) for index in rows) else []


def _summarises(cells: Sequence[str], above: Lines, weights: Array | None, after_gap: bool) -> bool:
    usual = above.cells(len(above) - 1)
    cells = [*cells, *[""] * (len(usual) - len(cells))]
    # A cell is blank, or a word, where the row above has a label or a number.
    is_unlike = any(
        theirs.strip() and not is_number(ours) and (is_number(theirs) or not ours.strip())
        for ours, theirs in zip(cells, usual, strict=False)
    )
    numbers = {position: cell for position, cell in enumerate(cells) if is_number(cell)}
    is_apart, totals, varying = after_gap or is_unlike, 0, 0
    for position, cell in numbers.items():
        values, value = _values(above, position), rough_value(cell)
        if values is None:
            return False
        tolerance = max(_rounding(cell, 2 if is_apart else 3), 1e-9 * abs(value))
        is_total = bool(abs(values.sum() - value) <= tolerance and values.any())
        if not is_total and not any(abs(statistic - value) <= tolerance for statistic in _statistics(values, weights)):
            # A row number may carry on into the summary.
            if position == 0 and (np.diff([*values, value]) == 1).all():
                continue
            return False
        totals, varying = totals + is_total, varying + bool(is_total or np.ptp(values))
    if is_unlike and not after_gap and not totals and not all(map(is_number, filled(cells[1:]))):
        return False
    by_weight_of_evidence = totals > 0 and (varying > 1 or len(above) >= 10 or _is_precise(numbers)) and len(above) >= 3
    return varying > 0 and (is_apart or by_weight_of_evidence)


def _statistics(values: Array, weights: Array | None) -> list[float]:
    found = [values.mean(), np.median(values), values.std(ddof=1), values.std()]
    if weights is not None and weights.sum() > 0:
        found.append(np.average(values, weights=weights))
    return found


def _is_precise(numbers: dict[int, str]) -> bool:
    return any(len(re.sub(r"\D", "", cell).strip("0")) >= 4 for cell in numbers.values())


def _rounding(cell: str, least_decimals: int) -> float:
    """Half a unit of the last digit. A number with fewer decimals has to match exactly."""
    decimals = re.fullmatch(r"[-+]?\d*[.,](\d+)(e0| ?%)?", tidy(cell))
    places = len(decimals[1]) + 2 * cell.strip().endswith("%") if decimals else 0
    return float(Decimal("0.5000001").scaleb(-places)) if places >= least_decimals else 1e-12
