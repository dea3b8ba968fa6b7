"""Writes the values that matter onto a chart for a slide, where nobody can hover over a point to read it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.report.document import Chart, Guide, Trace
from assurance.report.render.style import INK

_MOST_POINTS = 12
"""A trace with more points has only so many of them labelled, evenly spread."""
_MOST_IN_FULL = 5
"""Up to this many marked points are labelled with both of their values."""
_AROUND = ((5, -4, "left", "top"), (-5, 4, "right", "bottom"), (5, 4, "left", "bottom"), (-5, -4, "right", "top"))
_ABOVE, _INSIDE = ((0, 4, "center", "bottom"),), ((0, 0, "center", "center"),)
_BACKING = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


class _Label(NamedTuple):
    x: float
    y: float
    words: str
    places: tuple[tuple[int, int, str, str], ...] = _AROUND
    """Each is an offset in points and an alignment. The first that is clear of other labels is taken."""


def _value(chart: Chart, axis: str, value: float) -> str:
    if axis in chart.probability_axes:
        return text.percent(value, 2 if 0 < value < 0.1 and not chart.y_range else 1)
    return f"{value:,.0f}" if (axis == "x" and chart.whole_x) or abs(value) >= 1000 else _signed(value)


def _signed(value: float) -> str:
    return text.number(value, 3).replace("-", "−")


def with_valued_guides(chart: Chart) -> Chart:
    """Add each guide's value to its label, unless the label has one."""

    def valued(guide: Guide) -> Guide:
        if any(word.lstrip("−")[:1].isdigit() for word in guide.label.split()):
            return guide
        return guide._replace(label=f"{guide.label}: {_value(chart, guide.axis, guide.at)}")

    return replace(chart, guides=list(map(valued, chart.guides)))


def _labels(chart: Chart, trace: Trace) -> Iterator[_Label]:
    x, y = np.asarray(trace.x, dtype=float), np.asarray(trace.y, dtype=float)
    most = len(x) if chart.rows else _MOST_POINTS
    for at in np.unique(np.linspace(0, len(x) - 1, min(len(x), most)).round().astype(int)):
        if not np.isfinite(x[at] + y[at]):
            continue
        if trace.kind == "markers" and len(x) <= _MOST_IN_FULL:
            words = f"{_value(chart, 'y', y[at])} at {_value(chart, 'x', x[at])}"
            yield _Label(x[at], y[at], words)
        elif trace.kind in ("markers", "joined"):
            yield _Label(x[at], y[at], _value(chart, "y", y[at]), _ABOVE + _AROUND)
        elif trace.kind == "stems":
            yield _Label(x[at], y[at], _value(chart, "x", x[at]), _ABOVE + _AROUND)
        elif trace.kind == "bars" and trace.ends and y[at] >= 0.0005:
            yield _Label(x[at], trace.ends[0][at] + y[at] / 2, _value(chart, "y", y[at]), _INSIDE + _ABOVE)
        elif trace.kind == "intervals" and trace.ends:
            low, high = (_value(chart, "x", end[at]) for end in trace.ends)
            words = f"{_value(chart, 'x', x[at])} ({low} to {high})"
            beside = ((5, 0, "left", "center"), *_ABOVE, (0, 2, "right", "bottom"))
            yield _Label(trace.ends[1][at], y[at], words, beside)


def _curve_ends(chart: Chart) -> Iterator[_Label]:
    """Label where each curve ends, in a chart that has no points to label."""
    for trace in chart.traces:
        if trace.kind in ("line", "band") and chart.y_label and len(trace.x):
            x, y = float(trace.x[-1]), float(trace.y[-1])
            yield _Label(x, y, f"{_value(chart, 'y', y)} at {_value(chart, 'x', x)}")


def _points_on_lines(axes: Axes) -> Array:
    """Return closely spaced points along every line of the chart, in pixels."""
    points = [np.empty((0, 2))]
    for line in axes.lines:
        xy = line.get_transform().transform(np.asarray(line.get_xydata(), dtype=float))
        if len(xy) > 1 and line.get_linestyle() != "None":
            steps = np.linspace(0, len(xy) - 1, 300)
            xy = np.column_stack([np.interp(steps, np.arange(len(xy)), column) for column in xy.T])
        points.append(xy)
    return np.vstack(points)


def label(axes: Axes, chart: Chart) -> None:
    """Label the chart's points, each where it covers least of the lines.

    A label is left out if it would cover another or leave the picture wherever it went.
    """
    taken: list[Bbox] = [words.get_window_extent() for words in axes.texts]
    inside, lines = axes.get_window_extent().padded(25), _points_on_lines(axes)
    labels = [one for trace in chart.traces for one in _labels(chart, trace)] or _curve_ends(chart)
    for x, y, words, places in labels:
        options = []
        for right, up, across, along in places:
            drawn = axes.annotate(
                words, (x, y), (right, up), textcoords="offset points", ha=across, va=along, size=8, weight="bold"
            )
            box = drawn.get_window_extent()
            drawn.set_visible(False)
            if inside.contains(*box.min) and inside.contains(*box.max) and not box.count_overlaps(taken):
                options.append((box.count_contains(lines), drawn, box))
        if options:
            _, drawn, box = min(options, key=lambda option: option[0])
            drawn.set(visible=True, color=INK, bbox=_BACKING)
            taken.append(box.padded(4))
