"""The look that all figures share. Figures are built from plain dictionaries, which is many times faster."""

from collections.abc import Iterable
from html import escape
from textwrap import wrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

Spec = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers tell apart, in shades that show on light and on dark.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#2383C4", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY, FAINT, BAND = "#8A929B", "rgba(138,146,155,0.35)", "rgba(35,131,196,0.22)"
SERIES = (BLUE, ORANGE, GREEN, PINK, RED, SKY)
SYMBOLS = ("diamond", "square", "triangle-up", "star", "cross", "hexagon")


def text(raw: object, width: int | None = None) -> str:
    """Plotly reads some HTML, and %{...} in hover templates; the user's text must stay text."""
    lines = [str(raw)]
    if width:  # lines may also break after an underscore
        lines = wrap(str(raw).replace("_", "_\0 "), width, break_long_words=False)
        lines = [line.replace("\0 ", "").replace("\0", "") for line in lines]
    return "<br>".join(escape(line, quote=False).replace("%", "&#37;").replace("$", "&#36;") for line in lines)


def axis(title: str = "", *, log: bool = False, **more: Any) -> Spec:
    look = {"automargin": True, "zeroline": False, "showgrid": True, "gridcolor": "rgba(138,146,155,0.18)"}
    return {
        "title": {"text": text(title, 46)},
        "type": "log" if log else "linear",
        "exponentformat": "e",
        **look,
        **more,
    }


def dots(x: Any, y: Any, name: str, colour: str = BLUE, labels: Iterable[object] | None = None, **marker: Any) -> Spec:
    hover = "%{text}<br>" * (labels is not None) + "%{x:.4g}, %{y:.4g}<extra></extra>"
    return {
        "type": "scatter",
        "mode": "markers",
        "x": np.asarray(x).tolist(),
        "y": np.asarray(y).tolist(),
        "name": text(name),
        "text": [text(label) for label in (() if labels is None else labels)],
        "hovertemplate": hover,
        "marker": {"color": colour, "size": 9, **marker},
    }


def line(x: Any, y: Any, name: str = "", colour: str = BLUE, **style: Any) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": np.asarray(x).tolist(),
        "y": np.asarray(y).tolist(),
        "name": text(name),
        "showlegend": bool(name),
        "hoverinfo": "skip",
        "line": {"color": colour, "width": 2, **style},
    }


def guide(x: Any, y: Any, name: str = "") -> Spec:
    return line(x, y, name, GREY, dash="dash", width=1.5)


def error_bars(middle: Any, low: Any, high: Any, colour: str = FAINT) -> Spec:
    above, below = np.asarray(high) - np.asarray(middle), np.asarray(middle) - np.asarray(low)
    return {"array": above.tolist(), "arrayminus": below.tolist(), "color": colour, "width": 0, "thickness": 2}


def figure(traces: list[Spec], *, height: int = 340, **layout: Any) -> go.Figure:
    """Titled axes get their usual room at once. Plotly widens a margin that is too small, but by drawing all again."""
    left, below = (layout.get(name, {}).get("title", {}).get("text") for name in ("yaxis", "xaxis"))
    usual = {
        "height": height,
        "template": {"layout": {}},
        "margin": {"l": 72 if left else 10, "r": 14, "t": 44, "b": 64 if below else 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "closest",
        "datarevision": 1,  # a figure never changes, so Streamlit's restyling need not work its data through again
    }
    return go.Figure({"data": traces, "layout": usual | layout}, _validate=False)
