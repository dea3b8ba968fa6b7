"""Holds a table of trials as columns of text, with notes on what has been left out of it."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from assurance.basics import text
from assurance.readers.evidence_files.choices import Question
from assurance.readers.evidence_files.headings import Meaning, meanings_of
from assurance.readers.tables.column_names import plain_name
from assurance.readers.tables.lines import lines_are, some_of


def left_out(lines: Sequence[int], labels: Iterable[str], why: str) -> str:
    """Write the note for rows that are left out. `why` follows "is" or "are"."""
    named = list(dict.fromkeys(filter(None, labels)))
    return f"{lines_are(lines)} left out {why}" + (f": {some_of(named, most=5)}." if named else ".")


@dataclass(frozen=True, eq=False)
class Rows:
    headings: list[str]
    """A heading is empty if its column has no name."""
    columns: list[list[str]]
    lines: list[int]
    """The line number of each row in the file."""
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    prose: tuple[str, ...] = ()
    """The titles, footnotes and labels of totals, which may state the intervals' level."""

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def meanings(self) -> list[Meaning]:
        return meanings_of(self.headings)

    def label(self, at: int) -> str:
        """Name a column for a message."""
        return text.quoted(self.headings[at]) if self.headings[at] else f"column {at + 1}"

    def key(self, at: int) -> str:
        """Return the text by which a choice names a column: its heading if no other has it, or else its number."""
        return self.headings[at] if self.headings[at] and self.headings.count(self.headings[at]) == 1 else str(at + 1)

    def position(self, key: str) -> int:
        for same in (str, str.casefold, plain_name):
            found = [at for at, heading in enumerate(self.headings) if heading and same(heading) == same(key)]
            if len(found) == 1:
                return found[0]
        if key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(self.headings):
            return int(key) - 1
        known = some_of(map(self.key, range(len(self.headings))), most=30)
        raise Question(f"No one column is called {text.quoted(key)}. The columns are {known}.", "Give one of those.")

    def where_flag(self, at: int, value: str, sign: str = "=") -> str:
        """Write the command's flag that keeps the rows with this value in a column, or with "!=" leaves them out."""
        return f"--where {shlex.quote(text.printable(f'{self.key(at)[:100]}{sign}{value[:100]}'))}"

    def distinct(self, at: int) -> list[str]:
        return list(dict.fromkeys(filter(None, self.columns[at])))

    def noting(self, *notes: str) -> "Rows":
        return replace(self, notes=(*self.notes, *notes))

    def with_column(self, at: int, cells: list[str]) -> "Rows":
        return replace(self, columns=[*self.columns[:at], cells, *self.columns[at + 1 :]])

    def leaving_out(self, indices: Sequence[int], labels: Sequence[str], why: str) -> "Rows":
        """Remove rows, with a note that quotes their labels. `labels` has one for every row."""
        if not indices:
            return self
        kept = sorted(set(range(len(self))) - set(indices))
        note = left_out([self.lines[row] for row in indices], (labels[row] for row in indices), why)
        columns = [[column[row] for row in kept] for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in kept]).noting(note)
