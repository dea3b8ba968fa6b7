"""From a user's bytes to text."""

import codecs

from assurance.basics import limits
from assurance.basics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950", "mac_roman"]


def require_small(size: int, what: str = "The file") -> None:
    if size > limits.FILE_BYTES:
        raise InputError("", f"{what} is larger than {limits.FILE_BYTES // 10**6} MB. Keep fewer rows or columns.")


def decode(content: bytes) -> str:
    """Text with plain line ends. A code page can only affect names and titles: digits are the same in all."""
    require_small(len(content))
    decoded = content.decode(_unicode_encoding(content) or _code_page(content), errors="replace")
    decoded = decoded.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in decoded:
        raise InputError("", "This is not a text file. Save it as CSV or .xlsx, or a study as JSON.")
    return decoded.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def encoding_warnings(content: bytes) -> list[str]:
    """For a file whose words matter, as a study's title does."""
    if _unicode_encoding(content):
        return []
    return [f"The file is not UTF-8, so it was read as {_code_page(content)}. Check the title, or save it as UTF-8."]


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # On a few accented letters among digits a detector only guesses, and Western European is the likeliest.
    unusual = b"\n".join(line for line in content[:1_000_000].splitlines() if not line.isascii())
    several = sum(byte > 127 for byte in unusual) > max(6, sum(chr(byte).isalpha() for byte in unusual) / 3)
    best = from_bytes(unusual, cp_isolation=_CODE_PAGES).best() if several else None
    return best.encoding if best else "cp1252"
