"""A chart as a Plotly figure, for the page and the HTML report."""

import html
from typing import Any

import numpy as np

from assurance.basics import text
from assurance.report.document import Chart, Guide, Trace
from assurance.report.render.style import GUIDE, INK, style

CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
    "toImageButtonOptions": {"filename": "chart", "width": 800, "height": 450, "scale": 2},
    "responsive": True,
}
PAGE_CONFIG = {"displaylogo": False, "modeBarButtons": [["zoom2d", "resetScale2d"]], "responsive": True}
"""The page has its own menu for downloading a chart."""


def _plain(words: str) -> str:
    """Escape text for Plotly, which would read tags in it, and TeX between dollar signs."""
    return html.escape(words, quote=False).replace("$", "&#36;").replace("\n", "<br>")


def _tint(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.2)"


def _band(trace: Trace) -> dict[str, Any]:
    assert trace.ends
    x, bottom, top = (np.asarray(values, dtype=float).tolist() for values in (trace.x, *trace.ends))
    outline = {"type": "scatter", "x": x + x[::-1], "y": bottom + top[::-1], "mode": "none", "hoverinfo": "skip"}
    return outline | {"fill": "toself", "fillcolor": _tint(style(trace.style).colour), "showlegend": False}


def _trace(trace: Trace, chart: Chart) -> dict[str, Any]:
    look = style(trace.style)
    x, y = np.asarray(trace.x, dtype=float), np.asarray(trace.y, dtype=float)
    x_format = ",.0f" if chart.whole_x else ".4~g"
    drawn: dict[str, Any] = {
        "type": "scatter",
        "x": x.tolist(),
        "y": y.tolist(),
        "name": _plain(trace.name),
        "showlegend": bool(trace.name),
        "mode": {"line": "lines", "area": "lines", "band": "lines", "joined": "lines+markers"}.get(
            trace.kind, "markers"
        ),
        "line": {"color": look.colour, "width": 2.2, "dash": ",".join(f"{2 * d}px" for d in look.dashes) or "solid"},
        "marker": {"color": look.colour, "symbol": look.plotly_marker, "size": 8},
        "hovertemplate": f"%{{x:{x_format}}}{': %{y:.3f}' * bool(chart.y_label)}<extra>%{{fullData.name}}</extra>",
    }
    if trace.ends and trace.kind == "bars":
        bars = {
            "type": "bar",
            "base": list(map(float, trace.ends[0])),
            "width": trace.bar_width,
            "offset": -trace.bar_width / 2,
        }
        hover = drawn["hovertemplate"].replace("%{y", "%{value")
        shared = {key: drawn[key] for key in ("x", "y", "name", "showlegend")}
        return shared | bars | {"marker": {"color": look.colour}, "hovertemplate": hover}
    if trace.kind == "row bars":
        labels = {"text": list(map(text.percent, x)), "textposition": "outside", "cliponaxis": False}
        bars = {"type": "bar", "orientation": "h", "width": 0.6, "offset": -0.3, "marker": {"color": look.colour}}
        return {key: drawn[key] for key in ("x", "y", "showlegend")} | bars | labels | {"hoverinfo": "skip"}
    if trace.kind in ("box", "arrow"):
        drawn |= {"line": {"color": look.colour, "width": 1.3}, "hovertemplate": None, "hoverinfo": "skip"}
        if trace.kind == "box":
            return drawn | {"mode": "lines", "fill": "toself", "fillcolor": _tint(look.colour)}
        head = {"symbol": "arrow", "angleref": "previous", "size": [0] * (len(x) - 1) + [11], "opacity": 1}
        return drawn | {"mode": "lines+markers", "marker": head | {"color": look.colour, "line": {"width": 0}}}
    if trace.kind == "area":
        drawn |= {"fill": "tozeroy", "fillcolor": _tint(look.colour)}
    elif trace.ends and trace.kind == "intervals":
        left, right = (np.abs(np.asarray(end, dtype=float) - x).tolist() for end in trace.ends)
        drawn["error_x"] = {"symmetric": False, "array": right, "arrayminus": left, "width": 0, "color": look.colour}
    elif trace.kind == "stems":
        drawn["error_y"] = {
            "type": "percent",
            "symmetric": False,
            "value": 0,
            "valueminus": 100,
            "width": 0,
            "color": look.colour,
        }
    elif trace.kind == "cloud":
        drawn["marker"] |= {"size": trace.sizes.tolist(), "opacity": 0.55, "line": {"width": 0}}
    return drawn


