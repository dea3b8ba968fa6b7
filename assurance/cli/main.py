"""Implements the `assurance` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.basics.home import HOME
from assurance.basics.version import __version__
from assurance.cli import table_flags
from assurance.cli.output import say, use_utf8_when_redirected
from assurance.engine.result import Result, confidential_marking
from assurance.engine.running import run
from assurance.readers.decoding import encoding_warnings
from assurance.readers.study_files import read_json
from assurance.report.document import Document
from assurance.report.formats import FORMATS, as_csv, render
from assurance.study.study import Study


def _port(given: str) -> int:
    if not (given.isdecimal() and 1 <= int(given) <= 65535):
        raise argparse.ArgumentTypeError("a port is a whole number from 1 to 65535")
    return int(given)


def _report_path(given: str) -> Path:
    if Path(given).suffix[1:].lower() not in FORMATS:
        raise argparse.ArgumentTypeError(f"the name must end in {text.listed((f'.{key}' for key in FORMATS), 'or')}")
    return Path(given)


def parser() -> argparse.ArgumentParser:
    about = "Assurance, power and sample size. With no command, starts the app."
    top = argparse.ArgumentParser(prog="assurance", description=about, allow_abbrev=False)
    top.add_argument("--port", type=_port, metavar="N", help="the app's port (default: 8501, or the next that is free)")
    top.add_argument("--version", action="version", version=f"assurance {__version__}")
    commands = top.add_subparsers(dest="command")
    running = commands.add_parser("run", help="compute a study file", allow_abbrev=False)
    running.add_argument("study", type=Path, metavar="STUDY.json")
    table_flags.add_to(running)
    running.add_argument(
        "--format", choices=("table", "csv", "json"), default="table", help="what to print (default: table)"
    )
    validating = commands.add_parser("validate", help="recompute every published example", allow_abbrev=False)
    for command in (running, validating):
        command.add_argument(
            "--report", type=_report_path, metavar="OUT", help="also write OUT: .html, .docx, .pdf or .xlsx"
        )
    return top


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError("", f"Cannot read {path}: {error.strerror}. Check the name.") from None


def _write(document: Document, path: Path) -> None:
    try:
        path.write_bytes(render(document, path.suffix[1:].lower()))
    except OSError as error:
        raise InputError(
            "", f"Cannot write {path}: {error.strerror}. Choose another place, or close the file."
        ) from None


def _as_table(result: Result) -> str:
    from assurance.report.render.terminal import table_text
    from assurance.report.sections import tables

    shown = filter(None, (tables.results_table(result), tables.dropout_table(result)))
    notes = [f"{rows}: {note}" for rows, note in tables.row_notes(result)]
    notes += tables.whose_parameters(result.study)
    marking = filter(None, [confidential_marking(result.study)])
    return "\n\n".join([*marking, *map(table_text, shown), *notes]) + "\n"


def _study(arguments: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """Read the study file and any tables. Return the study's data and the warnings from reading them."""
    content = _read(arguments.study)
    data, warnings = table_flags.with_tables(read_json(content), arguments.table_flags or [], _read)
    return data, encoding_warnings(content) + warnings


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}\n", sys.stderr)


def _run(arguments: argparse.Namespace) -> int:
    data, warnings = _study(arguments)
    # Before the study is checked, since a column that was passed over may be why it is refused.
    _warn(warnings)
    computed = run(Study.from_dict(data))
    _warn(computed.warnings)
    result = replace(computed, warnings=warnings + computed.warnings)
    if arguments.report:
        from assurance.report.sections.assembly import report

        _write(report(result), arguments.report)
    writers = {
        "table": _as_table,
        "csv": as_csv,
        "json": lambda r: json.dumps(r.to_dict(), indent=2, allow_nan=False) + "\n",
    }
    say(writers[arguments.format](result), sys.stdout)
    return 0


def _validate(arguments: argparse.Namespace) -> int:
    from assurance.examples.validation import validate
    from assurance.report.render.terminal import table_text
    from assurance.report.sections import audit

    checks = validate()
    if arguments.report:
        _write(audit.validation_report(checks), arguments.report)
    versions = ", ".join(f"{name} {version}" for name, version in audit.versions().entries)
    notes = [f"{note}: {why}" for note, why in audit.notes(checks)]
    table = table_text(audit.figures_table(checks))
    parts = [table, *notes, f"Assurance {__version__}, {versions}", audit.verdict(checks)]
    say("\n\n".join(parts) + "\n", sys.stdout)
    return int(not all(check.agrees for check in checks))


def _serve(arguments: argparse.Namespace) -> int:
    import subprocess

    # Without -P, a random.py in the working directory would be imported in place of Python's own.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(HOME / "app.py")]
    command += ["--server.port", str(arguments.port)] if arguments.port else []
    if os.name == "posix":
        os.execv(sys.executable, command)
    return subprocess.call(command)


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    try:
        return parser().parse_args(argv)
    finally:
        # The help or the version may be waiting in the buffer.
        say("", sys.stdout)


def main(argv: Sequence[str] | None = None) -> int:
    use_utf8_when_redirected()
    try:
        arguments = _parse(argv)
        return {"run": _run, "validate": _validate, None: _serve}[arguments.command](arguments)
    except InputError as error:
        say(f"Error{f' in {error.field}' if error.field else ''}: {error}\n", sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
