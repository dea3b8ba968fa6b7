"""Every download of the app: a file is built in the run that its click starts, and handed to the browser.

Streamlit's own download button serves the run before the click, and so misses the edit that the click commits. It also
leaves the file at an address on the server. Here the click reaches the server with every input, and the file travels
over the session's own connection. `typing.js` holds a click back until a grid has reported what was typed.

A page calls `begin`, then `button` or `menu` wherever it offers a file, then `finish`.
"""

import json
import time
import uuid
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from assurance.basics.errors import InputError
from assurance.report.document import Document
from assurance.report.formats import FORMATS, render
from assurance.ui.escaping import literal

_SCRIPT = (Path(__file__).parent / "download.js").read_text("utf-8")
_SECONDS_ON_OFFER = 10
"""A new run can replace the page before the browser has drawn it, so a file is sent again for this long."""


class Download(NamedTuple):
    name: str
    mime: str
    content: Callable[[], str | bytes]
    """Builds the file, only after a click. It may raise InputError to say why there is no file."""
    remark: str = ""
    """The user is told this when the file arrives."""
    is_link: bool = False
    """If set, the content is the query of the page's address, and the address goes to the clipboard."""


@dataclass
class _Click:
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    choice: str = ""
    """This is the label that was picked, if the click was in a menu."""
    inputs: Hashable = None
    """This identifies what was typed at the click."""


class _Sent(NamedTuple):
    packet: bytes
    at: float


@dataclass
class _Outbox:
    place: DeltaGenerator
    messages: DeltaGenerator
    """Messages are not toasts, because Streamlit drops a new toast while an old one is on view."""
    clicks: dict[str, _Click] = field(default_factory=dict)
    """The clicks that have not been answered, by the key of their button."""
    sent: dict[str, _Sent] = field(default_factory=dict)
    caution: str = ""


def _outbox() -> _Outbox:
    found: _Outbox = st.session_state["outbox"]
    return found


def begin() -> None:
    """Reserve the hidden place from which this run hands files to the browser, and the place for its messages."""
    places = st.container(key="download-outbox"), st.container(key="download-messages", gap="xsmall")
    outbox = st.session_state.setdefault("outbox", _Outbox(*places))
    (outbox.place, outbox.messages), outbox.caution = places, ""
    outbox.sent = {id: sent for id, sent in outbox.sent.items() if time.monotonic() < sent.at + _SECONDS_ON_OFFER}
    for id, sent in outbox.sent.items():
        _send(id, sent.packet)


def note_inputs(inputs: Hashable) -> None:
    """Tie each waiting click to the inputs that it came with, and cancel it if they have changed since."""
    for key, click in list(_outbox().clicks.items()):
        if click.inputs is None:
            click.inputs = inputs
        elif click.inputs != inputs:
            _refuse(key, "The inputs changed before the file was ready. Press the button again.")


def caution(words: str) -> None:
    """Have these words said with each file that the rest of this run hands over."""
    _outbox().caution = words


def is_wanted(prefix: str) -> bool:
    """Say whether a click waits on any button whose key starts with `prefix`."""
    return any(key.startswith(prefix) for key in _outbox().clicks)


def button(label: str, key: str, offer: Download | str, **style: Any) -> None:
    """Draw a button that downloads `offer`, or that says why not if `offer` is a sentence.

    The button is never disabled, because the edit that a click commits may be the one that makes the file possible.
    `style` is passed to `st.button`.
    """
    outbox = _outbox()
    style = {"icon": ":material/download:"} | style
    st.button(label, f"download-{key}", on_click=lambda: outbox.clicks.update({key: _Click()}), **style)
    if key in outbox.clicks:
        _answer(key, offer)


def menu(label: str, key: str, offers: Mapping[str, Download], **style: Any) -> None:
    """Draw a menu that downloads the offer whose label is picked. `style` is passed to `st.menu_button`."""
    outbox, widget = _outbox(), f"download-{key}"

    def note() -> None:
        outbox.clicks[key] = _Click(choice=st.session_state[widget])

    st.menu_button(label, list(offers), key=widget, on_click=note, icon=":material/download:", **style)
    if key in outbox.clicks:
        _answer(key, offers[outbox.clicks[key].choice])


def _answer(key: str, offer: Download | str) -> None:
    outbox = _outbox()
    click = outbox.clicks[key]
    if isinstance(offer, str):
        _refuse(key, offer)
        return
    try:
        content = offer.content()
    except InputError as error:
        _refuse(key, error.message)
        return
    heading = json.dumps({"id": click.id, "name": offer.name, "mime": offer.mime, "isLink": offer.is_link})
    packet = f"{heading}\n".encode() + (content.encode() if isinstance(content, str) else content)
    _send(click.id, packet)
    outbox.sent[click.id] = _Sent(packet, time.monotonic())
    outbox.clicks.pop(key, None)
    if offer.remark:
        outbox.messages.info(literal(offer.remark))
    if outbox.caution and not offer.is_link:
        outbox.messages.warning(literal(outbox.caution))


def finish() -> None:
    """Answer the clicks on buttons that this run did not draw."""
    for key in list(_outbox().clicks):
        _refuse(key, "The page no longer offers that file, now that the inputs have changed.")


def of_document(document: Callable[[], Document], extension: str, name: str) -> Download:
    return Download(name, FORMATS[extension].mime, lambda: render(document(), extension))


def _refuse(key: str, reason: str) -> None:
    _outbox().messages.warning(f"**Nothing was downloaded.** {literal(reason)}")
    _outbox().clicks.pop(key, None)


def _send(id: str, packet: bytes) -> None:
    with _outbox().place:
        st.components.v2.component("assurance_download", js=_SCRIPT)(data=packet, key=f"file-{id}")
