"""Frees what Streamlit would keep: uploads, and the sessions of closed windows. It has no public way for either."""

import gc
import threading
import time
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state import SessionState
from streamlit.runtime.uploaded_file_manager import UploadedFile


def take(file: UploadedFile) -> bytes:
    """Return an upload's content and free Streamlit's copy, which would otherwise stay until the session ends."""
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
    return file.getvalue()


@st.cache_resource(show_spinner=False)
def drop_closed_sessions() -> None:
    """Start a thread that drops expired sessions. Streamlit itself drops one only when another closes."""
    sessions = getattr(runtime.get_instance(), "_session_mgr", None) if runtime.exists() else None
    if hasattr(sessions, "_session_storage") and hasattr(sessions, "_storage_lock"):
        pause = max(st.get_option("server.disconnectedSessionTTL") / 4, 0.1)
        threading.Thread(target=_sweep, args=(sessions, pause), name="drop closed sessions", daemon=True).start()


def _sweep(sessions: Any, pause: float) -> None:
    """Empty each session that expires. Letting it go is not enough: the server holds on to the last one it served."""
    waiting: dict[str, Any] = {}
    while True:
        with sessions._storage_lock:
            closed = {key: session for key, session in waiting.items() if not sessions.is_active_session(key)}
            waiting = {info.session.id: info.session for info in sessions._session_storage.list()}
            sessions._session_storage._cache.expire()
        for key in closed.keys() - waiting.keys():
            closed[key].shutdown()
            # The state is replaced, since clearing it would leave the widgets' callbacks, which hold the drafts.
            closed[key]._session_state = SessionState()
            closed[key]._fragment_storage.clear()
            gc.collect()
        time.sleep(pause)
