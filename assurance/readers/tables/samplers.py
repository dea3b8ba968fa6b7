"""Handles what Stan, JAGS and BUGS write besides their draws."""

import io
import math
import re
from collections.abc import Sequence
from itertools import pairwise

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.tables.column_names import VARIABLE, plain_name
from assurance.readers.tables.columns import Column, Table
from assurance.readers.tables.lines import Lines, is_comment

_SETTING = re.compile(r"#\s*(method|algorithm|sampler_t|num_warmup|warmup|save_warmup|thin)\s*=\s*(\w+)")
_ADAPTED = re.compile(r"#\s*Adaptation\s+terminated")
_INDEX_LINE = re.compile(r'\s*"?([^\W\d][^"]*?)(?:"|(?<!\s))\s++([0-9]{1,9})\s+([0-9]{1,9})\s*')
_DIAGNOSTIC = re.compile(r"rhat|neff|ess(bulk|tail)|mcse.*|semean|naivese|mcerror|esterror|hdi\d+|hpd.*|q(5|25|95|975)")

CodaIndex = dict[str, range]
"""A CODA index gives each variable's rows in a chain's file."""


def stan_extras(lines: Lines, breaks: list[int], headings: Sequence[str]) -> tuple[list[int], list[str]]:
    """Return the rows of Stan's output that are not draws, and notes about them.

    `breaks` are the indices of the comments and headers, in one chain or several.
    """
    settings: dict[str, str] = {}
    warm_up: list[int] = []
    means: list[int] = []
    starts_chain = False
    for at, following in pairwise([*breaks, len(lines)]):
        if setting := _SETTING.match(lines.rows[at]):
            settings[setting[1]] = setting[2].lower()
        starts_chain = not is_comment(lines.rows[at]) or (starts_chain and not _ADAPTED.match(lines.rows[at]))
        if not (run := range(at + 1, following)):
            continue
        ends_in_adaptation = following < len(lines) and _ADAPTED.match(lines.rows[following])
        if ends_in_adaptation and (starts_chain or _saved_warm_up(settings)):
            warm_up += run
        elif starts_chain and settings.get("method") == "optimize" and len(run) > 1:
            raise InputError("", "These are the steps of Stan's optimiser, not draws. Give the output of sampling.")
        elif starts_chain and _is_variational(settings, dict(zip(headings, lines.cells(run[0]), strict=False))):
            means.append(run[0])
        elif starts_chain:
            warm_up += run[: _saved_warm_up(settings)]
        starts_chain = False
    notes = [f"Stan's warm-up, {len(warm_up):,} row{'s' * (len(warm_up) > 1)}, was left out."] * bool(warm_up)
    notes += ["The first row of Stan's variational output is a mean, not a draw, and was left out."] * bool(means)
    return warm_up + means, notes


def _saved_warm_up(settings: dict[str, str]) -> int:
    """Count the rows of saved warm-up from the settings that CmdStan or RStan wrote."""
    iterations, thin = settings.get("num_warmup", settings.get("warmup", "")), settings.get("thin", "1")
    if settings.get("save_warmup") not in ("1", "true") or "fixed_param" in settings.values():
        return 0
    return (
        math.ceil(int(iterations) / max(int(thin), 1))
        if re.fullmatch(r"\d{1,9} \d{1,9}", f"{iterations} {thin}")
        else 0
    )


def _is_variational(settings: dict[str, str], first_row: dict[str, str]) -> bool:
    return settings.get("method") == "variational" or first_row.get("log_g__", "").strip() in ("0", "0.0")


def unmarked_warm_up(lines: Lines, headings: Sequence[str]) -> list[str]:
    """Warn if the step size is still changing, which is the only sign of warm-up once Stan's comments are stripped."""
    steps = lines[:5].column(headings.index("stepsize__")) if "stepsize__" in headings else []
    if len(set(steps)) < 4:
        return []
    return ["The step size changes from row to row, as it does in Stan's warm-up. If that was saved, remove it."]


def require_draws(headings: Sequence[str]) -> None:
    """Refuse a summary of a posterior, whose column "sd" would otherwise be taken for a parameter."""
    plain = set(map(plain_name, headings))
    if plain & {"mean", "estimate"} and (plain & VARIABLE or any(map(_DIAGNOSTIC.fullmatch, plain))):
        raise InputError(
            "",
            "This is a summary of a posterior, with a row for each variable. Give the draws themselves, or enter the "
            "mean and SD as a prior.",
        )


def coda_index(content: bytes) -> CodaIndex | None:
    """Read a CODA index, whose lines give each variable's name and its first and last row.

    Any other file gives None.
    """
    index: CodaIndex = {}
    end = 0
    for line in filter(str.strip, io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", "replace")):
        entry = _INDEX_LINE.fullmatch(line) if len(line) < 300 else None
        if not entry or int(entry[2]) != end + 1 or int(entry[3]) <= end or entry[1] in index:
            return None
        index[entry[1]], end = range(end, int(entry[3])), int(entry[3])
    return index or None


def coda_table(chain: Lines, index: CodaIndex) -> Table:
    """Split a CODA chain into its variables, as its index says."""
    expected = max(rows.stop for rows in index.values())
    if len(chain) != expected or len(chain.cells(0)) != 2:
        raise InputError(
            "",
            f"The CODA index lists {expected:,} lines of an iteration and a value, which this file of {len(chain):,} "
            "lines does not match. Give the index and the chains of one run.",
        )
    columns = []
    for name, rows in index.items():
        lines = chain[rows.start : rows.stop]
        iterations = lines.plain_numbers(0)
        if iterations is None or (iterations[1:] <= iterations[:-1]).any():
            raise InputError(
                "", f"The iterations of {text.quoted(name)} are out of order. Give the CODA index of the same run."
            )
        columns.append(Column(name, lines, 1, iterations))
    return Table(columns, chain.notes, holds_variables=True)
