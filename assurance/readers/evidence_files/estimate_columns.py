"""Finds the columns of a table of estimates or of experts' judgements."""

from contextlib import suppress

import numpy as np

from assurance.readers.evidence_files import cells
from assurance.readers.evidence_files.choices import (
    Question,
)
from assurance.readers.evidence_files.column_search import SAMPLE, Roles, Search, supplied
from assurance.readers.evidence_files.rows import Rows
from assurance.study.numerals import rough_value


class EstimateSearch(Search):
    """Finds the columns of estimates or judgements, and of their precision."""

    def experts(self) -> Roles | None:
        roles = self.fill("median", self.with_role("median") or self.with_role("estimate"))
        for role in ("lower", "upper", "weight"):
            roles |= self.fill(role, self.with_role(role, "interval" if role == "lower" else role))
        return roles if {"median", "lower", "upper"} <= supplied(self.rows, roles) else None

    def estimates(self) -> Roles | None:
        if "estimate" not in self.picked and self.target.measure == "hazard-ratio":
            roles = self.fill("o_minus_e", self.with_role("o_minus_e"))
            if roles and len(roles := roles | self.fill("variance", self.with_role("variance"))) == 2:
                return roles
        roles = self.fill("estimate", [] if "estimate" in self.choices.columns else self._estimate_columns())
        roles = roles and self._with_precision(roles["estimate"])
        found = supplied(self.rows, roles)
        return roles if {"se", "variance"} & found or {"lower", "upper"} <= found else None

    def _estimate_columns(self) -> list[int]:
        found = self.with_role("estimate") or [
            at for at in self.with_role("mean", "median") if not self.meanings[at].label
        ]
        found = found or [at for at in self.meanings if any(map(cells.has_limits, self.rows.columns[at][:SAMPLE]))]
        own = [at for at in found if self.meanings[at].measure == self.target.measure != ""]
        of_software = [at for at in found if self.meanings[at].measure == "yi"]
        if len(found) == 2 and (copy := self._exact_copy(*found)) is not None:
            return [copy]
        return (
            own
            or (of_software if not any(self.meanings[at].measure not in ("", "yi") for at in found) else [])
            or found
        )

    def _exact_copy(self, one: int, other: int) -> int | None:
        """Of two columns that give the same estimates, one perhaps as logarithms, return the one to use."""
        if not same_estimates(self.rows, one, other):
            return None
        for at in sorted(
            (one, other), key=lambda at: not (self.meanings[at].is_log or self.meanings[at].measure == "yi")
        ):
            with suppress(Question):
                if {"se", "variance"} & supplied(self.rows, self._with_precision(at)):
                    return at
        return min(one, other, key=lambda at: self.meanings[at].is_log or self.meanings[at].measure == "yi")

    def _with_precision(self, estimate: int) -> Roles:
        """Add the limits, SE and variance whose headings belong with this estimate's."""
        own, roles = self.rows.meanings[estimate], {"estimate": estimate}
        rivals = {self.meanings[at].measure for at in self.with_role("estimate") if at != estimate} - {own.measure}
        has_own_limits = "lower" in supplied(self.rows, roles)
        for role in ("lower", "upper", "se", "variance"):
            found = [
                at
                for at in self.with_role(role, "interval" if role == "lower" else role)
                if (m := self.meanings[at]).label in ("", own.label)
                and (
                    m.measure in ("", own.measure)
                    or (m.measure not in rivals and (m.measure == "yi" or own.measure in ("", "yi")))
                )
                and (role in ("se", "variance") or not (has_own_limits or (m.is_log and not own.is_log)))
            ]
            closest = [at for at in found if self.meanings[at][1:4] == own[1:4]]
            if len(self.with_role("estimate")) > 1 and not closest and role not in self.choices.columns:
                found = [at for at in found if self._follows(estimate, at)]
            roles |= self.fill(role, closest or found)
        # A heading such as "95% CI" may span two columns.
        beside = roles.get("lower", -2) + 1
        if "upper" not in supplied(self.rows, roles) and beside in self.meanings and not self.rows.headings[beside]:
            roles |= self.fill("upper", [beside])
        return roles

    def _follows(self, estimate: int, at: int) -> bool:
        """Say whether a column can be this estimate's: no estimate of something else stands between them."""
        between = [other for other in self.with_role("estimate") if estimate < other < at]
        return at > estimate and all(same_estimates(self.rows, estimate, other) for other in between)


def first_numbers(rows: Rows, at: int) -> list[str]:
    return [cells.parts_of(cell, "estimate", rows.headings[at])["estimate"] for cell in rows.columns[at]]


def same_estimates(rows: Rows, one: int, other: int) -> bool:
    """Say whether two columns agree to about two decimals, as they are or with one as the other's logarithm."""
    x, y = (np.array(list(map(rough_value, first_numbers(rows, at)))) for at in (one, other))
    x, y = x[both := ~np.isnan(x + y)], y[both]
    pairs = ((x, y), (np.exp(x.clip(max=200)), y), (x, np.exp(y.clip(max=200))))
    return bool(len(x)) and any(np.allclose(a, b, rtol=0.01, atol=0.0051) for a, b in pairs)
