"""Turns the cells of a table of earlier trials or of experts into the entries of a prior's source."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.priors import evidence
from assurance.study.numerals import Convention, convention_of, read_number, readings

Cells = dict[str, list[str]]
NAMES = "names"
SUMMARY = re.compile(r"\W*((grand |sub)?totals?|sum|overall|pooled|combined|all trials|gesamt|summe)\W*", re.IGNORECASE)


class EvidenceColumn(NamedTuple):
    """One column that a table of earlier trials or of experts can have."""

    key: str
    """The key of the prior's source that this column fills."""
    label: str
    help: str
    aliases: str
    """A pattern that matches the column's headings in users' files, in lower case without spaces or punctuation."""
    is_needed: bool = True


class Layout(NamedTuple):
    """The columns of one kind of table, and the noun for one of its rows."""

    noun: str
    headings: tuple[EvidenceColumn, ...]

    def key_of(self, heading: str) -> str | None:
        """Return the key of the column that a user's heading names, or None if it names none."""
        plain = re.sub(r"(?<=.)\(n\)|(80|9[059]) ?%?|[^\w%]|_", "", heading.casefold())
        return next((known.key for known in self.headings if re.fullmatch(known.aliases, plain)), None)


_TRIAL = EvidenceColumn(
    NAMES,
    "Trial",
    "Its name, if you like.",
    "(trial|study)s?(name|id|label)?|names?|label|authors?|studlab|slab|id",
    False,
)
_LOW = EvidenceColumn(
    "lows", "Lower", "The lower end of the interval.", "(ci|conf)?(lows?|lower|lb|ll|lo)(ci|cl|limit|bound)?|lc[li]"
)
_HIGH = EvidenceColumn(
    "highs", "Upper", "The upper end of the interval.", "(ci|conf)?(highs?|upper|ub|ul|hi)(ci|cl|limit|bound)?|uc[li]"
)
ARMS = Layout(
    "trial",
    (
        _TRIAL,
        EvidenceColumn(
            "responders",
            "Responders",
            "Subjects with the outcome.",
            "(noof|numberof|n)?(responders?|responses?|events?|success(es)?|cases)|resp|[rx]i?|y|[nr]n",
        ),
        EvidenceColumn(
            "sizes",
            "Subjects",
            "All subjects in the arm.",
            "(noof|numberof|n)?(subjects|patients|participants|total)|(sample)?sizes?|ni?|outof|totaln",
        ),
    ),
)
TRIALS = Layout(
    "trial",
    (
        _TRIAL,
        EvidenceColumn(
            "estimates",
            "Estimate",
            "What the trial found.",
            "estimates?|est|effect|mean(difference)?|difference|md|rd|(log|ln)?(hr|or|rr|(hazard|odds|risk|rate)?ratio)|median",
        ),
        _LOW._replace(is_needed=False),
        _HIGH._replace(is_needed=False),
        EvidenceColumn(
            "ses",
            "SE",
            "Used where there is no interval. For a ratio, the standard error of its logarithm.",
            "se[si]?|(standard|std)err(or)?|se(of)?(log|ln)(hr|or|rr|ratio)?",
            False,
        ),
    ),
)
EXPERTS = Layout(
    "expert",
    (
        EvidenceColumn(NAMES, "Expert", "Their name, if you like.", "experts?|names?|label|id", False),
        EvidenceColumn("medians", "Median", "The true value is as likely above this as below.", "medians?|estimate"),
        _LOW,
        _HIGH,
        EvidenceColumn("weights", "Weight", "Leave the column blank to weigh all equally.", "weights?|w", False),
    ),
)
LAYOUTS = {"arms": ARMS, "trials": TRIALS, "experts": EXPERTS}
"""Each of these kinds of source has a table."""


def cells_of(entries: Mapping[str, Any], layout: Layout) -> Cells:
    """Write the entries of a prior's source as the cells of its table."""
    rows = len(entries[layout.headings[1].key])
    columns = {heading.key: entries.get(heading.key, [""] * rows) for heading in layout.headings}
    return {key: [x if isinstance(x, str) else text.exact(x) for x in column] for key, column in columns.items()}


