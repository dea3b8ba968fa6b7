"""Writes a table as aligned plain text."""

from assurance.report.document import Table


def table_text(table: Table) -> str:
    lines = [[column.label for column in table.columns], *table.shown]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    aligners = [str.ljust if words else str.rjust for words in table.textual]
    return "\n".join(
        "  ".join(align(cell, width) for align, cell, width in zip(aligners, line, widths, strict=True)).rstrip()
        for line in lines
    )
