"""What more runs would buy, as a picture."""

import plotly.graph_objects as go

from ..stages.designs import Designs
from .plotting import BLUE, GREEN, GREY, Spec, axis, figure, guide, line
from .words import counted


def size_figure(designs: Designs) -> go.Figure:
    """Against the number of runs: a prediction's error and, if a difference is sought, the chance of finding it."""
    sizes, sought = designs.sizes(), designs.effect_to_find()
    errors = [
        _curve("Error of trends", GREY, {it.runs: it.trend_precision for it in sizes}),
        _curve("With curves too", BLUE, {it.runs: it.precision for it in sizes}),
    ]
    top = min(1.1 * max((value for it in errors for value in it["y"]), default=1), 2.5)
    traces = [it for it in errors if it["x"]]
    traces.append(guide([designs.assessment().runs] * 2, [0, top]))
    groups = {it.groups for it in sizes}
    across = f"Runs, always in {counted(groups.pop() or 0, 'group')}" if len(groups) == 1 and any(groups) else "Runs"
    layout = {"xaxis": axis(across), "yaxis": axis("Error ÷ batch scatter", range=[0, top])}
    if sought:
        powers = _curve("Chance of finding it", GREEN, {it.runs: it.power(sought[1]) for it in sizes})
        traces.append(powers | {"yaxis": "y2", "hovertemplate": "%{x} runs: %{y:.0%}<extra></extra>"})
        right: Spec = {"overlaying": "y", "side": "right", "showgrid": False, "tickfont": {"color": GREEN}}
        layout["yaxis2"] = axis(range=[0, 1.05], tickformat=".0%", dtick=0.25, **right)
    return figure(traces, height=250, **layout)


def _curve(name: str, colour: str, by_runs: dict[int, float | None]) -> Spec:
    known = {runs: value for runs, value in by_runs.items() if value is not None}
    shown = {"mode": "lines+markers", "hoverinfo": "all", "hovertemplate": "%{x} runs: %{y:.2f}<extra></extra>"}
    return line(list(known), list(known.values()), name, colour) | shown