def _guide(guide: Guide, index: int, chart: Chart) -> tuple[dict[str, Any], dict[str, Any]]:
    along, across = ("x", "y") if guide.axis == "x" else ("y", "x")
    shape = {
        "type": "line",
        f"{along}0": guide.at,
        f"{along}1": guide.at,
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
    }
    at = float(np.log10(guide.at)) if chart.log_x and guide.axis == "x" else guide.at
    label = {"text": _plain(guide.label), "showarrow": False, along: at, f"{across}ref": "paper", "font": {"size": 12}}
    if guide.axis == "x":
        label |= {"y": 1 - 0.07 * index, "xanchor": "left", "yanchor": "bottom"}
    else:
        x, side = (0, "left") if guide.is_limit else (1, "right")
        label |= {"x": x, "xanchor": side, "yanchor": "bottom" if chart.is_labelled_above(guide) else "top"}
    return shape | {"line": {"color": GUIDE, "width": 1.2, "dash": "dot"}}, label


def _label(trace: Trace) -> dict[str, Any]:
    x, y = trace.label_place
    backing = {"bgcolor": "white", "font": {"size": 12, "color": INK}} if trace.kind == "arrow" else {}
    return {"text": _plain(trace.label), "x": x, "y": y, "showarrow": False, "font": {"size": 13}} | backing


def figure(chart: Chart, height: int = 320, *, bare: bool = False) -> dict[str, Any]:
    """Return a chart as a Plotly figure. `bare` leaves out the axis titles, for a small picture."""
    guides = [_guide(guide, index, chart) for index, guide in enumerate(chart.guides)]
    x_axis = {
        "title": {"text": "" if bare else _plain(chart.x_label), "standoff": 6},
        "automargin": True,
        "zeroline": False,
    }
    y_axis = {
        "title": {"text": _plain(chart.y_label), "standoff": 10},
        "visible": bool(chart.y_label),
        "automargin": True,
        "zeroline": False,
        "range": chart.y_range,
        "fixedrange": bare,
    }
    if chart.rows:
        height = 90 + 24 * chart.row_units
        names = {"tickvals": list(chart.row_ticks), "ticktext": list(map(_plain, chart.row_ticks.values()))}
        y_axis |= {"visible": True, "showgrid": False, "range": (len(chart.rows) - 0.4, -0.8), **names}
    if any(trace.kind == "row bars" for trace in chart.traces):
        x_axis |= {"range": (0, 1.13)}
    if chart.is_diagram:
        caption = {"text": _plain(chart.x_label.replace(". ", ".\n")), "standoff": 6, "font": {"size": 12}}
        x_axis |= {"range": (-1, 1), "showticklabels": False, "showgrid": False, "ticks": "", "title": caption}
        y_axis |= {"range": (len(chart.rows) - 0.5, -0.5), "showgrid": True, "griddash": "dot", "fixedrange": True}
    has_legend = any(trace.name for trace in chart.traces)
    # Room for the usual labels. Plotly widens a margin that is too narrow, but draws everything again to do so.
    margin = {"l": 60 if chart.y_label else 4, "r": 12, "t": 44 if has_legend else 24, "b": 50}
    layout = {
        "height": height,
        "margin": {"l": 4, "r": 8, "t": 2, "b": 28} if bare else margin,
        "xaxis": x_axis
        | {
            "type": "log" if chart.log_x else "linear",
            "fixedrange": bare or chart.is_diagram,
            "exponentformat": "none" if chart.whole_x else "e",
            "separatethousands": True,
        },
        "yaxis": y_axis,
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.06, "x": 0},
        "showlegend": has_legend,
        "shapes": [shape for shape, _ in guides],
        "annotations": [label for _, label in guides] + [_label(trace) for trace in chart.traces if trace.label],
    }
    bands = [_band(trace) for trace in chart.traces if trace.kind == "band"]
    return {"data": bands + [_trace(trace, chart) for trace in chart.traces] or [{"type": "scatter"}], "layout": layout}
