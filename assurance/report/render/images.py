"""Draws a chart as a PNG image for documents. It uses Matplotlib, because Plotly's export needs a browser."""

import io
import logging
import math
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from assurance.basics import text
from assurance.report.document import Chart, Panels, Trace
from assurance.report.render import fonts
from assurance.report.render.lettering import Lettering, lettering, width
from assurance.report.render.style import GUIDE, INK, RULE, style

WIDTH = 6.6
"""The width of the text on a page, in inches."""
DPI = 160
_DRAWING = threading.Lock()
# Matplotlib logs that it is listing the fonts, or that a font has no bold. Neither is anything for a user to act on.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


class Image(NamedTuple):
    png: io.BytesIO
    height: float
    description: str
    key: str
    """A note to print under the image, if it has numbers in place of names that could not be drawn."""


def _shape(axes: Axes, trace: Trace) -> None:
    colour, backing = style(trace.style).colour, None
    if trace.kind == "box":
        axes.fill(trace.x, trace.y, facecolor=(colour, 0.2), edgecolor=colour, linewidth=1)
    else:
        axes.plot(trace.x[:-1], trace.y[:-1], color=colour, linewidth=0.9)
        head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
        axes.annotate("", (trace.x[-1], trace.y[-1]), (trace.x[-3], trace.y[-3]), arrowprops=head, size=9)
        backing = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
    axes.text(*trace.label_place, trace.label, size=8, color=INK, ha="center", va="center", bbox=backing, zorder=5)


def _trace(axes: Axes, trace: Trace) -> None:
    if trace.kind in ("box", "arrow"):
        _shape(axes, trace)
        return
    look = style(trace.style)
    label = " " + trace.name if trace.name else "_"
    if trace.kind == "row bars":
        bars = axes.barh(trace.y, trace.x, 0.6, color=look.colour)
        axes.bar_label(bars, list(map(text.percent, trace.x)), padding=3, size=8)
        axes.set_xlim(0, 1.13)
        return
    if trace.kind == "cloud":
        axes.scatter(trace.x, trace.y, s=(0.6 * trace.sizes) ** 2, color=look.colour, alpha=0.55, linewidths=0)
        return
    if trace.ends and trace.kind == "bars":
        hatch = ("", "////", "....", "xxxx")[trace.style % 4]
        axes.bar(
            trace.x, trace.y, trace.bar_width, trace.ends[0], color=look.colour, hatch=hatch, ec="white", label=label
        )
        return
    if trace.kind == "area":
        axes.fill_between(trace.x, trace.y, color=look.colour, alpha=0.2, linewidth=0)
    if trace.ends and trace.kind == "band":
        axes.fill_between(trace.x, *trace.ends, color=look.colour, alpha=0.2, linewidth=0)
    if trace.ends and trace.kind == "intervals":
        axes.hlines(trace.y, *trace.ends, color=look.colour)
    if trace.kind == "stems":
        axes.vlines(trace.x, 0, trace.y, color=look.colour)
    axes.plot(
        trace.x,
        trace.y,
        color=look.colour,
        linestyle="" if trace.kind in ("markers", "stems", "intervals") else (0, look.dashes),
        marker="" if trace.kind in ("line", "area", "band") else look.matplotlib_marker,
        markersize=4.5,
        linewidth=1.5,
        label=label,
    )


def _guides(axes: Axes, chart: Chart) -> None:
    for index, guide in enumerate(chart.guides):
        (axes.axvline if guide.axis == "x" else axes.axhline)(guide.at, color=GUIDE, linewidth=0.9, linestyle=":")
        label = guide.label
        if guide.axis == "x":
            axes.text(guide.at, 0.95 - 0.07 * index, f" {label}", transform=axes.get_xaxis_transform(), size=8)
        else:
            x, side = (0.01, "left") if guide.is_limit else (0.99, "right")
            edge, lift = ("bottom", 1) if chart.is_labelled_above(guide) else ("top", -3)
            along = axes.get_yaxis_transform()
            axes.annotate(label, (x, guide.at), (0, lift), along, "offset points", size=8, ha=side, va=edge)


