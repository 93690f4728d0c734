"""Tables and figures of a whole study, drawn from its workflow."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from svemlab.engine.report.search_figures import Points, among_the_pool, best_so_far
from svemlab.engine.report.words import column_labels, digits, predicted_label, recipe_table
from svemlab.engine.search.desirability import geometric_score, goal_weights
from svemlab.engine.search.scoring import Scored, pareto_front
from svemlab.engine.study import Response, Study
from svemlab.engine.study.rounds import best_by_round, replicate_agreement
from svemlab.engine.workflow import Workflow


def picks_table(flow: Workflow, scored: Scored, reasons: Sequence[str]) -> pd.DataFrame:
    far = flow.extrapolates(scored.recipes)
    why = [reason + "\nExtrapolation: far from every run" * bool(it) for reason, it in zip(reasons, far, strict=True)]
    number = pd.DataFrame({"": range(1, len(why) + 1)})
    return pd.concat([number, recipe_table(flow.study, scored), pd.DataFrame({"Why": why})], axis=1)


def replicate_table(study: Study) -> pd.DataFrame:
    def verdict(repeats: float, overall: float) -> str:
        return (
            "Repeats agree well"
            if repeats < overall / 3
            else "Noticeable noise"
            if repeats < 0.7 * overall
            else "Mostly noise"
        )

    rows = [
        (
            study.response(it.response).label,
            it.groups,
            digits(it.pooled_sd),
            digits(it.overall_sd),
            verdict(it.pooled_sd, it.overall_sd),
        )
        for it in replicate_agreement(study).itertuples()
    ]
    return pd.DataFrame(
        rows, columns=["Result", "Recipes repeated", "SD among repeats", "SD among all runs", "Verdict"]
    )


def picks_among_the_pool(flow: Workflow, picks: Mapping[str, pd.DataFrame], x: str, y: str) -> go.Figure:
    """`x` and `y` are computed columns or numeric factors. Past runs are placed by their predictions too."""

    def points(scored: Scored, labels: list[str] | None = None) -> Points:
        across, up = (scored.columns[it] if it in scored.columns else scored.recipes[it].to_numpy() for it in (x, y))
        return Points(across, up, labels)

    labels, runs = column_labels(flow.study), flow.dataset.measured
    chosen = {
        name: points(flow.score(recipes), [f"{name} {i + 1}" for i in range(len(recipes))])
        for name, recipes in picks.items()
    }
    pool = points(flow.scored_pool(with_test=False))
    return among_the_pool((labels[x], labels[y]), pool, points(flow.score(runs), flow.run_ids(runs)), chosen)


def usual_axes(scored: Scored) -> list[str]:
    """The columns worth plotting picks by, the two weightiest goals first."""
    weights = goal_weights(scored.goals)
    names = sorted(scored.predictions, key=lambda name: -weights.get(name, 0))
    return [*(f"{name}_pred" for name in names), *(name for name in scored.overall if name != "wmt_score")]


def trade_off(flow: Workflow, x: str, y: str, here: Scored) -> go.Figure:
    pool, runs = flow.scored_pool(with_test=False), flow.dataset.measured
    goals = {goal.response.name: goal for goal in pool.goals}
    front = pareto_front(np.column_stack([goals[name].ramp(pool.means[name]) for name in (x, y)]))
    past = flow.score(runs).means
    return among_the_pool(
        (predicted_label(goals[x].response), predicted_label(goals[y].response)),
        Points(pool.means[x], pool.means[y]),
        Points(past[x], past[y], flow.run_ids(runs)),
        {"This recipe": Points(here.means[x], here.means[y])},
        Points(pool.means[x][front], pool.means[y][front]),
    )


def response_progress(flow: Workflow, response: Response) -> go.Figure | None:
    best, runs = best_by_round(flow.study, response.name), flow.dataset.measured.dropna(subset=response.name)
    if best.empty or runs.empty or response.binomial:
        return None
    return best_so_far(response.label, _by_round(flow, runs, runs[response.name]), best["round"], best["best"])


def measured_scores(flow: Workflow) -> pd.Series:
    """The score of each run's own results, for runs that have all the results with a goal."""
    goals = flow.scored_pool(with_test=False).goals
    weights = goal_weights(goals)
    if not weights:
        return pd.Series(dtype=float)
    runs = flow.dataset.measured.dropna(subset=list(weights))
    desirabilities = {it.response.name: it.desirability(runs[it.response.name].to_numpy()) for it in goals}
    return pd.Series(geometric_score(desirabilities, weights), runs.index)


def score_progress(flow: Workflow) -> go.Figure | None:
    if (scores := measured_scores(flow)).empty:
        return None
    runs = _by_round(flow, scores.to_frame(), scores)
    best = scores.groupby(runs.x).max().cummax()
    return best_so_far("Score of the measured results", runs, list(best.index), list(best))


def _by_round(flow: Workflow, runs: pd.DataFrame, values: pd.Series) -> Points:
    return Points(np.array([flow.study.runs[i].round for i in runs.index]), values.to_numpy(), flow.run_ids(runs))
