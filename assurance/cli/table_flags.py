"""The flags that give `assurance run` a table, and those that say how to read it."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.evidence_files.choices import SCALES, Choices, Condition
from assurance.readers.tables.choosing import Pick
from assurance.readers.tables.extraction import TRANSFORMS
from assurance.readers.tables.into_study import with_table
from assurance.readers.tables.reading import File

_JOINT = ""
"""The joint table goes under this name, and each table of trials under its parameter's."""


class Flag(NamedTuple):
    name: str
    value: Any


class _InOrder(argparse.Action):
    """Keeps all these flags in one list, since a flag belongs to the table that is named before it."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        namespace.table_flags = [*(namespace.table_flags or ()), Flag(self.option_strings[0], values)]


def _pair(given: str, form: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in given.partition("="))
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"write {form}")
    return name, value


def _pick(given: str) -> tuple[str, str]:
    return _pair(given, "NAME=COLUMN, such as difference=b_trt or 'hazard_ratio=exp(b_trt)'")


def _trials(given: str) -> tuple[str, Path]:
    name, path = _pair(given, "NAME=FILE, such as hazard_ratio=trials.csv")
    return name, Path(path).expanduser()


def _condition(given: str) -> Condition:
    column, value = _pair(given, "COLUMN=VALUE or COLUMN!=VALUE, such as Arm=Placebo")
    return Condition(column.removesuffix("!").strip(), value, not column.endswith("!"))


def add_to(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("tables", "A flag that says how to read a table follows that table.")

    def add(flag: str, help: str, **more: Any) -> None:
        group.add_argument(flag, action=_InOrder, dest="table_flags", help=help, **more)

    add("--joint", "a table that replaces the study's joint prior; repeat it to pool chains", type=Path, metavar="FILE")
    add(
        "--trials",
        "a table that replaces the earlier trials or experts behind this parameter's prior",
        type=_trials,
        metavar="NAME=FILE",
    )
    add(
        "--column",
        "for --joint, take a parameter or the weight from this column, or from exp(COLUMN) or expit(COLUMN); for "
        "--trials, take the estimate, se, events, n and so on from it; repeatable",
        type=_pick,
        metavar="NAME=COLUMN",
    )
    add("--sheet", "the table's sheet, if it is a workbook", metavar="NAME")
    add(
        "--where",
        "for --trials, keep the rows with this value, or with != leave them out; repeatable",
        type=_condition,
        metavar="COLUMN=VALUE",
    )
    add("--control", "for --trials, the label of the control arm", metavar="LABEL")
    add("--scale", "for --trials, the scale of the estimates", choices=SCALES)


def _by_table(flags: list[Flag]) -> dict[str, list[Flag]]:
    """Sort the flags by their table. Any that come before the first table are its own."""
    named = [flag.value[0] if flag.name == "--trials" else _JOINT if flag.name == "--joint" else None for flag in flags]
    table = next((name for name in named if name is not None), None)
    tables: dict[str, list[Flag]] = {}
    for flag, name in zip(flags, named, strict=True):
        if table is None:
            raise InputError("", f"{flag.name} says how to read the --joint or --trials table. Give that too.")
        if name and named.count(name) > 1:
            raise InputError("", f"--trials gives {text.quoted(name)} twice. Keep one.")
        table = table if name is None else name
        tables.setdefault(table, []).append(flag)
    return tables


def _given(flags: list[Flag], name: str) -> list[Any]:
    return [flag.value for flag in flags if flag.name == name]


def _last(flags: list[Flag], name: str) -> Any:
    return next(reversed(_given(flags, name)), None)


def _columns(flags: list[Flag]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for name, column in _given(flags, "--column"):
        if columns.setdefault(name, column) != column:
            raise InputError("", f"--column gives {text.quoted(name)} twice. Keep one.")
    return columns


def _with_transform(column: str) -> Pick:
    call = re.fullmatch(rf"({'|'.join(TRANSFORMS)})\s*\(\s*+(.+)\)", column)
    return Pick(call[2].strip(), call[1]) if call else Pick(column or None)


def _with_joint(
    data: dict[str, Any], flags: list[Flag], read: Callable[[Path], bytes]
) -> tuple[dict[str, Any], list[str]]:
    for flag in flags:
        if flag.name in ("--where", "--control", "--scale"):
            raise InputError("", f"{flag.name} says how to read a --trials table. Put it after one.")
    picks = {name: _with_transform(column) for name, column in _columns(flags).items()}
    files = [File(str(path), read(path)) for path in _given(flags, "--joint")]
    return with_table(data, files, picks, _last(flags, "--sheet"))


def _with_trials(
    data: dict[str, Any], flags: list[Flag], read: Callable[[Path], bytes]
) -> tuple[dict[str, Any], list[str]]:
    # Its many patterns are compiled only when they are needed.
    from assurance.readers.evidence_files.into_study import with_trials

    name, path = _last(flags, "--trials")
    control, scale = _last(flags, "--control") or "", _last(flags, "--scale") or ""
    choices = Choices(_columns(flags), tuple(_given(flags, "--where")), control, scale, _last(flags, "--sheet"))
    return with_trials(data, name, read(path), choices)


def with_tables(
    data: dict[str, Any], flags: list[Flag], read: Callable[[Path], bytes]
) -> tuple[dict[str, Any], list[str]]:
    """Return the study's data with the tables that the flags give, and the warnings from reading them."""
    warnings: list[str] = []
    for table, own in _by_table(flags).items():
        data, more = (_with_joint if table == _JOINT else _with_trials)(data, own, read)
        warnings += more
    return data, warnings
