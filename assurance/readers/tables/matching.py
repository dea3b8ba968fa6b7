"""Matches a table's columns to parameters by their headings."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.basics.interval import NOT_NEGATIVE
from assurance.procedures.declaration import Parameter
from assurance.readers.tables.column_names import LOG_WEIGHT, VALUE, VARIABLE, is_indexed, plain_name, vector_of

_PROBABILITY = ("prob", "probs", "probability", "probabilities", "pr", "pr values", "prior probability")
WEIGHT = Parameter(
    "weight",
    "Weight",
    "weight",
    "How likely the row is. Weights are rescaled to add up to 1.",
    NOT_NEGATIVE,
    1,
    ("weights", "w", "wt", "wgt", "prior weight", *_PROBABILITY, *sorted(LOG_WEIGHT)),
)
HOW_TO_CHOOSE = "the columns yourself (--column NAME=COLUMN on the command line)"

_REMARK = re.compile(r"(.[^(\[]*+)[(\[](.*)[)\]]", re.DOTALL)
_CHANGES_MEANING = re.compile(r"log|ln|sq|²|cum|\b(sd|se|var)\b", re.IGNORECASE)
_ARVIZ = re.compile(r"^\s*\('posterior', '([^']+)'(, .*)?\)")

Roles = dict[str, int]
"""A map from each parameter's name, or "weight", to the index of its column."""


class Closeness(IntEnum):
    """How closely a heading names a parameter.

    Of two columns for one parameter, the one with the lower value is taken.
    """

    RESERVED = 0
    NAME = 1
    SYMBOL = 2
    ALIAS = 3


class Match(NamedTuple):
    role: str
    closeness: Closeness


@dataclass(frozen=True)
class WantedColumns:
    """The columns that a table may have, and those that it should have, in their order when it has no names."""

    parameters: Mapping[str, Parameter]
    expected: tuple[str, ...]
    rivals: tuple[tuple[str, ...], ...] = ()
    """Each set holds parameters of which only one can be used, such as the SD and the variance."""
    anonymous: tuple[str, ...] = ()
    """The first expected column may also have any of these headings."""
    asked_for: tuple[str, ...] = ()
    """The user has named these headings, which helps to find the sheet and its header."""

    @cached_property
    def with_weight(self) -> dict[str, Parameter]:
        return {**self.parameters, WEIGHT.name: WEIGHT}

    @cached_property
    def _by_plain_name(self) -> dict[str, Match]:
        known = {word: Match(self.expected[0], Closeness.ALIAS) for word in self.anonymous}
        for name, parameter in self.with_weight.items():
            known |= {plain_name(alias): Match(name, Closeness.ALIAS) for alias in parameter.aliases}
            known |= {plain_name(word): Match(name, Closeness.SYMBOL) for word in (parameter.symbol, parameter.words)}
            known[plain_name(name)] = Match(name, Closeness.NAME)
        return known

    def match(self, heading: str) -> Match | None:
        """Find the parameter that a heading names.

        A remark in brackets, as in "P1 (treatment)", is passed over unless it changes the meaning.
        """
        if heading == ".log_weight":
            return Match(WEIGHT.name, Closeness.RESERVED)
        heading = _ARVIZ.sub(r"\1", heading)
        if found := self._by_plain_name.get(plain_name(heading)):
            return found
        remark = _REMARK.fullmatch(heading.rstrip())
        if not remark or _CHANGES_MEANING.search(remark[2]):
            return None
        found, other = (self._by_plain_name.get(plain_name(part)) for part in remark.groups())
        return None if found and other and other.role != found.role else found

    def role_of(self, heading: str) -> str | None:
        """Return the name of the parameter that a heading stands for, or "weight", or None."""
        found = self.match(heading)
        return found.role if found else None

    def recognises(self, heading: str) -> bool:
        """Say whether a cell looks like a heading of the table that is sought."""
        return heading.strip() in self.asked_for or plain_name(heading) in VARIABLE | VALUE or bool(self.match(heading))

    def is_element(self, heading: str) -> bool:
        """Say whether a heading names an element of a vector.

        An alias that is written with a point, as P1.1 is, does not.
        """
        aliases = (alias.casefold() for parameter in self.parameters.values() for alias in parameter.aliases)
        return is_indexed(heading) and heading.casefold() not in aliases

    def rivals_of(self, name: str) -> set[str]:
        """Return the parameters that cannot be given together with this one, as the variance cannot with the SD."""
        return {rival for rivals in self.rivals if name in rivals for rival in rivals} - {name}

    def by_name(self, headings: Sequence[str], settled: Collection[str] = ()) -> Roles:
        """Assign columns by their headings to the parameters that are not `settled` already."""
        candidates: dict[str, list[tuple[Closeness, int]]] = {}
        for index, (role, closeness) in self._matches(headings).items():
            if role not in settled:
                candidates.setdefault(role, []).append((closeness, index))

        def preference(role: str) -> tuple[bool, bool, int]:
            is_alias = min(candidates[role])[0] == Closeness.ALIAS
            return is_alias, role not in self.expected, list(self.with_weight).index(role)

        roles: Roles = {}
        for role in sorted(candidates, key=preference):
            if self.rivals_of(role) & set(roles):
                continue
            (closeness, index), *others = sorted(candidates[role])
            if others and others[0][0] == closeness:
                both = text.listed(text.quoted(headings[i]) for i in (index, others[0][1]))
                raise InputError(
                    "",
                    f"Two columns, {both}, could both be {self.with_weight[role].phrase}. Remove one, or choose "
                    f"{HOW_TO_CHOOSE}.",
                )
            roles[role] = index
        return dict(sorted(roles.items(), key=lambda item: item[1]))

    def _matches(self, headings: Sequence[str]) -> dict[int, Match]:
        """Match each heading that names a parameter.

        An element of a vector names none, unless the vector is just the two groups, as p[1] and p[2] are.
        """
        matches = {index: found for index, heading in enumerate(headings) if (found := self.match(heading))}
        vectors = list(map(vector_of, headings))
        lengths = Counter(filter(None, vectors))
        roles_in: defaultdict[str, list[str]] = defaultdict(list)
        for index, found in matches.items():
            roles_in[vectors[index]].append(found.role)

        def is_both_groups(vector: str) -> bool:
            roles = roles_in[vector]
            return lengths[vector] == len(roles) == 2 and sorted(roles) == [roles[0][:-1] + group for group in "12"]

        def stands_alone(index: int, found: Match) -> bool:
            heading, is_only = headings[index], lengths[vectors[index]] <= 1
            if is_indexed(heading):
                return is_only and not self.is_element(heading)
            return is_only or (found.closeness != Closeness.ALIAS and "[" not in heading)

        return {i: found for i, found in matches.items() if stands_alone(i, found) or is_both_groups(vectors[i])}