def draw(axes: Axes, chart: Chart, ticks: int) -> None:
    for trace in chart.traces:
        _trace(axes, trace)
    _guides(axes, chart)
    axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    if chart.log_x:
        axes.set_xscale("log")
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 12 * low else MaxNLocator(ticks))
        axes.xaxis.set_minor_locator(NullLocator())
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: text.number(value, 7).replace("-", "−")))
    if chart.rows:
        axes.set_ylim(len(chart.rows) - 0.4, -0.8)
    elif chart.y_range:
        axes.set_ylim(*chart.y_range)
    axes.set_title(chart.title, size=9.5, loc="left", weight="bold", y=1.0)
    axes.set_xlabel(chart.x_label, size=8.5)
    axes.set_ylabel(chart.y_label, size=8.5)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    if chart.y_label:
        axes.grid(axis="y", color=RULE, linewidth=0.5)
        axes.set_axisbelow(True)
    else:
        axes.set_yticks(list(chart.row_ticks), list(chart.row_ticks.values()))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    if chart.is_diagram:
        axes.set(xlim=(-1, 1), xticks=[], ylim=(len(chart.rows) - 0.5, -0.5))
        axes.set_xlabel(textwrap.fill(chart.x_label, 64), size=8)
        axes.spines["bottom"].set_visible(False)
        axes.grid(axis="y", color=RULE, linewidth=0.5, linestyle=":")
        axes.set_axisbelow(True)


@cache
def _register(font: fonts.Font) -> None:
    """Tell Matplotlib of a font, since its own list may be older than the font."""
    font_manager.fontManager.addfont(font.path)


@contextmanager
def drawing(charts: Sequence[Chart]) -> Iterator[Lettering]:
    """Hold Matplotlib with the fonts that these charts need, and give the charts as it can draw them."""
    # Matplotlib's fonts and settings are shared, and a server draws for several users at once.
    with _DRAWING:
        letters = lettering(charts)
        for font in letters.fonts:
            _register(font)
        families = [fonts.USUAL, *(font.family for font in letters.fonts)]
        # Matplotlib would otherwise read TeX between the dollar signs of a name.
        with matplotlib.rc_context({"font.family": families, "text.parse_math": False}):
            yield letters


def image(block: Chart | Panels) -> Image:
    charts = block.charts if isinstance(block, Panels) else [block]
    with drawing(charts) as letters:
        figure = _panels(Panels(letters.charts)) if isinstance(block, Panels) else _single(letters.charts[0])
        png = io.BytesIO()
        FigureCanvasAgg(figure).print_png(png, pil_kwargs={"compress_level": 3})
    png.seek(0)
    return Image(png, figure.get_figheight(), "; ".join(chart.title for chart in charts), letters.key)


def _single(chart: Chart) -> Figure:
    names = [trace.name for trace in chart.traces if trace.name]
    across = max(1, min(4, 88 // (max(map(width, names), default=0) + 8)))
    below = 0.5 + 0.19 * math.ceil(len(names) / across)
    plot = 0.3 + 0.17 * chart.row_units if chart.rows else 2.15
    lines = [line for name in chart.row_ticks.values() for line in name.splitlines()]
    left = 0.03 + 0.011 * max(map(width, lines), default=0) if chart.rows else 0.11
    height = plot + 0.3 + below
    figure = Figure((WIDTH, height), dpi=DPI)
    draw(figure.add_axes((left, below / height, 0.97 - left, plot / height)), chart, 8)
    if names:
        figure.legend(loc="lower center", ncols=across, frameon=False, fontsize=8, handlelength=3, borderaxespad=0)
    return figure


def _panels(panels: Panels) -> Figure:
    across = 2 if len(panels.charts) in (1, 2, 4) else 3
    rows = math.ceil(len(panels.charts) / across)
    figure = Figure((WIDTH, 1.75 * rows), dpi=DPI)
    for index, chart in enumerate(panels.charts):
        row, column = divmod(index, across)
        left = (0.6 if chart.y_label else 0.15) / WIDTH
        box = (column / across + left, (rows - row - 0.73) / rows, 1 / across - left - 0.03, 0.57 / rows)
        draw(figure.add_axes(box), chart, 4)
    return figure
