"""Holds the columns of a table once they have been found, and before their numbers are read."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.readers.tables.column_names import vector_of
from assurance.readers.tables.lines import Indices, Lines


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a file, or one variable of a long table."""

    heading: str
    """The heading is empty if the column has no name."""
    lines: Lines
    position: int
    draws: Indices | Array | None = None
    """The draw that each row belongs to, if the file keeps each variable in rows of its own."""

    @property
    def first(self) -> str:
        return self.lines.cell(0, self.position)

    def cells(self) -> list[str]:
        return self.lines.column(self.position)

    def sample(self, about: int = 2000) -> list[str]:
        return self.lines[:: len(self.lines) // about + 1].column(self.position)


@dataclass(frozen=True)
class Table:
    """The columns that were found in a file, with notes on what was passed over."""

    columns: list[Column]
    notes: tuple[str, ...] = ()
    unit: str = "line"
    holds_variables: bool = False
    """True if the headings come from a long table's rows or a CODA index, so that their order means nothing."""

    @cached_property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def label(self, index: int) -> str:
        heading = self.columns[index].heading
        kind = "variable" if self.holds_variables else "column"
        return f"{kind} {text.quoted(heading)}" if heading else f"column {index + 1}"

    def listed(self, indices: Iterable[int], most: int) -> str:
        """List these columns for a message, naming a long vector by its first and last element."""

        def name(index: int) -> str:
            return text.quoted(heading) if (heading := self.columns[index].heading) else self.label(index)

        vectors: dict[str | int, list[int]] = {}
        for index in indices:
            vectors.setdefault(vector_of(self.columns[index].heading) or index, []).append(index)
        labels: list[str] = []
        for elements in vectors.values():
            if len(elements) > 3:
                labels.append(f"{name(elements[0])} to {name(elements[-1])}")
            else:
                labels += map(name, elements)
        return text.listed(labels if len(labels) <= most else [*labels[:most], f"{len(labels) - most:,} more"])
