"""Writes the validation report, which sets our figures beside published ones."""

import platform
from collections.abc import Sequence
from importlib import metadata

from assurance.basics import text
from assurance.examples import Example
from assurance.examples.validation import Check
from assurance.procedures import PROCEDURES
from assurance.report.document import Block, Cell, Column, Document, Paragraph, Section, Table, Terms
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
    "Each figure is recomputed from its study and compared with its source's, within the tolerance shown. Counts must "
    "match exactly. For other figures the tolerance is at most 0.6 of a unit in the last digit printed, except where a "
    "numbered note explains a wider one. The PASS manual's figures are reproduced with the numerics that they need; "
    "“Accurate” is what the default numerics give for the same study."
)
UNEXPLAINED = "No reason is recorded for this wider tolerance."
_TWO_PROGRAMS = 2e-6
_BEYOND_ACCURACY = "The source gives more digits than either program's numerical routines promise, about a millionth."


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


def why_wider(check: Check) -> str:
    """Explain why a check's tolerance is wider than the published figure's rounding. Return nothing if it is not."""
    if not check.is_wide:
        return ""
    return check.example.why_wider or (_BEYOND_ACCURACY if check.tolerance <= _TWO_PROGRAMS else UNEXPLAINED)


def _numbered_reasons(checks: Sequence[Check]) -> dict[str, str]:
    reasons = dict.fromkeys(filter(None, map(why_wider, checks)))
    return {reason: f"Note {number}" for number, reason in enumerate(reasons, 1)}


def _source(example: Example) -> str:
    return ", ".join(filter(None, (example.source, example.detail))) + f": {example.name}" * bool(example.topic)


def figures_table(checks: Sequence[Check]) -> Table:
    columns = [
        Column("Source"),
        Column("Figure"),
        *(Column(label, digits=7) for label in ("Published", "Ours", "Accurate")),
        Column("Tolerance", digits=2),
        Column("Verdict"),
    ]
    numbers = {reason: f" ({note.lower()})" for reason, note in _numbered_reasons(checks).items()}
    rows: list[list[Cell]] = [
        [
            _source(check.example),
            f"{check.key}, row {check.row}" if len(check.example.published[check.key]) > 1 else check.key,
            check.published,
            check.ours,
            check.accurate,
            check.tolerance,
            ("agrees" if check.agrees else "MISMATCH") + numbers.get(why_wider(check), ""),
        ]
        for check in checks
    ]
    table = Table(columns, rows)
    uses_pass = any(check.example.data.get("numerics") == "pass" for check in checks)
    return table if uses_pass else table.only([at for at, column in enumerate(columns) if column.label != "Accurate"])


def notes(checks: Sequence[Check]) -> list[tuple[str, str]]:
    """List the notes that explain the wider tolerances in `figures_table`."""
    return [(note, reason) for reason, note in _numbered_reasons(checks).items()]


def figures(checks: Sequence[Check]) -> list[Block]:
    """Return the table of figures, its notes, and the calls that were run in other programs."""
    calls = {check.example.name: check.example.call for check in checks if check.example.call}
    return [figures_table(checks), *(Terms(entries) for entries in (notes(checks), list(calls.items())) if entries)]


def by_subject(checks: Sequence[Check]) -> dict[str, list[Check]]:
    """Group the checks by procedure, and then those that have a topic by their topic."""
    found: dict[str, list[Check]] = {procedure.title: [] for procedure in PROCEDURES.values()}
    for check in checks:
        key = check.example.topic or check.example.data["procedure"]
        title = PROCEDURES[key].title if key in PROCEDURES else text.capital(key.replace("-", " "))
        found.setdefault(title, []).append(check)
    return {title: own for title, own in found.items() if own}


def validation_report(checks: Sequence[Check]) -> Document:
    sections = [
        Section("Verdict", [Paragraph(verdict(checks), "lead"), Paragraph(EXPLANATION)]),
        Section("Versions", [versions()]),
        *(Section(title, figures(own), "Results") for title, own in by_subject(checks).items()),
    ]
    return Document("Validation against published figures", stamp(), sections)
