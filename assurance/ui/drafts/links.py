"""A page's study in its address."""

from dataclasses import replace

from assurance.priors.spec import Custom, Mixture, Prior
from assurance.study.model import Joint
from assurance.study.saving import to_link
from assurance.study.series import Series
from assurance.study.study import Study, varied
from assurance.ui.drafts.draft import Draft

LONGEST = 6000
"""Characters. Common proxies refuse a request line of more than 8,000."""
_MOST_ROWS = 2000


def _rows(given: Series | Prior | float) -> int:
    if isinstance(given, Mixture):
        return sum(map(_rows, given.components))
    return len(given.values) if isinstance(given, Custom) else 0


def _first_row(given: Series | Prior | float) -> Series | Prior | float:
    if isinstance(given, Mixture):
        return replace(given, components=tuple(map(_first_row, given.components)))  # type: ignore[arg-type]
    return Custom(given.values[:1], None) if isinstance(given, Custom) else given


def address_of(study: Study) -> dict[str, str]:
    """The query. Tables that do not fit are cut to a row and marked as left out; empty if even that is too long."""
    rows = sum(map(_rows, study.parameters.values())) + (study.joint.rows if study.joint else 0)
    if rows <= _MOST_ROWS and len(link := to_link(study.to_dict())) <= LONGEST:
        return {"study": link}
    joint = study.joint and Joint({name: column[:1] for name, column in study.joint.columns.items()}, None)
    parameters = {name: _first_row(given) for name, given in study.parameters.items()}
    link = to_link(varied(study, joint=joint, parameters=parameters).to_dict())
    return {"study": link, "tables": "omitted"} if len(link) <= LONGEST else {"tables": "omitted"}


def empty_tables(draft: Draft) -> None:
    """For a study whose link left its tables out: what stands in for them must never be computed with."""
    for name, value in draft.fields.items():
        if name == "joint" or name.endswith(".custom"):
            draft.fields[name] = {column: [""] for column in value}
    draft.notice = "The tables of this study were too large for its link. Open the study file, or upload them again."
