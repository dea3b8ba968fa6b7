"""An uploaded file of trials or experts, with the user's choices about how to read it."""

from dataclasses import dataclass, field
from typing import Any

from assurance.basics.errors import InputError
from assurance.readers.evidence_files.choices import ARM_WORDS, Choices, Question, Target
from assurance.readers.evidence_files.headings import side_of
from assurance.readers.evidence_files.reading import EvidenceReader
from assurance.readers.evidence_files.rows import Rows
from assurance.readers.evidence_tables import Cells


@dataclass
class EvidenceUpload:
    name: str
    content: bytes
    reader: EvidenceReader
    shape: str = ""
    """The key of `Target.shapes` that the user chose, if they did."""
    filters: list[str] = field(default_factory=list)
    """The columns by which the user wants to choose rows."""
    error: str = ""
    asks_for_columns: bool = False
    table: Cells | None = None
    """The grid as it was after the last reading. Once it is edited, the file no longer applies."""

    def read_into(self, fields: dict[str, Any], own: str, choices: Choices) -> None:
        """Read the file with these choices into the entry at the path `own`, which a refusal leaves as it was."""
        self.reader, self.error = EvidenceReader(self.reader.target, choices), ""
        self.asks_for_columns = False
        try:
            reading = self.reader.read(self.content)
        except InputError as error:
            self.error = error.message
            self.asks_for_columns = isinstance(error, Question) and "=COLUMN" in error.flags
        else:
            fields |= {f"{own}.table": reading.cells, f"{own}.read": reading.cells, f"{own}.reading": reading.summary}
            fields |= {f"{own}.level": reading.level} if reading.level else {}
        self.table = fields[f"{own}.table"]

    def shape_on_view(self) -> str:
        """Return the shape that was chosen or found, or else the one that most headings suit."""
        reader, shapes = self.reader, self.reader.target.shapes
        found = reader.roles or (_suggested(reader.rows, reader.target) if reader.rows else {})
        return self.shape or max(shapes, key=lambda shape: len(found.keys() & shapes[shape]))

    def columns_on_view(self) -> dict[str, str]:
        """Return the column for each role of the shape on view, as `Choices.columns` gives it."""
        reader, roles = self.reader, self.reader.target.shapes[self.shape_on_view()]
        assert reader.rows
        is_found = reader.roles and reader.roles.keys() <= set(roles)
        found = reader.roles if is_found else _suggested(reader.rows, reader.target)
        keys = {role: reader.rows.key(at) for role, at in found.items()} | dict(reader.choices.columns)
        return {role: keys.get(role, "") for role in roles}


def _suggested(rows: Rows, target: Target) -> dict[str, int]:
    """Return each role that exactly one heading names."""
    named: dict[str, list[int]] = {}
    for at, meaning in enumerate(rows.meanings):
        side = side_of(meaning.label)
        for role in {meaning.role + side * (side in ARM_WORDS), meaning.role} & set(target.roles):
            named.setdefault(role, []).append(at)
    return {role: found[0] for role, found in named.items() if len(found) == 1 or role == "name"}
