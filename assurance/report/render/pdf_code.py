"""Sets JSON in a PDF so that it is still valid JSON when it is copied out."""

import re
from collections.abc import Iterator
from typing import Any

from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import Flowable

from assurance.report.render.style import INK

_SIZE, _LEADING = 7.0, 9.5
_TOKEN = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^\s",])+,? ?')
"""A token is a string or a number with the punctuation around it. A line can be broken only between two tokens."""


class _Line(Flowable):
    def __init__(self, words: str, font: str, width: float, *, is_last: bool) -> None:
        super().__init__()
        self.width, self.height = width, _LEADING
        self._words, self._font, self._is_last = words, font, is_last

    def draw(self) -> None:
        """Draw the line, in smaller type if it would otherwise be too long."""
        natural = pdfmetrics.stringWidth(self._words, self._font, _SIZE)
        self.canv.setFont(self._font, _SIZE * min(1, self.width / natural))
        self.canv.setFillColor(INK)
        self.canv.drawString(0, 2, self._words)
        self.canv.within_code = not self._is_last


def _wrapped(line: str, columns: int) -> Iterator[str]:
    indent = line[: len(line) - len(line.lstrip())]
    first, *others = _TOKEN.findall(line)
    filled = indent + first
    for token in others:
        if len(filled + token.rstrip()) > columns:
            yield filled.rstrip()
            filled = f"{indent}  "
        filled += token
    yield filled


def code_lines(code: str, font: str, width: float) -> list[Any]:
    columns = int(width / pdfmetrics.stringWidth("0", font, _SIZE))
    lines = [part for line in code.split("\n") for part in _wrapped(line, columns)]
    return [_Line(line, font, width, is_last=number == len(lines)) for number, line in enumerate(lines, 1)]


def is_within_code(canvas: Any) -> bool:
    return getattr(canvas, "within_code", False)
