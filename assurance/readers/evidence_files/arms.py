"""Turns the summaries of arms, in columns or in rows, into one arm's counts or an estimate for each trial."""

import math
import shlex
from collections.abc import Mapping
from typing import NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.basics.interval import NOT_NEGATIVE, POSITIVE
from assurance.priors import contrasts
from assurance.priors.contrasts import Count, Estimate
from assurance.readers.evidence_files import values
from assurance.readers.evidence_files.choices import ARM_WORDS, CONTROL, TREATMENT, Choices, Question, Target
from assurance.readers.evidence_files.headings import Meaning, is_control, mentions_control
from assurance.readers.evidence_files.leaving_out import is_same, noting_repeats
from assurance.readers.evidence_files.rows import Rows
from assurance.readers.tables.lines import some_of

Arm = dict[str, float]
"""One arm's numbers, by their roles without the arm's number."""


class Trial(NamedTuple):
    row: int
    arms: tuple[Arm, ...]
    """One arm, or else treatment and control."""


def _controls(rows: Rows, at: int, choices: Choices) -> list[str]:
    labels = rows.distinct(at)
    if not choices.control:
        return ["0"] if set(labels) == {"0", "1"} else list(filter(is_control, labels))
    if found := [label for label in labels if is_same(label, choices.control)]:
        return found
    raise Question(
        f"No row has {text.quoted(choices.control)} in {rows.label(at)}.",
        f"Use {some_of(labels or [''], 'or')} for --control.",
    )


def _is_filtered(rows: Rows, at: int, choices: Choices) -> bool:
    return any(rows.position(condition.column) == at for condition in choices.where)


def _which_arm(rows: Rows, at: int, wanted: str, flags: str) -> Question:
    labels = rows.distinct(at) or [""]
    example = flags.format(where=rows.where_flag(at, labels[-1]), label=shlex.quote(text.printable(labels[-1][:100])))
    return Question(f"The rows are arms: {rows.label(at)} has {some_of(labels, most=8)}. Choose {wanted}.", example)


def _one_arm(rows: Rows, roles: Mapping[str, int], target: Target, choices: Choices) -> Rows:
    """Keep the rows of the arm that the parameter belongs to."""
    if "arm" not in roles:
        names = values.names_of(rows, roles)
        if len(set(map(mentions_control, names))) == 2 and not _is_filtered(rows, roles["name"], choices):
            raise _which_arm(rows, roles["name"], "which rows to keep", "Repeat {where} for each.")
        return rows
    at, trials = roles["arm"], values.trials_of(rows, roles)
    labels, is_chosen = rows.distinct(at), _is_filtered(rows, at, choices)
    if is_chosen and not choices.control and (len(labels) == 1 or len(set(trials)) == len(trials)):
        return rows
    controls = _controls(rows, at, choices)
    own = controls if target.arm == CONTROL else [label for label in labels if label not in controls]
    is_clear = target.arm and controls and own and (target.arm == CONTROL or len(own) == 1 or is_chosen)
    if len(labels) <= 1 and not (target.arm == TREATMENT and controls):
        return rows.noting(*(f"Every row has {text.quoted(label)} in {rows.label(at)}." for label in labels))
    if not is_clear:
        raise _which_arm(rows, at, f"the arm for {target.phrase}", "Use {where}, for example.")
    others = [row for row, label in enumerate(rows.columns[at]) if label not in own]
    rows = rows.noting(f"The {ARM_WORDS[target.arm]} arm is {some_of(own)}.")
    return rows.leaving_out(others, rows.columns[at], "as another arm")


def _paired(rows: Rows, roles: Mapping[str, int], choices: Choices) -> tuple[Rows, list[tuple[int, int]]]:
    """Return the rows that have a partner, and the indices of each trial's treatment and control among them."""
    if "arm" not in roles or "name" not in roles:
        raise Question(
            "Each row summarises one arm, so the effect needs a column of trials' names and one that "
            "says which arm it is.",
            "Choose them with --column name=COLUMN --column arm=COLUMN.",
        )
    at = roles["arm"]
    if not (controls := _controls(rows, at, choices)):
        raise _which_arm(rows, at, "the control", "Use --control {label}, for example.")
    treatments = [label for label in rows.distinct(at) if label not in controls]
    if not treatments or (len(treatments) > 1 and not _is_filtered(rows, at, choices)):
        flags = "Give --where for each, as in {where}."
        raise _which_arm(rows, at, "the rows of one treatment and of its control", flags)
    sides: dict[bool, Rows] = {}
    for state in (False, True):
        others = [row for row, label in enumerate(rows.columns[at]) if (label in controls) != state]
        sides[state] = rows.leaving_out(others, rows.columns[at], "")
        noting_repeats(sides[state], roles, must_differ=True)
    shared = set(values.trials_of(sides[False], roles)) & set(values.trials_of(sides[True], roles))
    lone = [row for row, trial in enumerate(values.trials_of(rows, roles)) if trial not in shared]
    rows = rows.noting(f"The effect is that of {some_of(treatments, 'or')} against {some_of(controls, 'or')}.")
    rows = rows.leaving_out(lone, values.names_of(rows, roles), "for lack of the other arm")
    pairs: dict[tuple[str, ...], list[int]] = {}
    for row, trial in enumerate(values.trials_of(rows, roles)):
        pairs.setdefault(trial, [0, 0])[rows.columns[at][row] in controls] = row
    return rows, [(treated, control) for treated, control in pairs.values()]


