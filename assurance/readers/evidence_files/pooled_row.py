"""Recognises a meta-analysis's own result in the last row of a table by its arithmetic, whatever its label."""

import re
from collections.abc import Mapping

import numpy as np
from scipy.special import ndtri

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.readers.evidence_files import values
from assurance.readers.evidence_files.choices import Question, Target
from assurance.readers.evidence_files.estimates import Estimates, half_widths
from assurance.readers.evidence_files.rows import Rows


def _pooled(estimates: Array, variances: Array) -> tuple[float, float]:
    return float(np.average(estimates, weights=1 / variances)), float(np.sum(1 / variances) ** -0.5)


def _pools_the_others(estimates: Array, ses: Array) -> bool:
    """Say whether the last estimate is the others' common-effect or DerSimonian-Laird estimate, with its SE."""
    others, variances = estimates[:-1], ses[:-1] ** 2
    common, weights = _pooled(others, variances), 1 / variances
    excess = np.sum(weights * (others - common[0]) ** 2) - (len(others) - 1)
    between = max(excess / (weights.sum() - np.sum(weights**2) / weights.sum()), 0)
    return any(
        abs(estimates[-1] - centre) < 0.15 * se and abs(ses[-1] / se - 1) < 0.08
        for centre, se in (common, _pooled(others, variances + between))
    )


def check_last_row(rows: Rows, roles: Mapping[str, int], found: Estimates, target: Target) -> list[str]:
    """Ask about a last row that pools the others. Where the rows have no names, return a note instead."""
    name, columns = values.names_of(rows, roles)[-1], found.columns
    # A name that ends in a number or a year is a trial's.
    if len(rows) < 3 or re.search(r"\d\W?$", name):
        return []
    ses = columns.get("se", np.full(len(rows), np.nan))
    if "lower" in columns:
        from_limits = half_widths(columns, target) / ndtri(0.5 + (found.level or 95) / 200)
        ses = np.where(np.isnan(from_limits), ses, from_limits)
    estimates = np.log(columns["estimate"]) if target.is_ratio else columns["estimate"]
    if not (np.all((ses > 1e-50) & (ses < 1e50)) and _pools_the_others(estimates, ses)):
        return []
    doubt = "is what pooling the rows above gives, so it may not be a trial."
    if not name:
        return [f"Line {rows.lines[-1]} {doubt} It was read as one."]
    raise Question(
        f"Line {rows.lines[-1]} ({text.quoted(name)}) {doubt} Leave it out, or use no column for the name.",
        f"{values.how_to_leave_out(rows, roles, len(rows) - 1)} To keep it, add --column name=.",
    )
