"""Writes a page's inputs into its address, without what is confidential or too large."""

import base64
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from assurance.basics.errors import InputError
from assurance.priors.spec import Custom, Mixture, Prior
from assurance.readers.study_files import read_json
from assurance.study.decisions import BLINDED_KEYS
from assurance.study.model import Arm, Endpoint, Joint
from assurance.study.saving import to_link
from assurance.study.series import Series
from assurance.study.study import Study, replace_unchecked
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.grids import blank_cells
from assurance.ui.drafts.observed import BLINDED_FORMS, LOOK_OF_DATA

LONGEST = 6000
"""An address has at most this many characters. Common proxies refuse a request line of more than 8,000."""
_MOST_ROWS = 2000
_MOST_EDIT_BYTES = 200_000


class Omission(NamedTuple):
    """What the page says about a part of a study that its address leaves out."""

    on_writing: str
    on_opening: str


OMISSIONS = {
    "results": Omission(
        "Unblinded interim results are confidential, so the address leaves them out. Save and the reports hold them.",
        "The address leaves out unblinded interim results, which are confidential, so the answer below does not use "
        "them. Enter them again, or open the study file.",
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
    "edits": Omission(
        "The unfinished edits are too large for the address, so a reload loses them. Use Save to keep them.",
        "The unfinished edits could not be restored, so these are the last inputs that had no mistake.",
    ),
}


def _rows(given: Series | Prior | float) -> int:
    if isinstance(given, Mixture):
        return sum(map(_rows, given.components))
    return len(given.values) if isinstance(given, Custom) else 0


_BLIND_FIELDS = {LOOK_OF_DATA, *(f"observed.{key}" for key in BLINDED_KEYS)}


def _first_row(given: Series | Prior | float) -> Series | Prior | float:
    if isinstance(given, Mixture):
        return replace(given, components=tuple(map(_first_row, given.components)))  # type: ignore[arg-type]
    return Custom(given.values[:1], None) if isinstance(given, Custom) else given


def _blinded(data: dict[str, Any]) -> dict[str, Any]:
    """Remove interim results from a study and its scenarios. How far a trial has got is no secret, and stays."""
    kept = {key: value for key, value in data.items() if key != "observed" or value.keys() <= BLINDED_KEYS}
    scenarios = [scenario | {"study": _blinded(scenario["study"])} for scenario in data.get("scenarios", ())]
    return kept | ({"scenarios": scenarios} if scenarios else {})


def _table_rows(study: Study) -> int:
    arms, endpoints = (study.comparisons.arms, study.comparisons.endpoints) if study.comparisons else ((), ())
    holders: list[Study | Endpoint] = [study, *endpoints]
    own = sum(sum(map(_rows, one.parameters.values())) + (one.joint.rows if one.joint else 0) for one in holders)
    effects = (x for arm in arms for x in (arm.share if isinstance(arm.share, tuple) else (arm.share, arm.prior)) if x)
    return own + sum(map(_rows, effects)) + sum(_table_rows(scenario.study) for scenario in study.scenarios)


def _cut_tables(holder: Study | Endpoint) -> dict[str, Any]:
    joint = holder.joint and Joint({name: column[:1] for name, column in holder.joint.columns.items()}, None)
    return {"joint": joint, "parameters": {name: _first_row(given) for name, given in holder.parameters.items()}}


def _cut_arm(arm: Arm) -> Arm:
    def cut(given: Any) -> Any:
        return tuple(map(_first_row, given)) if isinstance(given, tuple) else _first_row(given)

    return arm.model_copy(update={"share": cut(arm.share), "prior": cut(arm.prior)})


def _shorter(study: Study) -> Iterator[tuple[Study, list[str]]]:
    """Yield the study and then ever shorter forms of it, each with the names of what it leaves out."""
    yield study, []
    omitted = ["scenarios"] * bool(study.scenarios)
    if omitted:
        yield replace_unchecked(study, scenarios=()), omitted
    if keys := study.comparisons:
        endpoints = tuple(one.model_copy(update=_cut_tables(one)) for one in keys.endpoints)
        keys = keys.model_copy(update={"arms": tuple(map(_cut_arm, keys.arms)), "endpoints": endpoints})
    yield replace_unchecked(study, **_cut_tables(study), comparisons=keys, scenarios=()), [*omitted, "tables"]


def address_of(study: Study, room: int = LONGEST) -> dict[str, str]:
    """Return the query for a study, with a mark for each omission. Tables that do not fit are cut to one row."""
    for shorter, omitted in _shorter(study):
        if _table_rows(shorter) <= _MOST_ROWS:
            data = shorter.to_dict()
            blinded = _blinded(data)
            if len(link := to_link(blinded)) <= room:
                return {"study": link} | dict.fromkeys([*omitted, *["results"] * (blinded != data)], "omitted")
    return {"tables": "omitted"}


def has_unblinded_results(draft: Draft) -> bool:
    return draft.fields["observed.form"] not in ("", *BLINDED_FORMS)


def _is_confidential(name: str, value: Any) -> bool:
    """Say whether a field could reveal an interim result. All about the trial under way could, but its progress."""
    is_blind = name in _BLIND_FIELDS or (name == "observed.form" and value in ("", *BLINDED_FORMS))
    return name.startswith("observed") and not is_blind


def _is_table(name: str) -> bool:
    return f".{name}".endswith((".joint", ".joint:start", ".custom"))


def _as_link(edits: Mapping[str, Any]) -> str:
    """Return the edits as text for an address, or an empty string if they would take more than half of it."""
    if any(isinstance(value, Joint) for value in edits.values()) or len(repr(edits)) > _MOST_EDIT_BYTES // 6:
        return ""
    link = to_link(dict(edits))
    return link if len(link) <= LONGEST // 2 else ""


def unfinished_address(study: Study, edits: Mapping[str, Any]) -> dict[str, str]:
    """Return the query for inputs that have a mistake: the last valid study, and the edits made since."""
    shared = {name: value for name, value in edits.items() if not _is_confidential(name, value)}
    without_tables = {name: _emptied(value) if _is_table(name) else value for name, value in shared.items()}
    for kept, marks in ((shared, {}), (without_tables, {"tables": "omitted"})):
        if link := _as_link(kept):
            return address_of(study, LONGEST - len(link)) | {"typed": link} | marks
    return address_of(study) | {"edits": "omitted"}


def read_edits(link: str) -> dict[str, Any]:
    try:
        return read_json(zlib.decompressobj().decompress(base64.urlsafe_b64decode(link + "=="), _MOST_EDIT_BYTES))
    except (ValueError, zlib.error):
        raise InputError("", "The unfinished edits are damaged.") from None


def _emptied(table: Joint | Mapping[str, list[str]]) -> dict[str, list[str]]:
    return blank_cells(table.columns if isinstance(table, Joint) else table)


def empty_tables(draft: Draft) -> None:
    """Empty the tables of a study whose link left them out. The rows that stand in for them must never be used."""
    draft.fields.update({name: _emptied(value) for name, value in draft.fields.items() if _is_table(name)})
    draft.notice = "The tables of this study were too large for its link. Open the study file, or upload them again."