def _filled_rows(cells: Cells, layout: Layout) -> dict[int, dict[str, str]]:
    """Return the rows that are not blank, by row number.

    A header that was pasted with its data is passed over if it names the columns that it landed in.
    """
    rows = {}
    for number, values in enumerate(zip(*cells.values(), strict=True), 1):
        row = {key: value.strip() for key, value in zip(cells, values, strict=True) if value.strip()}
        if any(layout.key_of(value) != key for key, value in row.items()):
            rows[number] = row
    return rows


def _numbers(row: dict[str, str], layout: Layout, convention: Convention) -> dict[str, float]:
    if "sizes" not in row and len(parts := row.get("responders", "").split("/")) == 2:
        row = dict(zip(("responders", "sizes"), parts, strict=True))
    found = {}
    for heading in layout.headings[1:]:
        if heading.key in row or heading.is_needed:
            cell = row.get(heading.key, "")
            if layout is ARMS and ("%" in cell or len(readings(cell)) > 1):
                raise InputError("", f"{heading.label}: Enter a plain count in place of {text.quoted(cell)}.")
            try:
                found[heading.key] = read_number(cell, "", convention)
            except InputError as error:
                message = error.message.replace("such as 0.5", "such as 12") if layout is ARMS else error.message
                raise InputError("", f"{heading.label}: {message}") from None
    return found


def _standard_error(row: dict[str, float], model: Mapping[str, Any]) -> float:
    if "lows" not in row and "highs" not in row and "ses" in row:
        return row["ses"]
    if "lows" not in row or "highs" not in row:
        raise InputError("", "Give both ends of the interval, or the standard error.")
    shared = {key: model[key] for key in ("level", "ratio") if key in model}
    prior = evidence.prior_from_estimate(row["estimates"], interval=(row["lows"], row["highs"]), **shared)
    return float(prior.get("sd") or prior["log_sd"])


def entries_of(cells: Cells, layout: Layout, model: Mapping[str, Any]) -> dict[str, Any]:
    """Read a table's cells as the entries of a prior's source.

    `model` holds the source's `level` and `ratio`, which turn an interval into a standard error.
    """
    filled = _filled_rows(cells, layout)
    if not filled:
        raise InputError("", f"The table is empty. Type or paste a row for each {layout.noun}, or upload a file.")
    convention = convention_of([cell for row in filled.values() for key, cell in row.items() if key != NAMES], "")
    has_weights = any("weights" in row for row in filled.values())
    rows: list[dict[str, float]] = []
    # Rows are counted as the source counts them, so that every message means the same by "row 3".
    for number, row in enumerate(filled.values(), 1):
        try:
            if any("\t" in cell for cell in row.values()):
                raise InputError(
                    "", "Several cells were pasted into one. Clear it, and paste only the table's columns."
                )
            if SUMMARY.fullmatch(row.get(NAMES, "")):
                raise InputError("", "This looks like a summary of the other rows. Delete it, or rename it.")
            rows.append(_numbers(row, layout, convention))
            if layout is TRIALS:
                rows[-1]["ses"] = _standard_error(rows[-1], model)
            if has_weights and "weights" not in row:
                raise InputError("", "The weight is blank. Give every expert one, or none.")
        except InputError as error:
            name = f" ({text.quoted(row[NAMES])})" if NAMES in row else ""
            raise InputError("", f"Row {number}{name}. {error.message}") from None
    keys = [heading.key for heading in layout.headings if all(heading.key in row for row in rows)]
    entries: dict[str, Any] = {key: [row[key] for row in rows] for key in keys if key != "ses" or "lows" not in keys}
    if layout is ARMS:
        entries = {key: [int(x) if x.is_integer() else x for x in column] for key, column in entries.items()}
    names = [row.get(NAMES, "") for row in filled.values()]
    return entries | ({NAMES: names} if any(names) else {})
