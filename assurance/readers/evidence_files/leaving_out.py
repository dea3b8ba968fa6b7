"""Removes the rows that are not trials or were not asked for, and notices those that would count a trial twice."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from assurance.basics import text
from assurance.readers.evidence_files import values
from assurance.readers.evidence_files.cells import holds_numbers
from assurance.readers.evidence_files.choices import Condition, Question
from assurance.readers.evidence_files.column_search import is_numeric
from assurance.readers.evidence_files.headings import words_of
from assurance.readers.evidence_files.rows import Rows
from assurance.readers.tables.footer_rows import is_summary_label
from assurance.readers.tables.lines import Lines, joined, lines_are, some_of
from assurance.readers.tables.unlabelled_summaries import unlabelled_summaries
from assurance.study.numerals import is_number, rough_value

_SUMMARY_WORD = re.compile(
    r"(sub|grand)?totals?|sum|overall|pooled|combined|summary|average|model|consensus|all|meta|random|fixed|common"
    r"|prediction|predictive|pool|insgesamt|gesamt|summe"
)
_OTHER_WORD = re.compile(
    r"[fre]e|ce|effects?|estimates?|results?|trials|studies|experts|arms|patients|events|analysis|interval|mean|size"
    r"|ci|[ohr]r|s?md|rd|for|of|the|and|weighted|linear|sub|grand|subgroup|group|equal|reml|dl|iv|mh|[a-z]"
)
_KINDS_OF_ROW = {"outcome", "endpoint", "measure", "visit", "timepoint", "population", "comparison"}
"""Rows that differ in a column with one of these words in its heading may not be about the same thing."""
_SUMMARY_PHRASE = re.compile(
    r"^\W*(heterogeneity|test (for|of) |tau\W?[²2^]|i\W?(²|2|squared)\W"
    r"|(sub)?total\W+(ci|n|for|of|across|\d+ ?%)\b|overall\b)"
    r"|\b(pooled|meta-?analy[st]\w+|(random|fixed|common|equal)[ -]effects?|(re|fe|ee|ce) model)\b",
    re.IGNORECASE,
)
_ALSO_NAMES = ("max", "min", "count", "ave", "sem", "media")


def is_summary(label: str) -> bool:
    """Say whether a row's label is that of a pooled result. "RE Model" is, and "TOTAL 2015" and "Max" are not."""
    label = label[:200]
    if re.search(r"(?<![\d=])(?<!= )(19|20)\d\d\)?$", label) or label.casefold() in _ALSO_NAMES:
        return False
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*|\d+ ?%|[,:;] .*=.*", "", label).casefold())
    is_pooled = any(map(_SUMMARY_WORD.fullmatch, words)) and all(
        _SUMMARY_WORD.fullmatch(word) or _OTHER_WORD.fullmatch(word) for word in words
    )
    return is_pooled or is_summary_label(label) or bool(_SUMMARY_PHRASE.search(label))


def _summary_labels(rows: Rows, roles: Mapping[str, int]) -> list[str]:
    """Return each row's label if it is that of a summary, and otherwise an empty string."""
    names = roles.get("name", 0)
    columns = [
        rows.columns[names],
        *([rows.columns[0]] if rows.meanings[0].role == "name" or not rows.headings[0] else []),
    ]
    extremes = {"min", "max"} if {"min", "max"} <= set(map(str.casefold, columns[0])) else set()
    return [
        next((x for x in cells if is_summary(x) or x.casefold() in extremes), "")
        for cells in zip(*columns, strict=True)
    ]


def without_summaries(rows: Rows, roles: Mapping[str, int], where: Sequence[Condition]) -> Rows:
    """Remove the rows whose label or arithmetic shows that they summarise the others, unless they were asked for."""
    asked_for = {condition.value.casefold() for condition in where if condition.is_kept}
    labels = _summary_labels(rows, roles)
    for row, arm in enumerate(rows.columns[roles["arm"]] if "arm" in roles else ()):
        labels[row] = labels[row] or (arm if arm.casefold() in ("total", "overall", "all", "both") else "")
    rows = replace(rows, prose=(*rows.prose, *filter(None, labels)))
    rows = rows.leaving_out(
        [row for row, label in enumerate(labels) if label and label.casefold() not in asked_for], labels, "as a summary"
    )
    # A total may stand below the trials or, as in RevMan's export, above them.
    for step in (1, -1):
        names, order = values.names_of(rows, roles), range(len(rows))[::step]
        numbers = values.written(rows, roles).values()
        written = [joined([names[row] and "name", *(column[row] or "." for column in numbers)]) for row in order]
        found = unlabelled_summaries(Lines(written, np.arange(len(rows))), None)
        rows = rows.leaving_out(
            sorted(order[at] for at in found if names[order[at]].casefold() not in asked_for),
            names,
            "as the sum or mean of the others",
        )
    return rows


def with_names_filled_down(rows: Rows, roles: Mapping[str, int]) -> Rows:
    """Repeat a trial's name and year for each of its arms, if only the first has them."""
    if "arm" not in roles or "name" not in roles:
        return rows
    follows = [
        bool(arm and not name)
        for arm, name in zip(rows.columns[roles["arm"]], rows.columns[roles["name"]], strict=True)
    ]
    for at, meaning in enumerate(rows.meanings):
        if any(follows) and (at == roles["name"] or meaning.role in ("name", "year")):
            cells = list(rows.columns[at])
            for row in range(1, len(rows)):
                cells[row] = cells[row] or cells[row - 1] * follows[row]
            rows = rows.with_column(at, cells)
    return rows


