"""A table of points as a page holds it: text cells for the grid, or numbers when it is too long for one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.study.model import Joint
from assurance.study.tables import sources
from assurance.study.tables.extraction import Reading, extract
from assurance.study.tables.matching import WEIGHT, Roles, Wanted
from assurance.study.tables.sheet import Sheet, read_sheet

MOST_ROWS = 500
Cells: TypeAlias = dict[str, list[str]]
Grid: TypeAlias = Cells | Joint


def as_grid(table: Joint) -> Grid:
    if table.rows > MOST_ROWS:
        return table
    columns = {**table.columns, **({} if table.weights is None else {WEIGHT.name: table.weights})}
    return {name: list(map(text.exact, column)) for name, column in columns.items()}


def read_grid(grid: Grid, names: Sequence[str], wanted: Wanted) -> Joint:
    if isinstance(grid, Joint):
        if missing := [wanted.parameters[name].phrase for name in names if name not in grid.columns]:
            raise InputError("", f"The uploaded table has no column for {text.listed(missing)}. Upload one that has.")
        return Joint({name: grid.columns[name] for name in names}, grid.weights)
    length = max(map(len, grid.values()), default=0)
    if any(map(str.strip, grid.get(WEIGHT.name, ()))):
        names = [*names, WEIGHT.name]
    rows = list(enumerate(zip(*(grid.get(name, [""] * length) for name in names), strict=True), 1))
    # A header pasted with its data is passed over, if it names the columns that it landed in.
    rows = [(n, row) for n, row in rows if "".join(row).strip() and list(map(wanted.role_of, row)) != list(names)]
    if not rows:
        raise InputError("", "The table is empty. Type or paste its rows, or upload a file.")
    headings = [wanted.with_weight[name].symbol for name in names]
    sheet = Sheet(headings, list(zip(*(row for _, row in rows), strict=True)), [n for n, _ in rows], [], unit="row")
    return extract(sheet, {name: index for index, name in enumerate(names)}, wanted).table


@dataclass(frozen=True)
class Upload:
    """A file, and how it was read. Its cells are read again when needed, as they take many times its size."""

    name: str
    content: bytes
    sheet: str | None = None
    roles: Roles | None = None
    """None until the columns are matched; then the user may change them."""
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""


def read_upload(upload: Upload, wanted: Wanted) -> tuple[Upload, Reading | None]:
    """As far as the file can be read, so that the user can choose a sheet or match columns after a refusal."""
    upload = replace(upload, columns=[], warnings=[], error="")
    try:
        upload = replace(upload, sheets=sources.sheet_names(upload.content))
        sheet = read_sheet(upload.content, wanted, upload.sheet)
        upload = replace(
            upload,
            columns=[
                f"{index + 1}: {name or sheet.columns[index][0].strip() + ' …'}"
                for index, name in enumerate(sheet.names)
            ],
        )
        chosen = upload.roles is not None
        roles = sheet.roles(wanted) if upload.roles is None else upload.roles
        upload = replace(upload, roles=roles)
        if len(set(roles.values())) < len(roles) or not set(roles) - {WEIGHT.name}:
            raise InputError("", "Choose a column for at least one parameter, and use each column only once.")
        reading = extract(sheet, roles, wanted, chosen=chosen)
    except InputError as error:
        return replace(upload, error=error.message), None
    return replace(upload, warnings=reading.warnings), reading
