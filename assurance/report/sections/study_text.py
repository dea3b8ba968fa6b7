"""Writes out the study itself, as the last section of its report."""

import hashlib
import re
from typing import Any

import numpy as np

from assurance.report.document import Paragraph, Section
from assurance.report.sections.priors import LONG_TABLE
from assurance.study.model import plain
from assurance.study.saving import to_json
from assurance.study.study import Study

_FRAGILE = re.compile(r"[^\n -~¡-¬®-ſΑ-ΡΣ-ωА-я–—‘’“”…−≤≥]|(?<=\S ) +")
"""Control characters, runs of spaces and other scripts may not survive being copied out of a document."""


def _escaped(found: re.Match[str]) -> str:
    units = found[0].encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
    return "".join(f"\\u{unit}" for unit in units)


def _checksum(values: Any) -> dict[str, Any]:
    return {"rows": len(values), "sha256": hashlib.sha256(np.asarray(values, dtype="<f8").tobytes()).hexdigest()}


def _abridged(value: Any, is_table: bool = False) -> Any:
    """Replace long columns with their checksums. `is_table` is set inside a prior or a joint table, which hold them."""
    if isinstance(value, dict):
        inside = is_table or "family" in value or "columns" in value
        return {key: item if key == "source" else _abridged(item, inside) for key, item in value.items()}
    if not isinstance(value, list | np.ndarray):
        return value
    if is_table and len(value) > LONG_TABLE and not any(isinstance(item, dict) for item in value[:LONG_TABLE]):
        return _checksum(value)
    return value.tolist() if isinstance(value, np.ndarray) else [_abridged(item, is_table) for item in value]


def _has_checksum(value: Any) -> bool:
    if isinstance(value, dict):
        return "sha256" in value or any(map(_has_checksum, value.values()))
    return isinstance(value, list) and any(map(_has_checksum, value))


def inputs(study: Study) -> Section:
    """Write the study as JSON, with long tables given by their size and checksum."""
    data = _abridged(plain(study, np.asarray))
    note = (
        "Save this as a .json file and open it in Assurance, or give it to “assurance run”, to reproduce every figure."
    )
    if _has_checksum(data):
        note = (
            "Long tables are given by their size and the SHA-256 of their values as little-endian doubles. To "
            "reproduce the figures, use the saved study file."
        )
    code = _FRAGILE.sub(_escaped, to_json(data).strip())
    return Section("The study", [Paragraph(note, "note"), Paragraph(code, "code")], "Inputs")
