"""Fits wide tables to a page, so that a reader never has to follow one row through three tables."""

from collections.abc import Sequence

from assurance.report.document import Block, Column, Paragraph, Table

_LONGEST_CELL = 30
"""A table with longer text than this is not turned on its side."""


def fitted(blocks: Sequence[Block], page_width: int) -> list[Block]:
    """Return the blocks with every table in a form that is at most `page_width` characters wide."""
    return [part for block in blocks for part in (_fit(block, page_width) if isinstance(block, Table) else [block])]


def _fit(table: Table, page_width: int) -> list[Block]:
    """Use one table if any arrangement allows that, then two, and otherwise a few whole rows at a time."""
    if table.fits(page_width):
        return [table]
    varying, shared = _without_constants(table)
    if len(table.rows) > 1 and varying.fits(page_width):
        return [varying, *shared]
    can_turn = max(len(cell) for row in table.shown for cell in row) <= _LONGEST_CELL
    if can_turn and len(turned := _on_its_side(table, page_width)) == 1:
        return [*turned]
    parts = varying.in_parts(page_width)
    return [*(_on_its_side(varying, page_width) if len(parts) > 2 and can_turn else parts), *shared]


def _without_constants(table: Table) -> tuple[Table, list[Paragraph]]:
    """Move the columns that are the same in every row into a note."""
    shown = list(zip(*table.shown, strict=True))
    same = [at for at, cells in enumerate(shown) if at and len(cells) > 1 and len(set(cells)) == 1]
    entries = "; ".join(f"{table.columns[at].label} = {shown[at][0]}" for at in same)
    notes = [Paragraph(f"In every row: {entries}.", "note")] if same else []
    return table.only([at for at in range(len(shown)) if at not in same]), notes


def _on_its_side(table: Table, page_width: int) -> list[Table]:
    """Turn the table so that each row is a column, in as many tables as its rows need."""
    shown, labels = table.shown, [column.label for column in table.columns]

    def turned(start: int, count: int) -> Table:
        rows = shown[start : start + count]
        headings = [f"Row {start + at + 1}" if len(shown) > 1 else "Value" for at in range(len(rows))]
        columns = [Column("Figure"), *(Column(heading, is_written=True) for heading in headings)]
        return Table(columns, list(zip(labels, *rows, strict=True)))

    tables, start = [], 0
    while start < len(shown):
        count = 1
        while start + count < len(shown) and turned(start, count + 1).fits(page_width):
            count += 1
        tables.append(turned(start, count))
        start += count
    return tables
