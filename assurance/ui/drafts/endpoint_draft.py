"""A further endpoint as a draft of its own. Its fields are kept among the page's, so Undo and links carry them."""

from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any, cast

from assurance.procedures import PROCEDURES
from assurance.ui.drafts.draft import Draft

ENDPOINTS = "comparisons.endpoints"


class Prefixed(MutableMapping[str, Any]):
    """A view of the entries of a dict whose names start with a prefix, under their names without it."""

    def __init__(self, whole: dict[str, Any], prefix: str) -> None:
        self._whole, self._prefix = whole, prefix

    def __getitem__(self, name: str) -> Any:
        return self._whole[self._prefix + name]

    def __setitem__(self, name: str, value: Any) -> None:
        self._whole[self._prefix + name] = value

    def __delitem__(self, name: str) -> None:
        del self._whole[self._prefix + name]

    def __iter__(self) -> Iterator[str]:
        return iter([name.removeprefix(self._prefix) for name in self._whole if name.startswith(self._prefix)])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __or__(self, more: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **more}

    def __ior__(self, more: Mapping[str, Any]) -> "Prefixed":
        self.update(more)
        return self


def prefixed(whole: dict[str, Any], prefix: str) -> dict[str, Any]:
    return cast("dict[str, Any]", Prefixed(whole, prefix))


class EndpointDraft(Draft):
    """Each kind of outcome that the endpoint has been given keeps its own fields, so changing back loses nothing."""

    def __init__(self, page: Draft, index: int) -> None:
        self._page, self.index, self.path = page, index, f"{ENDPOINTS}.{index}"
        self.procedure = PROCEDURES[page.fields[f"{self.path}.procedure"]]
        self.prefix = f"{self.path}.{self.procedure.key}."
        self.fields, self.uploads, self.examples, self.revisions = (
            prefixed(whole, self.prefix) for whole in (page.fields, page.uploads, page.examples, page.revisions)
        )
        self.notes = prefixed(page.notes, f"{self.path}.")
        self.fields_before_restoring = page.fields_before_restoring

    @property
    def page(self) -> Draft:
        return self._page

    @property
    def version(self) -> int:
        return self._page.version

    @version.setter
    def version(self, version: int) -> None:
        self._page.version = version

    @property
    def notice(self) -> str:
        return self._page.notice

    @notice.setter
    def notice(self, notice: str) -> None:
        self._page.notice = notice

    @property
    def is_classical(self) -> bool:
        return self._page.is_classical or super().is_classical

    def with_fields(self, **changes: Any) -> "EndpointDraft":
        return EndpointDraft(self._page.with_fields(**{self.prefix + k: x for k, x in changes.items()}), self.index)


def endpoints_of(draft: Draft) -> list[EndpointDraft]:
    """List the further endpoints that are in use."""
    return [EndpointDraft(draft, index) for index in range(draft.further("endpoints"))]


def owner_of(draft: Draft, name: str) -> tuple[Draft, str]:
    """Return the draft that one of a page's fields belongs to, and the name that the field has there."""
    owner = next((own for own in endpoints_of(draft) if name.startswith(own.prefix)), draft)
    return owner, name.removeprefix(owner.prefix)
