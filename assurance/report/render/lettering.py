"""Chooses the fonts for a chart's words, and numbers any words that no font on this computer can draw."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from assurance.report.document import Chart
from assurance.report.render import fonts


class Lettering(NamedTuple):
    charts: list[Chart]
    """The charts have a number in brackets in place of any words that cannot be drawn."""
    fonts: list[fonts.Font]
    """The charts need these fonts as well as the usual one."""
    key: str
    """This sentence says what the numbers stand for. It is empty if there are none."""


def width(words: str) -> int:
    """Measure words in Latin letters, of which a Chinese, Japanese or Korean character takes two."""
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in words)


def _reworded(chart: Chart, reword: Callable[[str], str]) -> Chart:
    return replace(
        chart,
        title=reword(chart.title),
        summary=reword(chart.summary),
        rows=[reword(name) for name in chart.rows],
        traces=[replace(trace, name=reword(trace.name)) for trace in chart.traces],
        guides=[guide._replace(label=reword(guide.label)) for guide in chart.guides],
        x_label=reword(chart.x_label),
        y_label=reword(chart.y_label),
    )


def lettering(charts: Sequence[Chart]) -> Lettering:
    unusual: set[str] = set()

    def collect(words: str) -> str:
        unusual.update(character for character in words if not fonts.is_usual(character))
        return words

    for chart in charts:
        _reworded(chart, collect)
    chosen = fonts.fonts_for(frozenset(unusual))
    needed = sorted(set(chosen.values()))
    if not (missing := re.escape("".join(unusual - set(chosen)))):
        return Lettering(list(charts), needed, "")
    numbers: dict[str, str] = {}

    def number(words: str) -> str:
        stretch = f"[{missing}](?:[ {missing}]*[{missing}])?"
        return re.sub(stretch, lambda found: numbers.setdefault(found[0], f"[{len(numbers) + 1}]"), words)

    numbered = [_reworded(chart, number) for chart in charts]
    entries = "; ".join(f"{mark} {words}" for words, mark in numbers.items())
    key = f"The computer that drew this chart has no font for some names, so they are numbered: {entries}."
    return Lettering(numbered, needed, key)
