"""Which column of a table is which parameter."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.basics.interval import NOT_NEGATIVE
from assurance.procedures.declaration import Parameter

WEIGHT = Parameter(
    "weight",
    "Weight",
    "weight",
    "How likely the row is. Weights are rescaled to add up to 1.",
    NOT_NEGATIVE,
    1,
    (
        "weights",
        "w",
        "wt",
        "wgt",
        "prob",
        "probs",
        "probability",
        "probabilities",
        "pr",
        "pr values",
        "prior probability",
        "prior weight",
    ),
)
_ROW_NAMES = {
    "",
    "row",
    "rows",
    "rowname",
    "rownames",
    "obs",
    "id",
    "index",
    "no",
    "nr",
    "unnamed0",
    "draw",
    "iteration",
}
_GENERIC = re.compile(r"(c|v|x|col|column|var)[0-9]+")

Roles = dict[str, int]
"""Parameter name, or "weight", to the index of its column."""


def plain_name(name: str) -> str:
    """Without case, spacing, punctuation or subscripts."""
    return "".join(c for c in unicodedata.normalize("NFKC", name).casefold() if c.isalnum())


def is_generic(names: Sequence[str]) -> bool:
    """Such as C1, C2, C3: names that say nothing."""
    rest = [plain for name in names if (plain := plain_name(name)) not in _ROW_NAMES]
    return bool(rest) and all(_GENERIC.fullmatch(name) for name in rest)


@dataclass(frozen=True)
class Wanted:
    """The columns that a table may have, and those that it should have, in their order when it has no names."""

    parameters: Mapping[str, Parameter]
    expected: tuple[str, ...]
    rivals: tuple[tuple[str, ...], ...] = ()
    """Sets of parameters of which only one can be used, such as the SD and the variance."""
    anonymous: tuple[str, ...] = ()
    """Further names for the first expected column."""

    @cached_property
    def with_weight(self) -> dict[str, Parameter]:
        return {**self.parameters, WEIGHT.name: WEIGHT}

    @cached_property
    def _by_alias(self) -> dict[str, str]:
        return dict.fromkeys(self.anonymous, self.expected[0]) | {
            plain_name(alias): name
            for name, parameter in self.with_weight.items()
            for alias in (*parameter.aliases, parameter.symbol, parameter.words, name)
        }

    def role_of(self, heading: str) -> str | None:
        """A remark in brackets, as in "P1 (treatment)", is passed over unless it changes the meaning."""
        remark = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]\s*", heading, re.DOTALL)
        if role := self._by_alias.get(plain_name(heading)):
            return role
        if not remark or re.search(r"log|ln|sq|²|cum|\b(sd|se|var)\b", remark[2], re.IGNORECASE):
            return None
        role = self._by_alias.get(plain_name(remark[1]))
        return role if self._by_alias.get(plain_name(remark[2]), role) == role else None

    def by_name(self, names: Sequence[str]) -> Roles:
        roles: Roles = {}
        for index, name in enumerate(names):
            role = self.role_of(name)
            if role in roles:
                raise InputError(
                    "",
                    f"Two columns, {text.quoted(names[roles[role]])} and {text.quoted(name)}, could both be "
                    f"{self.with_weight[role].phrase}. Rename or remove one.",
                )
            if role:
                roles[role] = index
        for rivals in self.rivals:
            present = sorted((name for name in rivals if name in roles), key=lambda name: name not in self.expected)
            for name in present[1:]:
                del roles[name]
        if not set(roles) - {WEIGHT.name}:
            raise InputError(
                "",
                f"No column is named after a parameter: the header has {text.listed(map(text.quoted, names[:8]))}. "
                f"Name the columns {text.listed(self.expected)}, and optionally weight.",
            )
        return roles

    def by_position(self, names: Sequence[str], first_column: Sequence[str]) -> Roles:
        """`names` are empty, or generic, or label the rows."""
        order = [*self.expected, WEIGHT.name]
        columns = [i for i, name in enumerate(names) if not (any(names) and plain_name(name) in _ROW_NAMES)]
        if columns[:1] == [0] and len(columns) > len(self.expected) and self._labels_rows(first_column, len(columns)):
            columns = columns[1:]
        if not len(order) - 1 <= len(columns) <= len(order):
            raise InputError(
                "",
                f"The table has {len(columns)} unnamed column{'s' * (len(columns) != 1)}, but "
                f"{text.listed(self.expected)} "
                "and optionally a weight are expected. Add a header line that names the columns.",
            )
        return dict(zip(order, columns, strict=False))

    def _labels_rows(self, cells: Sequence[str], width: int) -> bool:
        start = cells[0].strip()
        if not any(re.match(r"\s*[-+−.,]?[0-9]", cell) for cell in cells):
            return True
        if start not in ("0", "1") or any(cell.strip() != str(row) for row, cell in enumerate(cells, int(start))):
            return False
        return width > len(self.expected) + 1 or not self.parameters[self.expected[0]].range.holds(len(cells) + 1)
