"""The validation report."""

import platform
from collections.abc import Sequence
from importlib import metadata

from assurance.examples.validation import Check
from assurance.procedures import PROCEDURES
from assurance.report.document import Cell, Column, Document, Paragraph, Section, Table, Terms
from assurance.report.sections.assembly import stamp

_LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "pydantic",
    "streamlit",
    "plotly",
    "matplotlib",
    "openpyxl",
    "python-docx",
    "reportlab",
)
EXPLANATION = (
    "Each figure is recomputed from its study and compared with the published value: counts exactly, and other figures "
    "to the precision at which they were printed. The PASS manual's figures are reproduced with the numerics that they "
    "need; “Accurate” is what the default numerics give for the same study."
)


def verdict(checks: Sequence[Check]) -> str:
    wrong = sum(not check.agrees for check in checks)
    if wrong:
        return f"{wrong} of {len(checks)} published figures do not match."
    return f"All {len(checks)} published figures are reproduced."


def versions() -> Terms:
    libraries = [(name, metadata.version(name)) for name in _LIBRARIES]
    return Terms(
        [("Python", platform.python_version()), ("System", f"{platform.system()} {platform.machine()}"), *libraries]
    )


def figures_table(checks: Sequence[Check]) -> Table:
    columns = [
        Column("Source"),
        Column("Figure"),
        *(Column(label, digits=7) for label in ("Published", "Ours", "Accurate")),
        Column("Verdict"),
    ]
    rows: list[list[Cell]] = [
        [
            ", ".join(filter(None, (check.example.source, check.example.detail))),
            f"{check.key}, row {check.row}" if len(check.example.published[check.key]) > 1 else check.key,
            check.published,
            check.ours,
            check.accurate,
            "agrees" if check.agrees else "MISMATCH",
        ]
        for check in checks
    ]
    return Table(columns, rows)


def by_procedure(checks: Sequence[Check]) -> dict[str, list[Check]]:
    found = {
        procedure.title: [c for c in checks if c.example.data["procedure"] == key]
        for key, procedure in PROCEDURES.items()
    }
    return {title: own for title, own in found.items() if own}


def validation_report(checks: Sequence[Check]) -> Document:
    sections = [
        Section("Verdict", [Paragraph(verdict(checks), "lead"), Paragraph(EXPLANATION)]),
        Section("Versions", [versions()]),
        *(Section(title, [figures_table(own)], "Results") for title, own in by_procedure(checks).items()),
    ]
    return Document("Validation against published figures", stamp(), sections)
