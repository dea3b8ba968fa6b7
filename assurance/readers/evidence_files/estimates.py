"""Reads estimates or judgements with their precision, and settles their scale and the level of their intervals."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.readers.evidence_files import values
from assurance.readers.evidence_files.choices import Choices, Question, Target
from assurance.readers.evidence_files.estimate_columns import same_estimates
from assurance.readers.evidence_files.headings import percentage_in, stated_levels
from assurance.readers.evidence_files.rows import Rows
from assurance.readers.evidence_tables import EXPERTS
from assurance.study.numerals import rough_value

_POINTS = ("estimate", "lower", "upper")
_EITHER = "Use --scale natural if they are as they stand, or --scale log if they are logarithms."


class Estimates(NamedTuple):
    """The columns of the page's table, on the parameter's own scale, with NaN for a blank cell."""

    columns: dict[str, Array]
    level: float | None
    """The level of the intervals in percent, if the file states it."""
    notes: list[str]


def rounding_of(cell: str) -> float:
    """Return half a unit of a number's last digit."""
    decimals = re.search(r"[.,](\d{1,20})", cell)
    return 0.5001 * 10.0 ** -(len(decimals[1]) if decimals else 0) / (100 if "%" in cell else 1)


def _is_lopsided(numbers: Mapping[str, Array], texts: Mapping[str, list[str]]) -> bool:
    """Say whether some interval is symmetric for a ratio, and by more than rounding not symmetric as it stands."""
    if "lower" not in numbers or "upper" not in numbers:
        return False
    centre, low, high = (numbers[role] for role in _POINTS)
    slack = sum(k * np.array(list(map(rounding_of, texts[role]))) for k, role in zip((2, 1, 1), _POINTS, strict=True))
    skew, skew_of_a_ratio = low + high - 2 * centre, low + high - 2 * np.sqrt(np.abs(low * high))
    return bool(np.any((low > 0) & (skew > slack + 1e-6 * (high - low)) & (skew > skew_of_a_ratio / 2)))


def _scale(rows: Rows, at: int, target: Target, numbers: Mapping[str, Array], texts: Mapping[str, list[str]]) -> str:
    """Return the scale of the estimates, as their heading and their values show it."""
    meaning, column = rows.meanings[at], text.capital(rows.label(at))
    points = np.concatenate([numbers[role] for role in _POINTS if role in numbers])
    wants_ratio, has_signs = target.is_ratio or target.is_log_ratio, any("%" in cell for cell in texts["estimate"])
    names_ratio = meaning.measure.endswith("ratio")
    if wants_ratio and meaning.measure.endswith("difference"):
        raise Question(f"{column} is headed as a difference, but {target.phrase} is a ratio.", _EITHER)
    if not wants_ratio and (
        names_ratio or meaning.is_log or (meaning.measure == "yi" and _is_lopsided(numbers, texts))
    ):
        raise Question(
            f"{column} seems to hold ratios or logarithms, which {target.phrase} is not.",
            "Choose another with --column estimate=COLUMN, or use --scale natural to take it as it stands.",
        )
    roles = {other.role for other in rows.meanings}
    has_means, has_counts = {"mean", "sd"} <= roles, "events" in roles and "mean" not in roles
    if meaning.measure == "yi" and (has_means if wants_ratio else has_counts and target.measure.startswith("mean")):
        raise Question(
            f"{column} seems to come from the arms' {'means' if wants_ratio else 'counts'}, "
            f"which do not give {target.phrase}.",
            f"To use it all the same, add --scale {'log' if wants_ratio else 'natural'}.",
        )
    if meaning.is_percent and not has_signs and (target.is_fraction or (wants_ratio and names_ratio)):
        return "percent"
    if not wants_ratio:
        if target.is_fraction and np.any(np.abs(numbers["estimate"]) > 1):
            raise Question(
                f"{column} has values beyond 1, but {target.phrase} is a fraction.",
                "If they are percentages, use --scale percent.",
            )
        if has_signs and not target.is_fraction:
            raise Question(
                f"{column} has % signs, so 5% could mean 5 or 0.05.",
                "Use --scale natural for 5, or --scale percent for 0.05.",
            )
        return "natural"
    if meaning.is_log:
        return "log"
    if names_ratio and np.any(points < 0):
        raise Question(
            f"{column} is headed as a ratio, but there are negative values.", "If they are logarithms, use --scale log."
        )
    if np.any(points < 0):
        return "log"
    if names_ratio or has_signs or target.layout is EXPERTS or meaning.role == "median" or _is_lopsided(numbers, texts):
        return "natural"
    if meaning.measure == "yi":
        return "log"
    raise Question(
        f"{column} could hold {target.phrase.replace('log ', '')} or its logarithm. Choose the scale.", _EITHER
    )


