"""Draws a chart as a picture for a slide: wide, in large type, with percentages and its values labelled."""

import io
import math
import textwrap
from collections.abc import Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.report.document import Chart, Panels, printable
from assurance.report.render import images, value_labels
from assurance.report.render.lettering import width
from assurance.report.render.style import INK, MARKING, MUTED

MIME = {"svg": "image/svg+xml", "png": "image/png"}
_WIDTH, _HEIGHT, _DPI = 6.4, 3.6, 300
"""A small figure at a high resolution gives 1,920 by 1,080 pixels, with type that is about 17 points on a slide."""
_TITLE_CHARACTERS = 62
_SVG = {"svg.fonttype": "path", "svg.hashsalt": "slide"}
"""Letters are outlines, so that the picture needs no font, and the same chart always gives the same file."""


def slide(chart: Chart | Panels, extension: str, marking: str = "") -> bytes:
    """Return the chart as an "svg" or a "png" file. `marking` is a notice of confidentiality to print on it."""
    if extension not in MIME:
        raise InputError("", f"A chart cannot be saved as {text.quoted(extension)}. Use {text.listed(MIME, 'or')}.")
    chart, marking = printable(chart), printable(marking)
    charts = chart.charts if isinstance(chart, Panels) else [chart]
    out = io.BytesIO()
    with images.drawing([value_labels.with_valued_guides(one) for one in charts]) as letters:
        figure = _figure(letters.charts, [marking, letters.key])
        title = "; ".join(one.title for one in charts)
        if extension == "png":
            figure.savefig(out, format="png", metadata={"Title": title, "Software": None})
        else:
            with matplotlib.rc_context(_SVG):  # type: ignore[arg-type]
                described = {"Title": title, "Description": marking or None, "Date": None, "Creator": None}
                figure.savefig(out, format="svg", metadata=described)
    return out.getvalue()


def _figure(charts: Sequence[Chart], footnotes: Sequence[str]) -> Figure:
    across = len(charts) if len(charts) < 4 else 2 if len(charts) == 4 else 3
    down = math.ceil(len(charts) / across)
    height = max(
        _HEIGHT, 1.2 * down, *(1.2 + (0.26 if one.has_tall_rows else 0.14) * len(one.row_ticks) for one in charts)
    )
    figure = Figure((_WIDTH, height), dpi=_DPI, facecolor="white")
    FigureCanvasAgg(figure)
    marking, key = footnotes
    top, bottom = 1 - (0.17 / height) * bool(marking), 0.0
    if marking:
        figure.text(0.985, 1 - 0.06 / height, marking, size=7.5, weight="bold", color=MARKING, ha="right", va="top")
    if key:
        lines = textwrap.wrap(key, 150)
        figure.text(0.015, 0.01, "\n".join(lines), size=5.5, color=MUTED, va="bottom")
        bottom = (0.04 + 0.1 * len(lines)) / height
    figure.set_layout_engine("constrained", rect=(0.01, bottom + 0.01, 0.975, top - bottom - 0.025))
    drawn = [(figure.add_subplot(down, across, place), one) for place, one in enumerate(charts, 1)]
    for axes, one in drawn:
        _draw(axes, one, across)
    # Labels are placed by their size on the page, so the layout must be final first.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes, one in drawn:
        value_labels.label(axes, one)
    return figure


def _draw(axes: Axes, chart: Chart, across: int) -> None:
    images.draw(axes, chart, 8 if across == 1 else 4)
    is_alone = across == 1
    title = textwrap.fill(chart.title, _TITLE_CHARACTERS if is_alone else 80 // across)
    summary = textwrap.wrap(chart.summary, 100 // across)
    pad = 6 + 10 * len(summary)
    axes.set_title(title, size=11.5 if is_alone else 9, loc="left", weight="bold", color=INK, y=1.0, pad=pad)
    if summary:
        place = {"xycoords": "axes fraction", "xytext": (0, 4), "textcoords": "offset points"}
        axes.annotate("\n".join(summary), (0, 1), size=8 if is_alone else 7, color=MUTED, va="bottom", **place)  # type: ignore[arg-type]
    axes.set_ylabel(textwrap.fill(chart.y_label, 40), size=8.5)
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        if name in chart.probability_axes:
            axis.set_major_formatter(
                FuncFormatter(lambda value, _: f"{text.number(100 * value, 4)}%" * int(value < 1.001))
            )
    if chart.whole_x:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}".replace("-", "−")))
    if names := [trace.name for trace in chart.traces if trace.name]:
        columns = max(1, min(4, 88 // across // (max(map(width, names)) + 8)))
        legend = {"ncols": columns, "frameon": False, "fontsize": 8, "handlelength": 2.5}
        if is_alone:
            axes.figure.legend(loc="outside lower center", **legend)
        else:
            axes.legend(**legend)
