"""Tables and figures of a whole study, drawn from its workflow."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..search.desirability import goal_weights
from ..search.scoring import Scored, pareto_front
from ..study import Finding, Response, Study, listed
from ..study.rounds import best_by_round, replicate_agreement
from ..workflow import Workflow
from .markup import WHY
from .nearest import nearest_said_once
from .recipe_tables import recipe_table
from .search_figures import Points, among_the_pool, best_so_far
from .standing import measured_results, measured_scores, suspect_runs
from .words import chance, column_labels, digits, predicted_label, setting

TOO_FEW_REPEATS = "Too few repeats to judge"


def picks_table(
    flow: Workflow,
    scored: Scored,
    reasons: Sequence[str],
    ids: Sequence[str],
    more: Sequence[str] = (),
    *,
    with_doubts: bool = True,
) -> pd.DataFrame:
    """A doubt that many rows share is left to `shared_doubts`, and a nearest run to `nearest_said_once`."""
    doubts = flow.doubts.about_recipes(scored.recipes)
    shared = _rows_by_shared_doubt(doubts)
    own = ([it.message for it in found if with_doubts and it.message not in shared] for found in doubts)
    nearest_runs, _ = nearest_said_once(flow, scored.recipes, reasons)
    parts = zip(reasons, nearest_runs, own, strict=True)
    why = [" ".join(filter(None, [reason, nearest, *said])) for reason, nearest, said in parts]
    names = pd.DataFrame({flow.study.id_column: ids})
    return pd.concat([names, recipe_table(flow.study, scored, more=more), pd.DataFrame({WHY: why})], axis=1)


def shared_doubts(flow: Workflow, recipes: pd.DataFrame, ids: Sequence[str]) -> list[str]:
    """Each doubt that holds for three rows or more, said once."""
    return [
        f"{'All of these' if len(rows) == len(ids) else listed(sorted(ids[row] for row in rows), 12)}: {doubt}"
        for doubt, rows in _rows_by_shared_doubt(flow.doubts.about_recipes(recipes)).items()
    ]


def _rows_by_shared_doubt(doubts: Sequence[Sequence[Finding]]) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, found in enumerate(doubts):
        for doubt in found:
            rows.setdefault(doubt.message, []).append(row)
    return {doubt: its for doubt, its in rows.items() if len(its) >= 3}


def replicate_table(study: Study) -> pd.DataFrame:
    rows = []
    for it in replicate_agreement(study).itertuples():
        share = it.pooled_sd / (it.overall_sd or 1)
        verdict = "Repeats agree well" if share < 1 / 3 else "Noticeable noise" if share < 0.7 else "Mostly noise"
        verdict = verdict if it.runs - it.groups >= 3 else TOO_FEW_REPEATS
        rows.append(
            (study.response(it.response).label, it.groups, digits(it.pooled_sd), digits(it.overall_sd), verdict)
        )
    return pd.DataFrame(rows, columns=["Result", "Sets of repeats", "SD among repeats", "SD among all runs", "Verdict"])


def forecast_table(study: Study, checks: pd.DataFrame) -> pd.DataFrame:
    """Each result of `forecast_checks` over what was predicted for it, a row for each run."""
    rows: dict[str, dict[str, str]] = {}
    for it in checks.itertuples():
        response = study.response(it.response)
        if response.binomial:
            cell = f"{'pass' if it.measured else 'fail'}\npredicted: {chance(it.predicted)} to pass"
        else:
            measured, mean, low, high = _told_apart(response, it.measured, it.predicted, it.lower, it.upper)
            sign, side = ("", ">", "<")[it.beyond], ("", " (above the range)", " (below the range)")[it.missed]
            cell = f"{sign}{measured}{side}\npredicted: {mean} ({low} to {high})"
        run = it.run + "\nsimulated" * it.simulated
        rows.setdefault(it.run, {study.id_column: run})[response.label] = cell
    return pd.DataFrame(rows.values()).fillna("")


def _told_apart(response: Response, value: float, mean: float, low: float, high: float) -> list[str]:
    """With enough digits to show on which side of the range's ends the value lies."""
    for more in range(9):
        texts = [digits(it, (high - low) / 10**more) for it in (value, mean, low, high)]
        short = max(digits(value), texts[0], key=len)  # a formula has more digits than anyone measured
        texts[0] = min(setting(value), short, key=len) if response.formula else setting(value)
        shown, _, least, most = (float(it.replace("–", "nan")) for it in texts)
        if (shown < least, shown > most) == (value < low, value > high):
            break
    return texts