def _levels(rows: Rows, roles: Mapping[str, int], centre: int) -> tuple[list[float], list[str]]:
    """Return the level that the file states for each row's interval, or no levels if it states none, and notes."""
    limits = [roles[role] for role in ("lower", "upper") if role in roles]
    stated = [x for at in limits if (x := percentage_in(rows.headings[at]))]
    if len(set(stated)) == 2:
        if abs(sum(stated) - 100) > 1e-6:
            raise Question(
                f"{text.capital(text.listed(map(rows.label, limits)))} are not the ends of a central interval.",
                "Choose others with --column.",
            )
        stated = [abs(stated[1] - stated[0])]
    elif stated and stated[0] < 50:
        stated = [round(100 - 2 * stated[0], 4)]
    headed = set(stated) or stated_levels(rows.headings[centre])
    elsewhere = {level for words in (*rows.prose, *rows.headings) for level in stated_levels(words)}
    usual = headed or elsewhere
    own = [stated_levels(" ".join(cells)) for cells in zip(*rows.columns, strict=True)]
    for at in (at for at, meaning in enumerate(rows.meanings) if meaning.role == "level"):
        for row, value in enumerate(map(rough_value, rows.columns[at])):
            own[row] = {round(x, 6) for x in (value, 100 * value) if 50 <= x < 100} or own[row]
    if any(len(levels or usual) > 1 for levels in own):
        named = text.listed(f"{level:g}%" for level in sorted(usual.union(*own))[:5])
        return [], [f"The file mentions {named} intervals. Check the level that is used."]
    if not any(own):
        where = "headings give" if headed else "titles or notes give"
        notes = [f"The file's {where} the intervals as {level:g}%." for level in usual]
        if headed and elsewhere - headed:
            notes.append(f"Its notes also mention {min(elsewhere - headed):g}%, which was not used.")
        return [*usual] * len(rows), notes
    levels = [min(levels or usual or {95.0}) for levels in own]
    named = text.listed(f"{level:g}%" for level in sorted(set(levels))[:5])
    return levels, [
        f"The rows give their intervals as {named}." + " A row that gives none is 95%." * (not usual and not all(own))
    ]


def _measure_notes(rows: Rows, at: int, target: Target) -> list[str]:
    """Warn if the estimates, or a column that repeats them, are headed as another measure than the parameter."""
    if rows.meanings[at].role == "mean" and target.compares_arms:
        return [f"{text.capital(rows.label(at))} is taken as {target.phrase}, and not as one arm's mean."]
    twins = [
        other
        for other, m in enumerate(rows.meanings)
        if m.role == "estimate" and (other == at or same_estimates(rows, at, other))
    ]
    for other in twins:
        measure = rows.meanings[other].measure
        is_alike = (measure, target.measure) == ("risk-ratio", "rate-ratio") or (measure, target.measure) == (
            "mean-difference",
            "mean",
        )
        if "-" in measure and target.measure not in ("", measure) and not is_alike:
            return [
                f"{text.capital(rows.label(other))} is headed as the {measure.replace('-', ' ')}, but is used "
                f"for {target.phrase}. Check that you mean this."
            ]
    if (
        target.measure == "hazard-ratio"
        and rows.meanings[at].measure == "yi"
        and any(m.role == "events" for m in rows.meanings)
    ):
        return [f"The file has counts, so {rows.label(at)} may be an odds or risk ratio. Check that you mean this."]
    return []


def _from_o_minus_e(numbers: dict[str, Array]) -> dict[str, Array]:
    """Return Peto's estimate of the log hazard ratio, (O − E)/V, whose variance is 1/V."""
    return {"estimate": numbers["o_minus_e"] / numbers["variance"], "variance": 1 / numbers["variance"]}


def _require_positive(rows: Rows, roles: Mapping[str, int], numbers: Mapping[str, Array]) -> None:
    for role, words in (("se", "SE"), ("variance", "variance")):
        for row in np.flatnonzero(numbers[role] <= 0)[:1].tolist() if role in numbers else ():
            raise Question(
                f"Line {rows.lines[row]}: the {words} must be above 0.", values.how_to_leave_out(rows, roles, row)
            )


