"""Writes a study as a JSON file, and as the text that a link carries."""

import base64
import json
import zlib
from typing import Any

from assurance.basics import limits
from assurance.study.study import Study


def to_json(data: dict[str, Any]) -> str:
    """Write a study's data as JSON, with each key, parameter and table column on a line of its own."""

    def write(value: Any, depth: int) -> str:
        if not (isinstance(value, dict) and any(isinstance(item, dict | list) for item in value.values())):
            separators = ("," if isinstance(value, list) and len(value) > 200 else ", ", ": ")
            return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=separators)
        lines = [f"{'  ' * (depth + 1)}{json.dumps(key)}: {write(item, depth + 1)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + "\n" + "  " * depth + "}"

    return write(data, 0) + "\n"


def fits_in_a_file(study: Study) -> bool:
    """Say whether the saved study would be small enough to open again.

    The size is estimated from a sample of its joint table, with 1% to spare.
    """
    columns = [*study.joint.columns.values(), study.joint.weights] if study.joint else []
    samples = [(len(x), x[:: len(x) // 1000 + 1].tolist()) for x in columns if x is not None]
    return sum(rows * (len(repr(sample)) / len(sample) - 1) for rows, sample in samples) < 0.99 * limits.FILE_BYTES


def to_link(data: dict[str, Any]) -> str:
    """Write a study's data as compressed JSON in URL-safe Base64."""
    packed = zlib.compress(json.dumps(data, separators=(",", ":")).encode(), 9)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")
