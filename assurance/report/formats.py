"""Writes a document in each file format. A format's renderer is imported only when it is needed."""

import csv
import importlib
import io
import re
import unicodedata
from typing import NamedTuple

from assurance.engine.result import Result, confidential_marking
from assurance.report.document import Document, printable
from assurance.study.study import Study


class Format(NamedTuple):
    label: str
    mime: str
    module: str


_OFFICE = "application/vnd.openxmlformats-officedocument"
FORMATS = {
    "html": Format("HTML", "text/html", "web"),
    "docx": Format("Word", f"{_OFFICE}.wordprocessingml.document", "word"),
    "pdf": Format("PDF", "application/pdf", "pdf"),
    "xlsx": Format("Excel", f"{_OFFICE}.spreadsheetml.sheet", "excel"),
}


def render(document: Document, extension: str) -> bytes:
    renderer = importlib.import_module(f"assurance.report.render.{FORMATS[extension].module}")
    content: bytes = renderer.render(printable(document))
    return content


def as_csv(result: Result) -> str:
    """Write every key of every row as CSV, unrounded. No cell holds a user's text."""
    out = io.StringIO()
    marked = {"confidential": marking} if (marking := confidential_marking(result.study)) else {}
    writer = csv.DictWriter(out, [*result.rows[0], *marked], lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | marked for row in result.rows)
    return out.getvalue()


def file_name(study: Study, kind: str, extension: str) -> str:
    title = unicodedata.normalize("NFKD", study.title).encode("ascii", "ignore").decode().lower()
    words = "-".join(re.findall("[a-z0-9]+", title))[:50].strip("-")
    return f"{'-'.join(filter(None, (words, study.procedure, kind)))}.{extension}"
