"""Finds the columns of a table that summarises arms."""

from collections.abc import Mapping

from assurance.readers.evidence_files import cells
from assurance.readers.evidence_files.choices import (
    ARM_WORDS,
    CONTROL,
    TREATMENT,
    Question,
)
from assurance.readers.evidence_files.column_search import SAMPLE, Roles, Search, is_unused, supplied
from assurance.readers.evidence_files.headings import Meaning, side_of, words_of
from assurance.readers.tables.lines import some_of


class ArmSearch(Search):
    """Finds the columns that summarise arms, and which arm each belongs to."""

    def _summarising(self) -> dict[int, Meaning]:
        """Return the columns that hold part of an arm's summary, by their headings or by cells such as 24/80."""
        wanted = {role for roles in self.target.summaries for role in roles}
        may_be_zero = ("events", "nonevents", "mean")
        found = {at: m for at, m in self.meanings.items() if m.role in wanted}
        found = {at: m for at, m in found.items() if m.role in may_be_zero or not is_unused(self.rows, at)}
        has_events = any(m.role == "events" for m in found.values())
        for at, m in self.meanings.items() if "events" in wanted else ():
            label = m.label if m.role else " ".join(words_of(self.rows.headings[at]))
            could_be = m.role == "n" or (not m.role and (side_of(label) or not has_events))
            if could_be and any(map(cells.is_fraction, self.rows.columns[at][:SAMPLE])):
                found[at] = Meaning("events", label)
        return found

    def _groups(self) -> dict[str, dict[str, list[int]]]:
        """Return the columns that summarise arms, by their arm's number or label and then by role."""
        meanings = self._summarising()
        # Arm 2 is the control of arms 1 and 2, but not of 0, 1 and 2 or of three.
        has_third = {"0", "3"} & {m.label for m in meanings.values()}
        groups: dict[str, dict[str, list[int]]] = {}
        for at, m in sorted(meanings.items(), key=lambda item: item[1].is_percent):
            label = m.label if self.choices.control else side_of(m.label) or m.label
            found = groups.setdefault("arm 2" if m.label == "2" and has_third else label, {}).setdefault(m.role, [])
            # A percentage is used only where there is no count.
            found += [at] * (not m.is_percent or not found or meanings[found[0]].is_percent)
        return groups

    def _arm(self, group: Mapping[str, list[int]], suffix: str) -> Roles | None:
        summaries = sorted(
            self.target.summaries, key=lambda roles: -sum(role + suffix in self.picked for role in roles)
        )
        for summary in summaries:
            roles: Roles = {}
            for role in summary:
                if role + suffix not in supplied(self.rows, roles) or role + suffix in self.picked:
                    roles |= self.fill(role + suffix, group.get(role, ()))
            if {role + suffix for role in summary} <= supplied(self.rows, roles):
                return roles
        return None

    def _is_complete(self, group: Mapping[str, list[int]]) -> bool:
        found = supplied(self.rows, {role: columns[0] for role, columns in group.items()})
        return any(set(summary) <= found for summary in self.target.summaries)

    def _sides(self, labels: list[str]) -> dict[str, str]:
        """Return the label of the treatment arm and of the control arm, as far as they are known."""
        if chosen := self.choices.control:
            named = [
                x
                for x in labels
                if x == " ".join(words_of(chosen)) or (side_of(x) and side_of(x) == side_of(chosen.casefold()))
            ]
            sides = {CONTROL: named[0]} if len(named) == 1 else {}
        else:
            sides = {side: side for side in ARM_WORDS if side in labels}
        if len(labels) == 2 and len(sides) == 1:
            ((side, label),) = sides.items()
            sides[TREATMENT if side == CONTROL else CONTROL] = next(other for other in labels if other != label)
        return sides

    def _picked_group(self, groups: dict[str, dict[str, list[int]]], suffix: str) -> Mapping[str, list[int]] | None:
        """Return the group that the user's columns for one arm belong to, or None if they chose none."""
        own = {
            self.picked[role + suffix]
            for roles in self.target.summaries
            for role in roles
            if role + suffix in self.picked
        }
        containing = (group for group in groups.values() if own & {at for found in group.values() for at in found})
        return next(containing, {} if suffix else groups.get("", {})) if own else None

    def arms(self) -> Roles | None:
        groups = self._groups()
        labels = [label for label, group in groups.items() if label and self._is_complete(group)]
        sides = self._sides(labels)
        if (group := self._picked_group(groups, "")) is not None:
            return self._arm(group, "")
        if self.target.compares_arms:
            picked = {side: self._picked_group(groups, side) for side in ARM_WORDS}
            if any(group is not None for group in picked.values()) or (len(sides) == len(labels) == 2):
                both = [
                    self._arm(groups.get(sides.get(side, "?"), {}) if group is None else group, side)
                    for side, group in picked.items()
                ]
                return both[0] | both[1] if both[0] and both[1] else None
        elif self.target.arm in sides:
            return self._arm(groups[sides[self.target.arm]], "")
        elif len(groups) == len(labels) == 1 and not (sides and self.target.arm):
            return self._arm(groups[labels[0]], "")
        if labels and (len(labels) > 1 or not self._is_complete(groups.get("", {}))):
            raise self._which_arm([min(groups[label].items())[1][0] for label in labels], labels)
        is_ambiguous = self.target.arm and "events" in groups.get(self.target.arm, {})
        return None if is_ambiguous else self._arm(groups.get("", {}), "")

    def _which_arm(self, columns: list[int], labels: list[str]) -> Question:
        first = self.target.summaries[0][0]
        wanted = (
            "which are treatment and control"
            if self.target.compares_arms
            else f"whether one is the arm for {self.target.phrase}"
        )
        picks = (
            f"--column {first}1=COLUMN --column {first}2=COLUMN"
            if self.target.compares_arms
            else f"--column {first}=COLUMN"
        )
        by_label = f", or name the control, as in --control '{labels[-1]}'" * (
            len(labels) == 2 and bool(self.target.compares_arms or self.target.arm)
        )
        return Question(
            f"The file has arms in {some_of(map(self.rows.key, columns))}, and it is not clear {wanted}.",
            f"Choose with {picks}{by_label}.",
        )