def require_fixed_sides(rows: Rows, choices: Choices) -> None:
    """Ask if two columns name each row's arms, as in a network, and the second is not always the control."""
    named = [at for side in ARM_WORDS for at, meaning in enumerate(rows.meanings) if meaning == Meaning("arm", side)]
    if len(named) != 2 or any(key for role, key in choices.columns.items() if role != "name"):
        return
    first, second = map(rows.distinct, named)
    is_mixed = set(first) & set(second) or (len(first) + len(second) > 2 and not choices.where)
    if is_mixed or any(map(is_control, first)):
        raise Question(
            f"The rows compare {some_of(first, 'or', 5)} with {some_of(second, 'or', 5)}, which is not one "
            "treatment against its control.",
            f"Keep one comparison with --where '{rows.key(named[0])}=…' --where '{rows.key(named[1])}=…', or "
            "choose the columns with --column.",
        )


def _arm(numbers: Mapping[str, list[float]], row: int, side: str) -> Arm:
    return {role.removesuffix(side): column[row] for role, column in numbers.items() if role.endswith(side)}


def trials_in(rows: Rows, roles: Mapping[str, int], target: Target, choices: Choices) -> tuple[Rows, list[Trial]]:
    """Return the rows that are used, and each trial's arms."""
    is_in_rows = not any(role[-1] in ARM_WORDS for role in roles)
    if is_in_rows and target.compares_arms:
        rows, pairs = _paired(rows, roles, choices)
        rows, numbers = _numbers(rows, roles, choices)
        return rows, [Trial(pair[0], tuple(_arm(numbers, row, "") for row in pair)) for pair in pairs]
    rows = noting_repeats(_one_arm(rows, roles, target, choices) if is_in_rows else rows, roles)
    rows, numbers = _numbers(rows, roles, choices)
    sides = [""] if is_in_rows else list(ARM_WORDS)
    return rows, [Trial(row, tuple(_arm(numbers, row, side) for side in sides)) for row in range(len(rows))]


def _numbers(rows: Rows, roles: Mapping[str, int], choices: Choices) -> tuple[Rows, dict[str, list[float]]]:
    """Read the numbers, and turn percentages of the subjects into counts."""
    numbers, texts = values.numbers_of(rows, roles), values.written(rows, roles)
    for side in ("", *ARM_WORDS):
        if (at := roles.get(role := f"events{side}")) is None:
            continue
        is_headed = choices.scale == "percent" or (rows.meanings[at].is_percent and not choices.scale)
        for row, cell in enumerate(texts[role]):
            # In "24 (30)" the first number is the count, whatever the heading.
            if "%" in cell or (is_headed and not set(rows.columns[at][row]) & set("([/")):
                if f"n{side}" not in numbers:
                    raise Question(
                        f"{text.capital(rows.label(at))} has percentages, which need the subjects.",
                        f"Choose --column n{side}=COLUMN.",
                    )
                numbers[role][row] = round(numbers[role][row] / (1 if "%" in cell else 100) * numbers[f"n{side}"][row])
                note = f"The percentages in {rows.label(at)} were turned into the nearest whole counts."
                rows = rows if note in rows.notes else rows.noting(note)
    return rows, numbers


def count_of(arm: Arm) -> Count:
    if "n" not in arm:
        NOT_NEGATIVE.require(arm["nonevents"], "", "the number of non-events")
    return contrasts.checked_count(arm["events"], arm["n"] if "n" in arm else arm["events"] + arm["nonevents"], "")


def _mean(arm: Arm) -> Estimate:
    if "se" in arm:
        return Estimate(arm["mean"], POSITIVE.require(arm["se"], "", "the SE"))
    sd, n = POSITIVE.require(arm["sd"], "", "the SD"), POSITIVE.require(arm["n"], "", "the number of subjects")
    return Estimate(arm["mean"], sd / math.sqrt(n))


def estimate_of(measure: str, arms: tuple[Arm, ...]) -> Estimate:
    """Estimate the measure from one trial's arms, on the log scale for a ratio or a rate."""
    if measure in contrasts.MEASURES:
        return contrasts.from_counts(measure, *map(count_of, arms))
    if measure in ("rate", "rate-ratio"):
        events = [NOT_NEGATIVE.require(arm["events"], "", "the number of events") for arm in arms]
        times = [POSITIVE.require(arm["time"], "", "the time at risk") for arm in arms]
        each = [contrasts.log_rate(count, time, 0 in events) for count, time in zip(events, times, strict=True)]
    else:
        each = list(map(_mean, arms))
    return contrasts.difference(*each) if len(each) == 2 else each[0]


def at_line(rows: Rows, roles: Mapping[str, int], row: int, error: InputError) -> Question:
    name = values.names_of(rows, roles)[row]
    where = f"Line {rows.lines[row]}" + f" ({text.quoted(name)})" * bool(name)
    return Question(f"{where}: {error.message}", values.how_to_leave_out(rows, roles, row))
