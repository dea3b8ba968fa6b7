"""Reads one file into the cells of a table of earlier trials or of experts, and says what was read and left out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.priors.contrasts import Estimate
from assurance.priors.sources import LONGEST_READING
from assurance.priors.trials import MOST_TRIALS
from assurance.readers.evidence_files import arms, leaving_out, values
from assurance.readers.evidence_files.choices import Choices, Question, Target, role_words
from assurance.readers.evidence_files.column_search import Roles
from assurance.readers.evidence_files.estimate_columns import first_numbers
from assurance.readers.evidence_files.estimates import read_estimates, rounding_of
from assurance.readers.evidence_files.finding import TABLE, SeveralTables, find_rows, known_headings
from assurance.readers.evidence_files.headings import is_heading
from assurance.readers.evidence_files.pooled_row import check_last_row
from assurance.readers.evidence_files.roles import find_roles
from assurance.readers.evidence_files.rows import Rows
from assurance.readers.evidence_tables import ARMS, EXPERTS, NAMES, Cells
from assurance.readers.tables.file_types import read_lines, unpacked
from assurance.readers.tables.lines import some_of
from assurance.readers.tables.workbooks import worksheets
from assurance.study.numerals import rough_value

_KEYS = {"estimate": "estimates", "lower": "lows", "upper": "highs", "se": "ses", "weight": "weights"}


class Reading(NamedTuple):
    cells: Cells
    level: str
    """The level of the intervals in percent, or an empty string if the file does not state it."""
    notes: list[str]

    @property
    def summary(self) -> str:
        """Return the notes as a source's `reading`."""
        joined = " ".join(self.notes)
        return joined if len(joined) <= LONGEST_READING else joined[: LONGEST_READING - 1] + "…"


class _Headings:
    def recognises(self, heading: str) -> bool:
        """Say whether a cell is a known heading. One that is not ASCII is likelier a name in the wrong code page."""
        return heading.isascii() and is_heading(heading)


