"""Reads a study from a JSON file or from the text that a link carries."""

import base64
import binascii
import json
import zlib
from typing import Any

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.readers.decoding import decode
from assurance.readers.file_limits import require_small, require_usual_compression
from assurance.study.study import Study


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(key, f"The key {text.quoted(key)} appears twice in the study. Keep one.")
        data[key] = value
    return data


UNFINISHED = "unfinished"
"""This is the only key of a file that holds a page as typed, mistakes and all. No study has it."""


def read_json(content: bytes) -> dict[str, Any]:
    """Parse a study file into plain data, without checking that they make a valid study."""
    written = decode(content)
    if written.count(",") > limits.TABLE_CELLS or written.count("[") + written.count("{") > 100_000:
        raise InputError("", f"The study holds more than {limits.TABLE_CELLS:,} values. Keep fewer rows.")
    try:
        data = json.loads(written, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            "",
            f"This is not a study file: its JSON breaks at line {error.lineno}, column {error.colno} ({error.msg}). "
            "Correct that place, or open a .json file saved from Assurance.",
        ) from None
    except (RecursionError, ValueError):
        raise InputError("", "This is not a study file: it nests too deeply or holds an enormous number.") from None
    if not isinstance(data, dict):
        raise InputError("", "This is not a study file: it must be one JSON object, with keys such as “procedure”.")
    return data


def open_study(content: bytes) -> Study:
    """Read and check a study file."""
    data = read_json(content)
    if UNFINISHED in data:
        raise InputError(
            "",
            "This file was saved while an input had a mistake. Open it on the page, correct that, and save it again.",
        )
    return Study.from_dict(data)


def open_link(link: str) -> Study:
    """Read and check the study that a link carries."""
    unpacker = zlib.decompressobj()
    damaged = InputError(
        "", "The study in this link is damaged or cut short. Ask for the link again, or for the study file."
    )
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(link + "=="), limits.FILE_BYTES + 1)
    except (binascii.Error, ValueError, zlib.error):
        raise damaged from None
    require_small(len(content), "The study in this link")
    require_usual_compression(len(content), len(link), "The study in this link", "Ask for the study file.")
    if not unpacker.eof:
        raise damaged
    return open_study(content)
