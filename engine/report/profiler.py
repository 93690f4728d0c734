"""The prediction profiler: every response and the score along each factor, through one recipe."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..space import trace, travel
from ..study import Factor, Recipe
from ..workflow import Workflow
from .plotting import BAND, BLUE, ORANGE, Spec, axis, dots, error_bars, figure, line, text
from .words import setting

POINTS = 25
ROW_HEIGHT = 125


@dataclass(frozen=True)
class _Row:
    """Values for the recipe itself (first) and then for all traces."""

    title: str
    mean: np.ndarray
    band: tuple[np.ndarray, np.ndarray] | None
    look: Spec


def profiler(flow: Workflow, recipe: Recipe, locked: Collection[str] = ()) -> go.Figure:
    factors = flow.runs.region.searched
    traces = [_trace(flow, recipe, factor, locked) for factor in factors]
    recipes = pd.concat([pd.DataFrame([recipe]), *traces], ignore_index=True)
    rows, feasible = _rows(flow, recipes), flow.runs.region.contains(recipes, steps=False)
    feasible[0] = True
    ends = np.cumsum([1, *map(len, traces)])
    drawn, layout = [], {}
    for r, row in enumerate(rows):
        layout[_named("yaxis", r)] = _y_axis(row, r, len(rows))
        for c, factor in enumerate(factors):
            part = np.arange(ends[c], ends[c + 1])
            cell = _cell(factor, recipes[factor.name], row, part[feasible[part]])
            drawn += [it | {"xaxis": _named("x", c), "yaxis": _named("y", r)} for it in cell]
    for c, factor in enumerate(factors):
        layout[_named("xaxis", c)] = _x_axis(factor, c, len(factors), _named("y", len(rows) - 1))
    margin = {"l": 10, "r": 10, "t": 8, "b": 10}
    return figure(drawn, height=ROW_HEIGHT * len(rows) + 90, showlegend=False, margin=margin, **layout)


def _trace(flow: Workflow, recipe: Recipe, factor: Factor, locked: Collection[str]) -> pd.DataFrame:
    if factor.levels is not None:
        return trace(flow.runs.region, recipe, factor.name, factor.levels, locked)
    low, high = travel(flow.runs.region, recipe, factor.name, locked)
    values = (np.geomspace if factor.scale == "log" else np.linspace)(low, high, POINTS)
    return trace(flow.runs.region, recipe, factor.name, values, locked)


def _rows(flow: Workflow, recipes: pd.DataFrame) -> list[_Row]:
    scored, rows = flow.scores.score(recipes), []
    for name, it in scored.predictions.items():
        response = flow.study.response(name)
        title = f"Chance of {name}" if response.binomial else response.label
        look = {"tickformat": ".0%", "range": [-0.05, 1.05]} if response.binomial else {}
        rows.append(_Row(title, it["pred"], (it["lwr"], it["upr"]), look | {"log": response.transform == "log"}))
    if "score" in scored.overall:
        rows.append(_Row("Score", scored.overall["score"], None, {"range": [-0.05, 1.05]}))
    return rows


def _cell(factor: Factor, settings: pd.Series, row: _Row, part: np.ndarray) -> list[Spec]:
    values = settings.to_numpy() if factor.numeric else pd.Index(factor.levels).get_indexer(settings)
    x, mean = values[part], row.mean[part]
    hover = {"text": [text(setting(it)) for it in settings[part]], "hovertemplate": "%{text}: %{y:.4g}<extra></extra>"}
    here = dots(values[:1], row.mean[:1], "", ORANGE, size=10) | {"hovertemplate": "Now: %{y:.4g}<extra></extra>"}
    if not factor.numeric:
        bars = (
            {"error_y": error_bars(mean, row.band[0][part], row.band[1][part], BAND) | {"thickness": 8}}
            if row.band
            else {}
        )
        return [dots(x, mean, "", BLUE, size=7) | hover | bars, here]
    curve = line(x, mean) | hover | {"hoverinfo": None}
    if row.band is None:
        return [curve, here]
    band = line(np.append(x, x[::-1]), np.append(row.band[0][part], row.band[1][part][::-1]), width=0)
    return [band | {"fill": "toself", "fillcolor": BAND}, curve, here]


def _x_axis(factor: Factor, position: int, count: int, anchor: str) -> Spec:
    look: Spec = {"nticks": 5 if count <= 4 else 3}
    if not factor.numeric:
        levels = factor.levels or ()
        look = {"tickvals": list(range(len(levels))), "ticktext": [text(level) for level in levels]}
        look["tickangle"] = None if count <= 4 or sum(map(len, map(str, levels))) * count < 110 else -90
        look["range"] = [-0.6, len(levels) - 0.4]
    title = {"text": text(factor.label, max(110 // count, 10)), "font": {"size": 12}}
    place: Spec = {
        "domain": [(position + 0.07) / count, (position + 0.93) / count],
        "anchor": anchor,
        "fixedrange": True,
    }
    return axis(log=factor.scale == "log", tickfont={"size": 10}, showline=True, **look, **place) | {"title": title}


def _y_axis(row: _Row, position: int, count: int) -> Spec:
    place: Spec = {
        "domain": [1 - (position + 0.93) / count, 1 - (position + 0.05) / count],
        "anchor": "x",
        "fixedrange": True,
    }
    title = {"text": text(row.title, 17), "font": {"size": 12}}
    return axis(nticks=4, tickfont={"size": 10}, **row.look, **place) | {"title": title}


def _named(stem: str, position: int) -> str:
    return f"{stem}{position + 1}" if position else stem
