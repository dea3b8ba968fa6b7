"""Prints the command's output alike to a file and to a screen, and carries on if its reader stops early."""

import errno
import io
import os
import sys
from typing import TextIO

from assurance.basics.errors import InputError

# Windows reports a closed pipe as an invalid argument.
_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL)


def use_utf8_when_redirected() -> None:
    """Write files and pipes in UTF-8. Windows would otherwise use a code page that has no δ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def say(words: str, stream: TextIO | None) -> None:
    """Print the words.

    A reader that stops early, as `head` does, changes neither the later work nor the exit status.
    """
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
