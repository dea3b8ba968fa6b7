"""Keeps users' text from being read as Markdown."""

import re


def literal(words: str) -> str:
    """Escape text so that Markdown shows it as it was typed."""
    escaped = re.sub(r"([\\`*_\[\]<>$~|#&!]|^[-+=])", r"\\\1", " ".join(words.split()))
    escaped = re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", escaped)
    # An underscore inside a word is no mark-up, and screen readers would be given its backslash.
    escaped = re.sub(r"(?<=[^\W_])\\_(?=[^\W_])", "_", escaped)
    # Links, emoji and arrows are found after escapes are read, so an invisible joiner breaks them up.
    return re.sub(r"(:(?=[^\s\d]|\d[\w\\+-]*:)|@|(?i:www)|-(?=-|\\>)|<(?=[-=])|>(?==))", "\\1\u2060", escaped)
