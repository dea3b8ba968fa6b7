"""Makes files of tables, and reads them."""

import io

import openpyxl
import pytest

from assurance import InputError
from assurance.procedures import PROCEDURES
from assurance.readers.tables.choosing import Pick
from assurance.readers.tables.extraction import wanted_for
from assurance.readers.tables.reading import File, Reader

PROPORTIONS = wanted_for(PROCEDURES["proportions-difference"], ["p1", "p2"])
MEANS = wanted_for(PROCEDURES["means-equal-variance"], ["difference", "sd"])
ONE_COLUMN = wanted_for(PROCEDURES["means-equal-variance"], ["difference"])


def read(content, wanted=PROPORTIONS, name=None, **picks):
    """The columns as lists, and the warnings as one text. A list of contents is several files."""
    contents = content if isinstance(content, list) else [content]
    files = [File(f"file{i}", c.encode() if isinstance(c, str) else c) for i, c in enumerate(contents, 1)]
    picks = {role: Pick(*pick) if isinstance(pick, tuple) else Pick(pick) for role, pick in picks.items()}
    table, warnings = Reader(wanted, picks, name).read(files)
    weights = {} if table.weights is None else {"weight": table.weights.tolist()}
    return {key: column.tolist() for key, column in table.columns.items()} | weights, " ".join(warnings)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def refusal(content, wanted=PROPORTIONS, name=None, **picks):
    with pytest.raises(InputError) as caught:
        read(content, wanted, name, **picks)
    return str(caught.value)
