"""Makes files of tables, and reads them."""

import io
import re
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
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


@cache
def transport_file(version):
    """A SAS transport file of two rows, with a label on its first column and a column of names."""
    frame = pd.DataFrame({"P1": [0.5, 0.625], "P2": [0.4, 0.35], "NAME": ["RenXe", "Anna"]})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draws.xpt")
        pyreadstat.write_xport(frame, path, file_format_version=version, column_labels={"P1": "RXponse"})
        return re.sub(rb"\d\d[A-Z]{3}\d\d(:\d\d){3}", b"01JAN25:00:00:00", path.read_bytes())


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