@dataclass
class EvidenceReader:
    """Reads one file. It keeps what it has found, so that after a question the user can choose among that."""

    target: Target
    choices: Choices = field(default_factory=Choices)
    sheet_names: list[str] = field(default_factory=list, init=False)
    table_starts: list[int] = field(default_factory=list, init=False)
    rows: Rows | None = field(default=None, init=False)
    roles: Roles = field(default_factory=dict, init=False)

    def read(self, content: bytes) -> Reading:
        rows = self.rows = self._find_rows(unpacked(content))
        choices = self.choices
        if TABLE not in map(str.casefold, rows.headings):
            choices = replace(choices, where=tuple(c for c in choices.where if c.column.casefold() != TABLE))
        roles = self.roles = find_roles(rows, self.target, choices)
        rows = leaving_out.without_summaries(leaving_out.with_names_filled_down(rows, roles), roles, choices.where)
        rows = leaving_out.without_incomplete(leaving_out.matching(rows, choices.where), roles)
        self._require_rows(rows, len(rows), 20 * MOST_TRIALS)
        leaving_out.require_names(rows, roles)
        arms.require_fixed_sides(rows, choices)
        is_estimated = {"estimate", "median", "o_minus_e"} & set(roles)
        # An absurd number gives an infinity, which is refused with its row when the cells are read.
        with np.errstate(all="ignore"):
            rows, reading = (self._estimates if is_estimated else self._arms)(rows, roles, choices)
        count = len(reading.cells[NAMES])
        self._require_rows(rows, count, MOST_TRIALS)
        used = text.listed(
            f"{rows.label(at)} ({role_words(role)})" for role, at in sorted(roles.items(), key=lambda x: x[1])
        )
        notes = [
            f"Read {count:,} {self.target.layout.noun}{'s' * (count > 1)} from {used}.",
            *reading.notes,
            *rows.notes,
        ]
        unused = [
            h
            for at, h in enumerate(rows.headings)
            if h and at not in roles.values() and rows.meanings[at].role != "year"
        ]
        notes += [f"Columns not used: {some_of(unused)}."] if unused else []
        blank = {heading.key: [""] * count for heading in self.target.layout.headings}
        return Reading(blank | reading.cells, reading.level, notes)

    def _find_rows(self, content: bytes) -> Rows:
        sheets = worksheets(content)
        self.sheet_names = [sheet.name for sheet in sheets]
        lines = read_lines(content, sheets, self.choices.sheet, _Headings(), known_headings)
        try:
            rows, self.table_starts = find_rows(lines, self.choices.where)
        except SeveralTables as question:
            self.table_starts = question.starts
            raise
        return rows

    def _require_rows(self, rows: Rows, count: int, most: int) -> None:
        noun = self.target.layout.noun
        if not count:
            raise InputError("", " ".join([f"No {noun} is left to read.", *rows.notes]))
        if count > most:
            raise Question(f"The file has more than {MOST_TRIALS:,} {noun}s. Keep fewer.", "Choose them with --where.")

    def _estimates(self, rows: Rows, roles: Roles, choices: Choices) -> tuple[Rows, Reading]:
        if choices.control:
            raise Question("The file gives estimates, so its control cannot be chosen.", "Leave out --control.")
        rows = leaving_out.noting_repeats(rows, roles)
        found = read_estimates(rows, roles, self.target, choices)
        if self.target.layout is not EXPERTS:
            rows = rows.noting(*check_last_row(rows, roles, found, self.target))
        keys = _KEYS | ({"estimate": "medians"} if self.target.layout is EXPERTS else {})
        cells = {keys[role]: _written(column) for role, column in found.columns.items()}
        level = f"{found.level:g}" if found.level else ""
        return rows, Reading({NAMES: values.names_of(rows, roles)} | cells, level, found.notes)

    def _arms(self, rows: Rows, roles: Roles, choices: Choices) -> tuple[Rows, Reading]:
        if choices.scale == "log":
            raise Question(
                "The file's arms were read, which are not logarithms.",
                "Leave out --scale, or choose --column estimate=COLUMN.",
            )
        rows, trials = arms.trials_in(rows, roles, self.target, choices)
        all_names, counts, estimates = values.names_of(rows, roles), [], []
        names = [all_names[trial.row] for trial in trials]
        for trial in trials:
            try:
                if self.target.layout is ARMS:
                    counts.append(arms.count_of(trial.arms[0]))
                else:
                    estimates.append(arms.estimate_of(self.target.measure, trial.arms))
            except InputError as error:
                raise arms.at_line(rows, roles, trial.row, error) from None
        if self.target.layout is ARMS:
            cells = {
                "responders": [str(count.responders) for count in counts],
                "sizes": [str(count.n) for count in counts],
            }
            return rows, Reading({NAMES: names} | cells, "", [])
        points = np.array([estimate.value for estimate in estimates])
        cells = {
            "estimates": _written(np.exp(points) if self.target.is_ratio else points),
            "ses": _written(estimate.se for estimate in estimates),
        }
        notes = [f"{text.capital(self.target.phrase)} and its standard error were computed from each trial's arms."]
        if corrected := [
            name or f"line {rows.lines[t.row]}"
            for name, t, x in zip(names, trials, estimates, strict=True)
            if x.is_corrected
        ]:
            notes.append(f"Because of an empty cell, 0.5 was added to the counts of {some_of(corrected, most=5)}.")
        if (
            trials
            and len(trials) == len(rows)
            and not any(key for role, key in choices.columns.items() if role != "name")
        ):
            notes += _compared(rows, estimates, self.target)
        return rows, Reading({NAMES: names} | cells, "", notes)


def _written(numbers: Iterable[float]) -> list[str]:
    """Write numbers so that no decimal mark can be misread, with more digits than any trial's precision needs."""
    return ["" if math.isnan(x) else text.exact(float(f"{x:.7g}")) for x in numbers]


def _compared(rows: Rows, estimates: list[Estimate], target: Target) -> list[str]:
    """Compare the estimates from the arms with any in the file, which may be adjusted or the other way round."""
    own, se = np.array([estimate[:2] for estimate in estimates]).T

    def agrees(cells: list[str], sign: int) -> bool:
        given, slack = np.array(list(map(rough_value, cells))), np.array(list(map(rounding_of, cells)))
        misses = [np.abs(given - sign * own) - slack, np.abs(given / 100 - sign * own) - slack / 100][
            : 1 + target.is_fraction
        ]
        misses += [np.abs(np.log(given) - sign * own) - slack / given] if target.is_ratio else []
        is_given = ~np.isnan(given)
        return not is_given.any() or any(np.mean((miss <= 0.05 * se)[is_given]) > 0.75 for miss in misses)

    notes = []
    for at, meaning in enumerate(rows.meanings):
        if meaning.role != "estimate" or ("-" in meaning.measure and meaning.measure != target.measure):
            continue
        if agrees(cells := first_numbers(rows, at), 1):
            continue
        column = text.capital(rows.label(at))
        if (is_reversed := agrees(cells, -1)) or meaning.measure == target.measure:
            first = target.summaries[0][0]
            raise Question(
                f"{column} is {'the reverse of' if is_reversed else 'not'} what the arms give. Choose which to use.",
                f"Use --column 'estimate={rows.key(at)}', or --column {first}1=COLUMN --column {first}2=COLUMN "
                "for treatment and control.",
            )
        notes.append(f"{column} differs from that, so it may be another measure, and was not used.")
    return notes
