"""Puts the table of one or more files into a study, in place of its joint prior."""

from collections.abc import Mapping, Sequence
from typing import Any

from assurance.basics import text
from assurance.basics.errors import InputError, inside
from assurance.procedures import PROCEDURES
from assurance.readers.tables.choosing import Pick
from assurance.readers.tables.extraction import usual_columns, wanted_for
from assurance.readers.tables.reading import File, Reader


def with_table(
    data: dict[str, Any], files: Sequence[File], picks: Mapping[str, Pick], sheet_name: str | None
) -> tuple[dict[str, Any], list[str]]:
    """Return the study's data with the table as its joint prior, and the warnings from reading it.

    Data too damaged to take a table come back unchanged, to be refused later.
    """
    procedure = PROCEDURES.get(str(data.get("procedure")))
    singles, joint = data.get("parameters") or {}, data.get("joint") or {}
    if not (procedure and isinstance(singles, dict) and isinstance(joint, dict)):
        return data, []
    columns = joint["columns"] if isinstance(joint.get("columns"), dict) else {}
    own = [name for name in procedure.parameters if name in columns]
    wanted = wanted_for(procedure, own or usual_columns(procedure, singles))
    with inside("joint"):
        for name in picks:
            if name not in wanted.with_weight:
                remedy = text.choose_from(name, wanted.with_weight)
                raise InputError("", f"--column names {text.quoted(name)}, which is not a parameter here. {remedy}")
        table, warnings = Reader(wanted, picks, sheet_name).read(files)
    covered = set(table.columns).union(*map(wanted.rivals_of, table.columns))
    if lost := [name for name in own if name not in covered]:
        cause = " ".join([f"The table has no column for {text.listed(lost)}.", *warnings])
        raise InputError("joint", f"{cause} Name the columns {text.listed(own)}, or choose them with --column.")
    if replaced := [name for name in singles if name in covered]:
        warnings.append(f"The table replaces what the study gave for {text.listed(replaced)}.")
    rest = {name: value for name, value in singles.items() if name not in replaced}
    return data | {"parameters": rest, "joint": vars(table)}, warnings
