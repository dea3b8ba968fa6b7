"""Frees what Streamlit would keep: uploads, and the sessions of closed windows. It has no public way for either."""

import gc
import threading
import time

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile


def take(file: UploadedFile) -> bytes:
    """An upload's content, for an uploader that then starts afresh. Its copy would stay until the session ends."""
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
    return file.getvalue()


@st.cache_resource(show_spinner=False)
def drop_closed_sessions() -> None:
    """From now on. Streamlit drops a session that has expired only when another one closes."""
    sessions = getattr(runtime.get_instance(), "_session_mgr", None) if runtime.exists() else None
    closed = getattr(getattr(sessions, "_session_storage", None), "_cache", None)
    lock = getattr(sessions, "_storage_lock", None)
    if closed is None or lock is None:
        return
    pause = max(st.get_option("server.disconnectedSessionTTL") / 4, 0.25)

    def sweep() -> None:
        waiting = 0
        while True:
            with lock:
                # Counting them drops those that have expired.
                waited, waiting = waiting, len(closed)
            if waited:
                gc.collect()
            time.sleep(pause)

    threading.Thread(target=sweep, name="drop closed sessions", daemon=True).start()
