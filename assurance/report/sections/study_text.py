"""The study itself, as the last section of its report."""

import hashlib
from typing import Any

import numpy as np

from assurance.report.document import Paragraph, Section
from assurance.report.sections.priors import LONG_TABLE
from assurance.study.saving import to_json
from assurance.study.study import Study, varied


def _checksum(values: Any) -> dict[str, Any]:
    return {"rows": len(values), "sha256": hashlib.sha256(np.asarray(values, dtype="<f8").tobytes()).hexdigest()}


def _abridged(value: Any, in_prior: bool = False) -> Any:
    if isinstance(value, dict):
        inside = in_prior or "family" in value
        return {key: item if key == "source" else _abridged(item, inside) for key, item in value.items()}
    if isinstance(value, list) and in_prior:
        return _checksum(value) if len(value) > LONG_TABLE else [_abridged(item, True) for item in value]
    return value


def inputs(study: Study) -> Section:
    """The study itself, with long tables given by their size and checksum."""
    joint = study.joint
    if joint and joint.rows > LONG_TABLE:
        whole = varied(study, joint=None).to_dict()
        weights = {} if joint.weights is None else {"weights": _checksum(joint.weights)}
        data = _abridged(whole) | {"joint": {"columns": {n: _checksum(x) for n, x in joint.columns.items()}, **weights}}
    else:
        data = _abridged(whole := study.to_dict())
    note = (
        "Save this as a .json file and open it in Assurance, or give it to “assurance run”, to reproduce every figure."
    )
    if data != whole:
        note = (
            "Long tables are given by their size and the SHA-256 of their values as "
            "little-endian doubles. To reproduce "
            "the figures, use the saved study file."
        )
    return Section("The study", [Paragraph(note, "note"), Paragraph(to_json(data).strip(), "code")], "Inputs")
