"""Decides which column has which role, from the user's choices and then from the headings."""

from assurance.basics import text
from assurance.readers.evidence_files.arm_columns import ArmSearch
from assurance.readers.evidence_files.choices import (
    Choices,
    Question,
    Target,
    role_words,
)
from assurance.readers.evidence_files.column_search import SAMPLE, Roles, Search, is_numeric, supplied
from assurance.readers.evidence_files.estimate_columns import EstimateSearch
from assurance.readers.evidence_files.finding import SECTION
from assurance.readers.evidence_files.headings import Meaning, is_control, side_of, words_of
from assurance.readers.evidence_files.rows import Rows
from assurance.readers.evidence_tables import ARMS, EXPERTS, TRIALS, Layout
from assurance.readers.tables.lines import some_of

_BY_POSITION: dict[Layout, list[tuple[str, ...]]] = {
    ARMS: [("events", "n"), ("events",)],
    TRIALS: [("estimate", "se"), ("estimate", "lower", "upper"), ("estimate",)],
    EXPERTS: [("median", "lower", "upper"), ("median", "lower", "upper", "weight")],
}
_ESTIMATES = {"estimate", "lower", "upper", "variance", "o_minus_e"}


def _by_position(rows: Rows, target: Target) -> Roles | None:
    """Take the columns of a table without a header in the order of the page's grid, after the name."""
    start = 0 if is_numeric(rows, 0) else 1
    for order in _BY_POSITION[target.layout]:
        roles = {role: start + at for at, role in enumerate(order)}
        if len(rows.headings) == start + len(order) and all(is_numeric(rows, at) for at in roles.values()):
            return roles if len(supplied(rows, roles)) > 1 else None
    return None


def _name_column(rows: Rows, free: list[int]) -> list[int]:
    named = [at for at in free if rows.meanings[at].role == "name" and rows.distinct(at)]
    in_words = [at for at in named if not is_numeric(rows, at)]
    # A column headed Study is preferred to one headed Source or ID.
    in_words.sort(key=lambda at: not {"study", "trial", "studlab", "expert"} & set(words_of(rows.headings[at])))
    first = next(
        (at for at in free if rows.distinct(at) and not is_numeric(rows, at) and not rows.meanings[at].role), None
    )
    is_label = (
        first is not None
        and (first == 0 or 2 * len(rows.distinct(first)) >= len(rows))
        and rows.headings[first] != SECTION
    )
    return in_words[:1] or named[:1] or ([first] if first is not None and is_label else [])


def _arm_column(rows: Rows, free: list[int]) -> list[int]:
    named = [at for at in free if rows.meanings[at] == Meaning("arm") and rows.distinct(at)]
    mixed = [at for at in free if len(set(map(is_control, rows.distinct(at)[:SAMPLE]))) == 2]
    return [at for at in named if at in mixed] or mixed or named


def _with_labels(search: Search, roles: Roles) -> Roles:
    """Add the columns that name each row's trial and, if a row is one arm, that arm."""
    rows = search.rows
    free = [at for at in range(len(rows.headings)) if at not in (*roles.values(), *search.picked.values())]
    lead = roles.get("events", roles.get("mean"))
    if lead is not None and ("arm" in search.choices.columns or not side_of(rows.meanings[lead].label)):
        roles = roles | search.fill(
            "arm", _arm_column(rows, [at for at in free if rows.meanings[at].role != "name"])[:1]
        )
    return roles | search.fill("name", _name_column(rows, [at for at in free if at != roles.get("arm")]))


def _numbers(search: Search) -> Roles | None:
    given = (search.rows, search.target, search.choices)
    by_estimates, by_arms = EstimateSearch(*given), ArmSearch(*given)
    target, picked = search.target, set(search.picked) - {"name"}
    if not any(search.rows.headings) and not picked:
        return _by_position(search.rows, target)
    if target.layout is not TRIALS:
        return by_estimates.experts() if target.layout is EXPERTS else by_arms.arms()
    if picked & _ESTIMATES or not target.summaries:
        return by_estimates.estimates()
    if picked - {"se"}:
        return by_arms.arms()
    try:
        roles = by_arms.arms()
    except Question:
        if roles := by_estimates.estimates():
            return roles
        raise
    # With one row for each trial, one set of counts is the whole trial's, and says nothing of the effect.
    is_one_arm = roles and target.compares_arms and {"events", "mean"} & set(roles)
    if roles and is_one_arm and "arm" not in _with_labels(search, roles):
        return by_estimates.estimates() or roles
    if roles and is_one_arm and search.with_role("estimate"):
        return by_estimates.estimates() or roles
    return roles or by_estimates.estimates()


def find_roles(rows: Rows, target: Target, choices: Choices) -> Roles:
    """Return the column of each role that will be used, or ask for those that are missing."""
    for role in choices.columns.keys() - set(target.roles):
        raise Question(
            f"{text.quoted(role)} is not something that this table can give.", text.choose_from(role, target.roles)
        )
    search = Search(rows, target, choices)
    if not (roles := _numbers(search)):
        needs = {
            ARMS: "the events and the subjects",
            EXPERTS: "the median and its two limits",
            TRIALS: "the estimate and its limits, SE or variance" + ", or the arms' summaries" * bool(target.summaries),
        }[target.layout]
        raise Question(
            f"It is not clear which columns hold {needs}.",
            f"The columns are {some_of(map(rows.key, range(len(rows.headings))), most=30)}. Choose with --column "
            f"ROLE=COLUMN, where ROLE is {text.listed(target.roles, 'or')}.",
        )
    roles = _with_labels(search, roles)
    for role, at in roles.items():
        if others := [other for other in roles if roles[other] == at and other != role]:
            both = f"the {role_words(role)} and the {role_words(others[0])}"
            raise Question(f"{text.capital(rows.label(at))} cannot be both {both}.", "Choose another with --column.")
    if unused := [role for role in search.picked if role not in roles]:
        raise Question(
            f"The {role_words(unused[0])} cannot be used with the other columns.", f"Leave out --column {unused[0]}."
        )
    return roles
