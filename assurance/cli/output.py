"""Printing that is the same in a file as on a screen, and that outlives its reader."""

import errno
import io
import os
import sys
from typing import TextIO

from assurance.basics.errors import InputError

# Windows reports a closed pipe as an invalid argument.
_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL)


def use_utf8_when_redirected() -> None:
    """Windows would otherwise write files and pipes in a code page that has no δ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def say(words: str, stream: TextIO | None) -> None:
    """A reader that stops early, as `head` does, changes neither the rest of the work nor the exit status."""
    if stream is None:
        return
    try:
        stream.write(words)
        stream.flush()
    except OSError as error:
        # Python would complain again when it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if error.errno not in _READER_HAS_GONE:
            raise InputError("", f"Cannot write the output: {error.strerror}. Send it somewhere else.") from None
