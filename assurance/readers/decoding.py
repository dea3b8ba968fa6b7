"""Detects the encoding of a user's file, and decodes it to text."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.file_limits import require_small

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    **{page: page for page in ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949")},
    "gbk": "gb18030",
    "cp950": "big5hkscs",
}
"""The code pages that are tried, each with the name by which chardet knows it."""
_WESTERN = re.compile(r"(?:[\x00-\x7f]++|[À-ÏÑ-Üßà-ïñ-ü–—‘’“”„«»…€£§°±µ²½·®™\xa0]{1,2}+(?![^\x00-\x7f]))*+")
_LATIN = ("cp1252", "cp1250", "cp1254")
_NOT_LATIN = re.compile(r"[^\x00-\x7f]{5}")
_CZECH_AS_WESTERN = re.compile(r"[ìùÌÙ][^\W\d_]|(?i:[øèìù][a-z]{0,8}[áíú]|[áíú][a-z]{0,8}[øèìù])")
"""Read as cp1252, the Czech ř, č, ě and ů become ø, è, ì and ù, in places where no Western language has them."""
_UNUSUAL_CELL = re.compile(rb'(?<![^",;\t\r\n])[^",;\t\r\n\x80-\xff]*+[\x80-\xff][^",;\t\r\n]*')
"""This matches a cell, or a JSON string, that has a byte outside ASCII."""
_LONGEST_CELL = 2000
_BLOCK = 1 << 20


def decode(content: bytes) -> str:
    require_small(len(content))
    return "".join(text_blocks(content, encoding_of(content)))


def text_blocks(content: bytes, encoding: str) -> Iterator[str]:
    """Yield the text in blocks of whole lines with plain line ends, so that a large file is not held twice."""
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")
    while block := stream.read(_BLOCK) + stream.readline():
        block = block.replace("\ufeff", "").rstrip("\x1a\x00")
        if "\x00" in block:
            raise InputError("", "This is not a text file. Save it as CSV or .xlsx, or a study as JSON.")
        yield block.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in block else block


def encoding_warnings(content: bytes) -> list[str]:
    """Return a warning if a study file is not Unicode, since its title and names may then be misread."""
    if (encoding := encoding_of(content)).startswith("utf"):
        return []
    return [f"The file is not UTF-8, so it was read as {encoding}. Check the title, or save it as UTF-8."]


def code_page_note(content: bytes, encoding: str) -> str:
    """Say which code page a table was read in, with a word by which the user can tell whether that was right."""
    words = _unusual_cells(content).decode(encoding, "replace").split(" ")
    example = next((f", as in {text.quoted(word)}" for word in words if not word.isascii()), "")
    return f"The file is not UTF-8, so its words were read as {encoding}{example}. If that is wrong, save it as UTF-8."


def encoding_of(content: bytes, is_expected: Callable[[str], bool] = lambda word: False) -> str:
    """Detect a file's encoding.

    A wrong code page can garble only names and titles, since digits are the same in all.
    """
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    if content.isascii() or _decoded(content, "utf-8") is not None:
        return "utf-8"
    return _code_page(content, is_expected)


def _decoded(content: bytes, encoding: str) -> str | None:
    with suppress(UnicodeDecodeError):
        return content.decode(encoding)
    return None


def _unusual_cells(content: bytes) -> bytes:
    """Return a sample of the cells that are not ASCII. The English keys of a study would sway the detector."""
    lines = islice((line for line in io.BytesIO(content) if not line.isascii()), 200)
    cells = (found[0] for line in lines for found in _UNUSUAL_CELL.finditer(line))
    return b" ".join(cell for cell in islice(cells, 1000) if len(cell) <= _LONGEST_CELL)


def _code_page(content: bytes, is_expected: Callable[[str], bool]) -> str:
    """Choose the code page that yields the most expected words, such as δ in a header, or else the likeliest."""
    import chardet  # It is slow to import, and seldom needed.

    unusual = _unusual_cells(content)
    readings = {page: words for page in _CODE_PAGES if (words := _decoded(unusual, page)) is not None}
    # GBK and cp949 accept nearly all of Big5, but read it as characters outside their everyday sets.
    for page, everyday in (("gbk", "gb2312"), ("cp949", "euc_kr")):
        if "cp950" in readings and _decoded(unusual, everyday) is None:
            readings.pop(page, None)
    # No language in Latin letters has so many accented ones in a row.
    readings = {page: words for page, words in readings.items() if page not in _LATIN or not _NOT_LATIN.search(words)}

    def expected_words(page: str) -> int:
        words = re.split(r'[,;|"\s]', readings[page][:100_000])
        return sum(is_expected(word) for word in words if not re.search("[A-Za-z]{2}", word) and not word.isascii())

    counts = {page: expected_words(page) for page in readings}
    pages = [page for page, count in counts.items() if count == max(counts.values())]
    # On a few accented letters a detector only guesses, and Western European is the likeliest.
    if not pages or not unusual:
        return "cp1252"
    if "cp1252" in pages and _WESTERN.fullmatch(readings["cp1252"]):
        return "cp1250" if "cp1250" in pages and _CZECH_AS_WESTERN.search(readings["cp1252"]) else "cp1252"
    known_as = {codecs.lookup(_CODE_PAGES[page]).name: page for page in pages}
    found = chardet.detect(
        unusual, include_encodings=known_as, no_match_encoding=next(iter(known_as)), compat_names=False
    )
    return known_as.get(codecs.lookup(found["encoding"] or "ascii").name, pages[0])