def _rescaled(
    numbers: dict[str, Array], texts: Mapping[str, list[str]], scale: str, target: Target
) -> dict[str, Array]:
    found = dict(numbers)
    for role in found.keys() & {*_POINTS, "se"}:
        signs = np.array(["%" in cell for cell in texts.get(role, [""])])
        # In "12% (5 to 19)" the sign belongs to the limits too.
        follows = np.array(["%" in cell for cell in texts.get("estimate", [""])]) & ~signs
        if scale == "percent":
            is_of_log = role == "se" and target.is_ratio
            found[role] = np.where(signs | is_of_log, found[role], found[role] / 100)
        elif target.is_fraction or target.is_ratio or target.is_log_ratio:
            found[role] = np.where(follows & (role != "se" or target.is_fraction), found[role] / 100, found[role])
        else:
            found[role] = np.where(signs, 100 * found[role], found[role])
    for role in found.keys() & set(_POINTS):
        if scale == "log" and not target.is_log_ratio:
            found[role] = np.exp(found[role].clip(-200, 200))
        elif scale != "log" and target.is_log_ratio:
            found[role] = np.log(np.where(found[role] <= 0, 1e-300, found[role]))
    return found


def read_estimates(rows: Rows, roles: Mapping[str, int], target: Target, choices: Choices) -> Estimates:
    def as_estimate(role: str) -> str:
        return "estimate" if role == "median" else role

    numbers = {as_estimate(role): np.array(x) for role, x in values.numbers_of(rows, roles).items()}
    texts = {as_estimate(role): cells for role, cells in values.written(rows, roles).items()}
    _require_positive(rows, roles, numbers)
    centre = next(roles[role] for role in ("estimate", "median", "o_minus_e") if role in roles)
    is_on_logs = (target.is_ratio or target.is_log_ratio) and target.layout is not EXPERTS
    if "o_minus_e" in roles:
        numbers, scale, notes = (
            _from_o_minus_e(numbers),
            "log",
            ["Each log hazard ratio is (O − E)/V, with variance 1/V."],
        )
    else:
        scale = choices.scale or _scale(rows, centre, target, numbers, texts)
        how = {
            "log": "logarithms",
            "percent": "percentages",
            "natural": "ratios, not logarithms" if is_on_logs else "",
        }[scale]
        notes = [f"The values were read as {how}."] * bool(how) + _measure_notes(rows, centre, target)
    if scale == "log" and not (target.is_ratio or target.is_log_ratio or target.layout is EXPERTS):
        raise Question(
            f"Logarithms can be read only for a ratio, which {target.phrase} is not.", "Leave out --scale log."
        )
    if "variance" in numbers:
        from_variance = np.sqrt(numbers.pop("variance"))
        numbers["se"] = (
            np.where(np.isnan(numbers["se"]), from_variance, numbers["se"]) if "se" in numbers else from_variance
        )
    numbers, level = _rescaled(numbers, texts, scale, target), None
    has_limits = "lower" in numbers and "upper" in numbers
    # Beside a ratio, an SE may be that of the ratio itself, so its interval is the safer guide.
    prefers_se = "se" in numbers and not np.isnan(numbers["se"]).any() and (scale == "log" or not is_on_logs)
    if has_limits and not (prefers_se and _agree(numbers, target)):
        levels, more = _levels(rows, roles, centre)
        notes += more + ["Where a row has an interval, that was used and not its standard error."] * ("se" in numbers)
        numbers, level = _at_one_level(numbers, levels, target)
    else:
        notes += ["The standard errors were used, and not the intervals."] * has_limits
        numbers = {role: column for role, column in numbers.items() if role not in ("lower", "upper")}
    if (
        is_on_logs
        and scale != "log"
        and "se" in roles.keys() | texts.keys()
        and np.isnan(numbers.get("lower", math.nan)).any()
    ):
        notes.append("Standard errors are taken as those of the logarithm.")
    return Estimates(numbers, level, notes)


def half_widths(numbers: Mapping[str, Array], target: Target) -> Array:
    low, high = (
        np.log(numbers[role].clip(1e-300)) if target.is_ratio else numbers[role] for role in ("lower", "upper")
    )
    half: Array = (high - low) / 2
    return half


def _agree(numbers: Mapping[str, Array], target: Target) -> bool:
    """Say whether the intervals are as many standard errors wide as a usual level makes them."""
    z = half_widths(numbers, target) / numbers["se"]
    return bool(np.isnan(z).all() or 1 < np.nanmedian(z) < 3.5)


def _at_one_level(
    numbers: dict[str, Array], levels: list[float], target: Target
) -> tuple[dict[str, Array], float | None]:
    """Return the numbers and their common level. Intervals whose levels differ become standard errors."""
    if len(set(levels)) <= 1:
        return numbers, levels[0] if levels else None
    if target.layout is EXPERTS:
        raise Question(
            "The experts' intervals have different levels. Keep those of one level.", "Choose them with --where."
        )
    se = half_widths(numbers, target) / ndtri(0.5 + np.array(levels) / 200)
    return {"estimate": numbers["estimate"], "se": np.where(np.isnan(se), numbers.get("se", math.nan), se)}, None
