"""Defines the colours of a document, and the dashes and markers that tell traces apart in greyscale."""

from typing import NamedTuple

INK, MUTED, RULE, SHADE, CAUTION = "#1b2733", "#5b6875", "#c9d3dc", "#eef3f7", "#8a4b00"
GUIDE, MARKING = "#7d8a96", "#b00020"


class Style(NamedTuple):
    colour: str
    dashes: tuple[int, ...]
    plotly_marker: str
    matplotlib_marker: str


# The colours follow Okabe and Ito's palette for colour-blind readers, with grey in place of its yellow and black.
_STYLES = (
    Style("#1480c0", (), "circle", "o"),
    Style("#d55e00", (5, 2), "square", "s"),
    Style("#009e73", (1, 2), "diamond", "D"),
    Style("#cc79a7", (6, 2, 1, 2), "triangle-up", "^"),
    Style("#e69f00", (9, 3), "triangle-down", "v"),
    Style("#56b4e9", (3, 3), "cross", "P"),
    Style("#808080", (6, 2, 1, 2, 1, 2), "x", "X"),
    Style("#8f6bc9", (2, 4), "star", "*"),
)


def style(index: int) -> Style:
    return _STYLES[index % len(_STYLES)]
