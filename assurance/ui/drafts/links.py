"""A page's study in its address."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from assurance.priors.spec import Custom, Mixture, Prior
from assurance.study.model import Joint
from assurance.study.saving import to_link
from assurance.study.series import Series
from assurance.study.study import Study, replace_unchecked
from assurance.ui.drafts.draft import Draft

LONGEST = 6000
"""Characters. Common proxies refuse a request line of more than 8,000."""
_MOST_ROWS = 2000


class Omission(NamedTuple):
    """What the page says about a part of a study that its address leaves out."""

    on_writing: str
    on_opening: str


OMISSIONS = {
    "results": Omission(
        "Unblinded interim results are confidential, so the address leaves them out. Save and the reports hold them.",
        "This link leaves out unblinded interim results, which are confidential. Enter them, or open the study file.",
    ),
    "scenarios": Omission(
        "The scenarios are too large for the address, so a reload or a link loses them. Use Save to keep them.",
        "The scenarios of this study were too large for its link. Open the study file to have them.",
    ),
    "tables": Omission(
        "The tables are too large for the address, so a reload or a link restores everything but them. "
        "Use Save to keep or send the whole study.",
        "",
    ),
}


def _rows(given: Series | Prior | float) -> int:
    if isinstance(given, Mixture):
        return sum(map(_rows, given.components))
    return len(given.values) if isinstance(given, Custom) else 0


def _first_row(given: Series | Prior | float) -> Series | Prior | float:
    if isinstance(given, Mixture):
        return replace(given, components=tuple(map(_first_row, given.components)))  # type: ignore[arg-type]
    return Custom(given.values[:1], None) if isinstance(given, Custom) else given


def _blinded(data: dict[str, Any]) -> dict[str, Any]:
    """Without an interim statistic, its scenarios' included. That a trial went past a look is no secret."""
    kept = {key: value for key, value in data.items() if key != "observed" or value.keys() <= {"look"}}
    scenarios = [scenario | {"study": _blinded(scenario["study"])} for scenario in data.get("scenarios", ())]
    return kept | ({"scenarios": scenarios} if scenarios else {})


def _table_rows(study: Study) -> int:
    own = sum(map(_rows, study.parameters.values())) + (study.joint.rows if study.joint else 0)
    return own + sum(_table_rows(scenario.study) for scenario in study.scenarios)


def _shorter(study: Study) -> Iterator[tuple[Study, list[str]]]:
    """The study, and then ever less of it, each with the names of what it leaves out."""
    yield study, []
    omitted = ["scenarios"] * bool(study.scenarios)
    if omitted:
        yield replace_unchecked(study, scenarios=()), omitted
    joint = study.joint and Joint({name: column[:1] for name, column in study.joint.columns.items()}, None)
    parameters = {name: _first_row(given) for name, given in study.parameters.items()}
    yield replace_unchecked(study, joint=joint, parameters=parameters, scenarios=()), [*omitted, "tables"]


def address_of(study: Study) -> dict[str, str]:
    """The query, with a mark for each of OMISSIONS. Tables that do not fit are cut to a row."""
    for shorter, omitted in _shorter(study):
        if _table_rows(shorter) <= _MOST_ROWS:
            data = shorter.to_dict()
            blinded = _blinded(data)
            if len(link := to_link(blinded)) <= LONGEST:
                return {"study": link} | dict.fromkeys([*omitted, *["results"] * (blinded != data)], "omitted")
    return {"tables": "omitted"}


def empty_tables(draft: Draft) -> None:
    """For a study whose link left its tables out: what stands in for them must never be computed with."""
    for name, value in draft.fields.items():
        if name == "joint" or name.endswith(".custom"):
            draft.fields[name] = {column: [""] for column in value}
    draft.notice = "The tables of this study were too large for its link. Open the study file, or upload them again."
