"""Recognises the column headings that mean the same for every procedure."""

import re
import unicodedata
from collections.abc import Sequence

VARIABLE = {"variable", "variables", "varname", "parameter", "parameters", "param", "par", "parm", "term", "node"}
VALUE = {"value", "values", "val"}
DRAW = {"draw", "draws", "drawid", "iteration", "iterations", "iter", "sample", "sim", "simulation"}
LOG_WEIGHT = {"logweight", "logweights", "logw"}
_CHAIN = re.compile(r"chains?(id|no|nr|number)?|run|walker|seed|imp|imputation|file")
_ROW_NAMES = {"", "row", "rows", "rowname", "rownames", "obs", "id", "index", "no", "nr"}
# R, readr and pandas give these headings to row names that they have read back in.
_READ_BACK = re.compile(r"X(\.\d+)?|\.\.\.\d+|Unnamed: \d+(\.\d+)?|level_\d+")
_GENERIC = re.compile(r"x|(c|v|x|col|column|var|)[0-9]+")
# These two are matched against the heading written backwards. A search from its start would take quadratic time.
_INDEX_BACKWARDS = re.compile(r"(?:\][\d,\s]+\[\s*|\)[\d,]+\(|\.?(?:\d+\.)+)(?=.)", re.DOTALL)
_NUMBER_BACKWARDS = re.compile(r"(?:\].*\[|\d+[_ ]?)(?=.)", re.DOTALL)


def plain_name(name: str) -> str:
    """Reduce a name to its letters and digits, in lower case and without subscripts."""
    return "".join(c for c in unicodedata.normalize("NFKC", name).casefold() if c.isalnum())


def is_indexed(heading: str) -> bool:
    """Say whether a heading ends in an index, as sigma[2], sigma(2) and sigma.2 do."""
    return bool(_INDEX_BACKWARDS.match(heading[::-1]))


def vector_of(heading: str) -> str:
    """Return the vector that a heading would be an element of: delta for delta[1], delta.1, delta_1 or delta[low]."""
    found = _INDEX_BACKWARDS.match(heading[::-1]) or _NUMBER_BACKWARDS.match(heading[::-1])
    return plain_name(heading[: -found.end()]) if found else ""


def identifies_draws(heading: str) -> bool:
    """Say whether a heading names the chain or the iteration that a draw comes from."""
    plain = plain_name(heading)
    return plain in DRAW or bool(_CHAIN.fullmatch(plain))


def names_rows(heading: str) -> bool:
    """Say whether a heading belongs to a column of row names or row numbers."""
    return plain_name(heading) in _ROW_NAMES or identifies_draws(heading) or bool(_READ_BACK.fullmatch(heading))


def are_generic(headings: Sequence[str]) -> bool:
    """Say whether the headings carry no meaning, as with C1, C2, C3, or R's x, or the 0, 1 of pandas."""
    rest = [plain_name(heading) for heading in headings if not names_rows(heading.strip())]
    return bool(rest) and all(map(_GENERIC.fullmatch, rest))
