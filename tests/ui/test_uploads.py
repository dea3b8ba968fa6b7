"""Several files for one table, the grid's hidden columns, and what the server keeps."""

import time
from types import SimpleNamespace

import pytest
from streamlit import runtime
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager

from assurance.study.saving import to_link
from assurance.ui import memory
from tests.studies import means
from tests.ui.page import Page

UPLOAD = "Or upload a table"


@pytest.fixture
def page():
    joint = {"columns": {"difference": [1, 2], "sd": [3, 4]}}
    return Page("means-equal-variance", study=to_link(means() | {"parameters": {}, "joint": joint}))


def columns(page):
    return {name: values.tolist() for name, values in page.study.joint.columns.items()}


def test_a_coda_index_may_follow_its_chain_and_no_copy_is_left_with_streamlit(page, monkeypatch):
    held, remove = [], MemoryUploadedFileManager.remove_file

    def removing(manager, session, file):
        remove(manager, session, file)
        held.append(len(manager.file_storage[session]))

    monkeypatch.setattr(MemoryUploadedFileManager, "remove_file", removing)
    chain = "".join(f"{iteration} {value}\n" for value in (0.5, 2.5) for iteration in range(1001, 1041))
    assert "CODA" in page.upload(UPLOAD, "CODAchain1.txt", chain).errors[0]
    page.upload(UPLOAD, "CODAindex.txt", "delta 1 40\nsigma 41 80\n")
    assert columns(page) == {"difference": [0.5] * 40, "sd": [2.5] * 40}
    assert held == [0, 0]


def test_undo_keeps_a_replaced_table_but_not_its_file(page):
    page.upload(UPLOAD, "first.csv", "delta,sigma\n1,3\n").upload(UPLOAD, "second.csv", "delta,sigma\n2,4\n")
    assert columns(page.click("Undo")) == {"difference": [1], "sd": [3]}
    assert page.app.session_state["drafts"]["means-equal-variance"].uploads["joint"].files == []


def test_choosing_a_column_replaces_its_rival(page):
    page.upload(UPLOAD, "draws.csv", "delta,sigma,log_var\n1,3,0\n")
    page.set("Column for σ²", 2).set("Transform for σ²", "exp")
    assert columns(page) == {"difference": [1], "variance": [1]}


def test_a_row_added_in_place_of_the_last_has_none_of_its_hidden_cells(page):
    page.set("Not in the table", ["sd"])
    key = next(key for key in page.app.session_state.keys() if key.endswith(":grid:difference+weight"))  # noqa: SIM118
    page.app.session_state[key] = {"edited_rows": {}, "deleted_rows": [1], "added_rows": [{"difference": "5"}]}
    cells = page.run().app.session_state["drafts"]["means-equal-variance"].fields["joint"]
    assert (cells["difference"], cells["sd"]) == (["1", "5"], ["3", ""])


def test_a_closed_session_is_emptied_without_another_visitor(monkeypatch):
    storage = MemorySessionStorage(ttl_seconds=2)
    session = SimpleNamespace(id="closed", _session_state={"drafts": 1}, _fragment_storage={}, shutdown=lambda: None)
    server = SimpleNamespace(_session_mgr=WebsocketSessionManager(storage, None, None, None))
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    monkeypatch.setattr(memory.st, "get_option", lambda _: 2)
    storage.save(SimpleNamespace(session=session))
    memory.drop_closed_sessions.__wrapped__()
    deadline = time.monotonic() + 30
    while "drafts" in session._session_state and time.monotonic() < deadline:
        time.sleep(0.05)
    assert ("drafts" in session._session_state, storage.get("closed")) == (False, None)