def picks_among_the_pool(flow: Workflow, picks: Mapping[str, pd.DataFrame], x: str, y: str) -> go.Figure:
    """Picks are indexed by name. `x` and `y` are computed columns or numeric factors; past runs are predicted too."""

    def points(scored: Scored, labels: list[str] | None = None) -> Points:
        across, up = (scored.columns[it] if it in scored.columns else scored.recipes[it].to_numpy() for it in (x, y))
        return Points(across, up, labels)

    labels, runs = column_labels(flow.study), flow.runs.dataset.measured
    chosen = {
        name: points(flow.scores.score(recipes), list(map(str, recipes.index))) for name, recipes in picks.items()
    }
    pool = points(flow.scores.pool(with_test=False))
    return among_the_pool((labels[x], labels[y]), pool, points(flow.scores.score(runs), flow.runs.ids(runs)), chosen)


def usual_axes(scored: Scored) -> list[str]:
    """The columns worth plotting picks by, the two weightiest goals first."""
    weights = goal_weights(scored.goals)
    names = sorted(scored.predictions, key=lambda name: -weights.get(name, 0))
    alone = ["uncertainty_measure"] * (len(names) == 1)  # a lone response against its own score is only a line
    overall = dict.fromkeys([*alone, *(name for name in scored.overall if name != "wmt_score")])
    return [*(f"{name}_pred" for name in names), *overall]


def trade_off(flow: Workflow, x: str, y: str, here: Scored) -> go.Figure:
    pool, runs = flow.scores.pool(with_test=False), flow.runs.dataset.measured
    goals = {goal.response.name: goal for goal in pool.goals}
    front = pareto_front(np.column_stack([goals[name].ramp(pool.means[name]) for name in (x, y)]))
    past = flow.scores.score(runs).means
    return among_the_pool(
        (predicted_label(goals[x].response), predicted_label(goals[y].response)),
        Points(pool.means[x], pool.means[y]),
        Points(past[x], past[y], flow.runs.ids(runs)),
        {"This recipe": Points(here.means[x], here.means[y])},
        Points(pool.means[x][front], pool.means[y][front]),
    )


def response_progress(flow: Workflow, response: Response) -> go.Figure | None:
    """As on the Summary, a run with a suspect result is drawn, but is never the best."""
    best = best_by_round(flow.study, response.name, suspect_runs(flow))
    runs = measured_results(flow).dropna(subset=response.name)
    if best.empty or runs.empty or response.binomial:
        return None
    return best_so_far(response.label, _by_round(flow, runs, runs[response.name]), best["round"], best["best"])


def score_progress(flow: Workflow) -> go.Figure | None:
    if (scores := measured_scores(flow)).empty:
        return None
    runs = _by_round(flow, scores.to_frame(), scores)
    trusted = ~np.isin(flow.runs.ids(scores.to_frame()), list(suspect_runs(flow)))
    if not trusted.any():
        return None
    best = scores[trusted].groupby(runs.x[trusted]).max().cummax()
    return best_so_far("Score of the measured results", runs, list(best.index), list(best))


def _by_round(flow: Workflow, runs: pd.DataFrame, values: pd.Series) -> Points:
    return Points(np.array([flow.study.runs[i].round for i in runs.index]), values.to_numpy(), flow.runs.ids(runs))
