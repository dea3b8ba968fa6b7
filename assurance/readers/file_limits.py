"""Refuses files and tables that are too large, before the work of reading them is done."""

from assurance.basics import limits
from assurance.basics.errors import InputError

MOST_LINES = 3 * limits.TABLE_ROWS
"""A file may have more lines than a table has rows: for warm-up, blank lines and a long table's other variables."""


def require_small(size: int, what: str = "The file") -> None:
    if size > limits.FILE_BYTES:
        raise InputError("", f"{what} is larger than {limits.FILE_BYTES // 10**6} MB. Keep fewer rows or columns.")


def require_usual_compression(unpacked: int, packed: int, what: str, remedy: str) -> None:
    """Refuse content that grows far more on unpacking than real data do, so that a small file is always quick."""
    if unpacked > limits.UNPACKED_BYTES + limits.COMPRESSION_RATIO * packed:
        raise InputError("", f"{what} unpacks to more than {limits.COMPRESSION_RATIO} times its size. {remedy}")


def too_many_rows() -> InputError:
    return InputError("", f"The table has more than {limits.TABLE_ROWS:,} rows. Thin the draws, or keep fewer.")


def require_few_cells(cells: int) -> None:
    if cells > limits.TABLE_CELLS:
        raise InputError(
            "", f"The table has more than {limits.TABLE_CELLS:,} cells. Keep only the columns that are needed."
        )


def require_few_columns(columns: int) -> None:
    if columns > limits.TABLE_COLUMNS:
        raise InputError(
            "",
            f"The table has more than {limits.TABLE_COLUMNS:,} columns or variables. Keep only those that are needed, "
            "with each draw on a line of its own.",
        )
