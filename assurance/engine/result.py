"""What a run returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from assurance.basics.arrays import Row
from assurance.basics.version import __version__
from assurance.design.trial import Sizes
from assurance.sampling.sampling import Allocation
from assurance.study.resolving import Setting
from assurance.study.study import Study

if TYPE_CHECKING:
    import pandas as pd


class Origin(NamedTuple):
    """Where a row came from."""

    setting: Setting
    allocation: Allocation
    sizes: Sizes | None
    """None unless the row's status is "ok"."""
    curve: int
    """Shared by the rows that differ only in size, target or dropout."""
    by_sobol: bool
    """Its assurance needed Sobol points."""


class Advice(NamedTuple):
    """A change to the study that would answer one of its warnings."""

    label: str
    """For a button."""
    changes: Mapping[str, Any]
    """The study's keys to replace."""

    @property
    def in_a_file(self) -> str:
        """The words of the warning that name those keys. A page or a report leaves them out."""
        named = (
            f"{key}.max_n: {value['max_n']}" if key == "enumeration" else f"{key}: {value}"
            for key, value in self.changes.items()
        )
        return f" ({', with '.join(named)})"


@dataclass(frozen=True)
class Result:
    """A study with its rows and warnings. docs/study-file.md describes the rows' keys."""

    study: Study
    rows: list[Row]
    warnings: list[str]
    origins: Sequence[Origin] = field(default=(), repr=False, compare=False)
    """Internal: one for each row."""
    advice: Sequence[Advice] = field(default=(), repr=False, compare=False)
    """Internal."""

    @property
    def table(self) -> "pd.DataFrame":
        """The rows as a new DataFrame. What an unreachable row lacks is missing (`pd.NA`)."""
        import pandas as pd  # Slower to import than most studies are to run.

        columns = {key: [row[key] for row in self.rows] for key in self.rows[0]}
        return pd.DataFrame({key: pd.array(values) if None in values else values for key, values in columns.items()})

    def to_dict(self) -> dict[str, Any]:
        """Plain, unrounded data that is strict JSON."""
        rows = [dict(row) for row in self.rows]
        return {"study": self.study.to_dict(), "rows": rows, "warnings": list(self.warnings), "version": __version__}
