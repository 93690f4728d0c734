"""How a proposed round covers the region."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..space import Region
from ..study import Factor, as_text
from .plotting import BLUE, FAINT, GREY, ORANGE, Spec, axis, dots, figure, line, text
from .words import setting

_BACKDROP = 1200  # recipes that stand for the region
_BINS = 40  # along a strip; runs in one bin are stacked
_STACK = 0.62  # of the room between two strips


def along_each_factor(region: Region, recipes: pd.DataFrame, ids: Sequence[str]) -> go.Figure:
    """A strip for each factor that varies, from its lowest to its highest, with a dot for each run."""
    factors, traces, marks = varied_factors(region), [], []
    for row, factor in enumerate(factors):
        places, ticks = _places(region, factor, recipes[factor.name])
        bins = pd.Series(np.rint(places * _BINS))
        heights = bins.groupby(bins).cumcount().to_numpy()
        rise = heights * min(0.14, _STACK / max(heights.max(), 1))
        labels = [f"{run}: {setting(value)}" for run, value in zip(ids, recipes[factor.name], strict=True)]
        traces.append(line([0, 1], [-row, -row], colour=FAINT))
        traces.append(dots(places, rise - row, "", labels=labels, size=7) | {"hovertemplate": "%{text}<extra></extra>"})
        marks += [
            {
                "x": x,
                "y": -row,
                "text": text(label),
                "showarrow": False,
                "yshift": -11,
                "font": {"size": 10, "color": GREY},
            }
            for x, label in ticks
        ]
    names: Spec = {
        "tickvals": [-row for row in range(len(factors))],
        "ticktext": [text(it.label, 24) for it in factors],
    }
    return figure(
        traces,
        height=max(50 * len(factors) + 30, 150),
        showlegend=False,
        annotations=marks,
        margin={"l": 10, "r": 14, "t": 6, "b": 6},
        xaxis={"visible": False, "range": [-0.08, 1.08], "fixedrange": True},
        yaxis=axis(showgrid=False, range=[0.55 - len(factors), 0.8], fixedrange=True, **names),
    )


def in_two_factors(
    region: Region, recipes: pd.DataFrame, ids: Sequence[str], made: pd.DataFrame, x: Factor, y: Factor
) -> go.Figure:
    """The runs over a grey cloud of what can be made."""
    cloud = region.sample(_BACKDROP, 0)
    traces: list[Spec] = [
        dots(cloud[x.name], cloud[y.name], "Can be made", FAINT, size=5) | {"hoverinfo": "skip", "hovertemplate": None}
    ]
    if len(made):
        traces.append(dots(made[x.name], made[y.name], "Earlier runs", ORANGE, symbol="diamond"))
    traces.append(dots(recipes[x.name], recipes[y.name], "This round", BLUE, ids))
    across, up = (axis(it.label, log=it.scale == "log") for it in (x, y))
    return figure(traces, height=330, xaxis=across, yaxis=up)


def varied_factors(region: Region) -> list[Factor]:
    reach = region.reach()
    return [it for it in region.searched if (np.ptp(reach[it.name]) if it.numeric else len(it.levels or ()) > 1)]


def _places(region: Region, factor: Factor, values: pd.Series) -> tuple[np.ndarray, list[tuple[float, str]]]:
    """From 0 to 1; and the labels to put under the strip."""
    if not factor.numeric:
        levels = list(map(as_text, factor.levels or ()))
        spots = np.linspace(0, 1, len(levels))
        shown = slice(None, None, max(len(levels) // 6, 1))
        places = values.map(dict(zip(levels, spots, strict=True))).fillna(1.05).to_numpy(dtype=float)
        return places, list(zip(spots[shown].tolist(), levels[shown], strict=True))
    ends = region.reach()[factor.name]
    scale = np.log if factor.scale == "log" else np.asarray
    low, high = scale(ends)
    places = ((scale(values.to_numpy(dtype=float)) - low) / (high - low)).clip(-0.05, 1.05)
    return places, [(float(spot), f"{end:.4g}") for spot, end in enumerate(ends)]