def is_same(cell: str, value: str) -> bool:
    return cell.casefold() == " ".join(value.casefold().split()) or (
        is_number(value) and rough_value(cell) == rough_value(value)
    )


def matching(rows: Rows, where: Sequence[Condition]) -> Rows:
    """Keep the rows that meet the conditions. Several values for one column are alternatives."""
    by_column: dict[int, list[Condition]] = {}
    for condition in where:
        by_column.setdefault(rows.position(condition.column), []).append(condition)
    whole = rows
    for at, conditions in by_column.items():
        kept, dropped = ([c.value for c in conditions if c.is_kept == state] for state in (True, False))
        for value in kept:
            if not any(is_same(cell, value) for cell in whole.columns[at]):
                known = some_of(whole.distinct(at) or [""], "or")
                raise Question(f"No row has {text.quoted(value)} in {rows.label(at)}.", f"Use {known} in --where.")
        unwanted = {
            cell
            for cell in set(rows.columns[at])
            if any(is_same(cell, value) for value in dropped)
            or (kept and not any(is_same(cell, value) for value in kept))
        }
        indices = [row for row, cell in enumerate(rows.columns[at]) if cell in unwanted]
        rows = rows.leaving_out(indices, rows.columns[at], f"by your choice of {rows.label(at)}")
    return rows


def without_incomplete(rows: Rows, roles: Mapping[str, int]) -> Rows:
    """Remove the rows that lack a number which is needed. An estimate needs only one measure of its precision."""
    texts = values.written(rows, roles)

    def is_complete(row: int) -> bool:
        given = {role for role, column in texts.items() if column[row]}
        if not any(holds_numbers(texts[role][row]) for role in given):
            return False
        if "estimate" in texts:
            return "estimate" in given and bool(
                {"se", "variance"} & given or {"lower", "upper"} <= given or not holds_numbers(texts["estimate"][row])
            )
        return given >= texts.keys() - {"weight"} or not all(holds_numbers(texts[role][row]) for role in given)

    incomplete = [row for row in range(len(rows)) if not is_complete(row)]
    return rows.leaving_out(incomplete, values.names_of(rows, roles), "for lack of a number")


def require_names(rows: Rows, roles: Mapping[str, int]) -> None:
    """Ask about a row without a name among rows that have one, since that is how a pooled result often looks."""
    names = values.names_of(rows, roles)
    if any(names) and not all(names):
        row = names.index("")
        raise Question(
            f"Line {rows.lines[row]} has no name, so it may be a total and not a trial. Leave it out, or use "
            "no column for the name.",
            f"{values.how_to_leave_out(rows, roles, row)} To keep it, add --column name=.",
        )


def noting_repeats(rows: Rows, roles: Mapping[str, int], *, must_differ: bool = False) -> Rows:
    """Ask which rows are meant if names are repeated for arms or endpoints, or mostly. Other repeats get a note."""
    names, by_trial = values.names_of(rows, roles), dict[tuple[str, ...], list[int]]()
    for row, trial in enumerate(values.trials_of(rows, roles)):
        by_trial.setdefault(trial, []).append(row)
    repeats = [found for found in by_trial.values() if len(found) > 1 and names[found[0]]]
    others = [at for at in range(len(rows.columns)) if at == roles.get("arm") or at not in roles.values()]
    kinds = [at for at in others if _KINDS_OF_ROW & set(words_of(rows.headings[at])) and not is_numeric(rows, at)]
    telling = [at for at in others if any(len({rows.columns[at][row] for row in found}) > 1 for found in repeats)]
    repeated = sorted(row for found in repeats for row in found)
    is_asked = (
        must_differ
        or 2 * len(repeated) >= len(rows)
        or any(at in kinds or rows.meanings[at].role == "arm" for at in telling)
    )
    if repeats and is_asked:
        raise _which_rows(rows, names[repeats[0][0]], len(repeats[0]), [at for at in telling if at in kinds] or telling)
    if repeats:
        lines, named = lines_are([rows.lines[row] for row in repeated]), dict.fromkeys(names[row] for row in repeated)
        rows = rows.noting(f"{lines} counted separately, although their names repeat: {some_of(named, most=5)}.")
    mixed = [at for at in kinds if len(rows.distinct(at)) > 1]
    return rows.noting(
        *(
            f"The rows that were pooled differ in {rows.label(at)}: {some_of(rows.distinct(at), most=5)}."
            for at in mixed[:3]
        )
    )


def _which_rows(rows: Rows, name: str, count: int, telling: list[int]) -> Question:
    """Ask about a name that is repeated. `telling` lists the columns in which such rows differ."""
    message = f"{text.quoted(name)} has {text.spelt(count)} rows, which would count as separate trials."
    if not telling:
        return Question(f"{message} If they are, use no column for the name.", "That is --column name=.")
    at = min(telling, key=lambda at: (is_numeric(rows, at), len(rows.distinct(at))))
    known = rows.distinct(at)
    return Question(
        f"{message} The rows differ in {rows.label(at)}, which has {some_of(known, most=8)}. Choose which to keep.",
        f"Use {rows.where_flag(at, known[0])}, for example. If they are separate, add --column name=.",
    )
