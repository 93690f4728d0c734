"""Options and the user's own recipes, as tables and a picture."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..search.scoring import Scored
from ..study import Response
from ..workflow import Workflow
from .choices import Options, comparison_sentence
from .markup import WHY
from .plotting import BLUE, GREEN, GREY, ORANGE, axis, dots, figure, line
from .recipe_tables import recipe_table
from .words import chance, predicted_label


def options_table(flow: Workflow, options: Options, names: Sequence[str], scored: Scored) -> pd.DataFrame:
    """For the options, or other recipes of the trade-off. It has no score, since that would need weights."""
    differences = flow.choosing.differences(scored.recipes, options.rival)
    same = (scored.recipes[list(options.rival)] == options.rival.iloc[0]).all(axis=1)
    compared = [
        "The others are compared with this one." if is_rival else comparison_sentence(found, name_unclear=False)
        for found, is_rival in zip(differences, same, strict=True)
    ]
    why = [" ".join(it).strip() for it in zip(compared, flow.doubts.of_recipes(scored.recipes), strict=True)]
    chances = {name: values for name, values in scored.overall.items() if name == "p_pass"}
    shown = recipe_table(flow.study, replace(scored, overall=chances))
    return pd.concat([pd.DataFrame({"Option": list(names)}), shown, pd.DataFrame({WHY: why})], axis=1)


def named_table(flow: Workflow, names: Sequence[str], recipes: pd.DataFrame) -> pd.DataFrame:
    """The user's own recipes, as typed, each with its forecast and its chances of beating the benchmark."""
    shown = recipe_table(flow.study, flow.claims.allowed(flow.scores.predict(recipes)))
    remarks = [[doubt] for doubt in flow.doubts.of_recipes(recipes)]
    for row in np.flatnonzero(~flow.runs.region.contains(recipes, steps=False)):
        remarks[row].insert(0, "Outside the study's limits; it is forecast as typed.")
    better = {}
    if (benchmark := flow.choosing.benchmark()) is not None and flow.claims.signal():
        for name, chances in flow.choosing.chances_better(recipes, benchmark).items():
            better[f"Beats the benchmark in {name}"] = [chance(it) for it in chances]
    columns = [pd.DataFrame({"Recipe": list(names)}), shown, pd.DataFrame(better)]
    if any(why := [" ".join(it).strip() for it in remarks]):
        columns.append(pd.DataFrame({WHY: why}))
    return pd.concat(columns, axis=1)


def aim_label(aim: Response | None) -> str:
    return predicted_label(aim) if aim else "Chance of meeting the specs"


def trade_off_figure(flow: Workflow, options: Options, across: int, up: int, picked: int | None) -> go.Figure:
    """Each point that can be clicked has its row of the trade-off as `customdata`."""
    found = options.trade_off
    aims = (found.aims[across], found.aims[up])

    def points(rows: Sequence[int], name: str, colour: str, labels: Sequence[str] | None, **marker: object) -> dict:
        x, y = found.values[list(rows)][:, [across, up]].T
        steady = {"marker": {"opacity": 1}}
        return dots(x, y, name, colour, labels, **marker) | {
            "customdata": [[int(it)] for it in rows],
            "unselected": steady,
        }

    front = found.front(across, up)
    rising = [found.values[found.merits[:, it].argmax(), it] >= found.values[:, it].mean() for it in (across, up)]
    outward = f"{'top' if rising[1] else 'bottom'} {'right' if rising[0] else 'left'}"  # where no recipe can be
    named = points(list(found.options.values()), "Options", BLUE, options.names, symbol="diamond", size=15)
    traces = [
        line(found.values[front, across], found.values[front, up], colour=GREEN, width=1),
        points(list(front), "Best trade-offs: click one", GREEN, None, size=9),
        named | {"mode": "markers+text", "textposition": outward, "cliponaxis": False},
    ]
    if picked is not None:
        traces.append(points([picked], "Your pick", ORANGE, None, symbol="star", size=18))
    if (benchmark := flow.choosing.benchmark()) is not None:
        its = flow.scores.predict(benchmark)
        x, y = (its.means[aim.name] if aim else its.overall["p_pass"] for aim in aims)
        traces.append(dots(x, y, "The benchmark", GREY, symbol="x", size=13))
    x_axis, y_axis = (
        axis(aim_label(aim), tickformat=".0%")
        if aim is None or aim.binomial
        else axis(aim_label(aim), log=flow.forecasts.in_logs(aim.name))
        for aim in aims
    )
    return figure(traces, height=340, xaxis=x_axis, yaxis=y_axis, clickmode="event+select", dragmode=False)
