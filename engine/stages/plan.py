"""The recommended next round of a study, and today's best recipe."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from ..errors import InputError
from ..models.consensus import Consensus
from ..models.gp import Process, signal_odds
from ..models.model import FEWEST_RUNS
from ..runtime.threads import steps
from ..search.belief import OWN_SHARE, Belief, Blend
from ..search.planner import Plan, Planner
from ..search.scoring import Scored
from ..study import ModelSettings, Response, free_name, listed
from ..workflow import Workflow

__all__ = ["Plan", "best_recipe", "planned_recipes", "recommend", "score_planned"]

SIGNAL_ODDS = 1.0  # the log Bayes factor that some response must reach
NO_SIGNAL = (
    "The results so far cannot be told from noise, so today's best recipe is only a guess. "
    "These runs spread over the ranges to find an effect."
)


def recommend(flow: Workflow) -> Plan:
    """Exactly `study.plan.runs` recipes. `score_planned` predicts them, unless the plan's `best` is empty."""
    study = flow.study
    return flow.stage(("plan", *_inputs(flow), study.plan, study.benchmark), lambda: _plan(flow))


def score_planned(flow: Workflow, recipes: pd.DataFrame) -> Scored:
    """As `flow.score`, with wider intervals where the Gaussian process differs from the study's model.

    The planner seeks out the peaks that a polynomial underrates, so that model's own interval is too narrow there.
    """
    scored, level = flow.score(recipes), flow.study.search.level
    widened = {name: _blend(flow, name).widened(it, recipes, level) for name, it in scored.predictions.items()}
    return replace(scored, predictions=widened)


def planned_recipes(flow: Workflow) -> pd.DataFrame:
    """The recommended round as sheets and rounds take it: with predictions, if there are any yet, and reasons."""
    plan = recommend(flow)
    table = plan.recipes
    if not plan.best.empty:
        table = Scored(table, score_planned(flow, table).predictions).table()
    return table.assign(**{free_name("reason", plan.recipes.columns): plan.reasons})


def best_recipe(flow: Workflow) -> pd.DataFrame:
    """One row, or none if there are too few results to fit."""

    def compute() -> pd.DataFrame:
        return flow.region.sample(1, 0)[:0] if _why_unfitted(flow) else _planner(flow).best(_belief(flow))

    return flow.stage(("best recipe", *_inputs(flow)), compute)


def _plan(flow: Workflow) -> Plan:
    if why := _why_unfitted(flow):
        return _planner(flow).exploring(f"{why}, so nothing can be predicted yet. These runs spread over the ranges.")
    stages: dict[str, Callable[[Workflow], Any]] = {
        "Learning from the runs": _belief,
        "Finding today's best recipe": best_recipe,
        "Choosing the runs": _round,
    }
    return [stages[label](flow) for label in steps(list(stages), str)][-1]


def _round(flow: Workflow) -> Plan:
    planner, belief, best = _planner(flow), _belief(flow), best_recipe(flow)
    return planner.improving(belief, best) if _has_signal(belief) else planner.exploring(NO_SIGNAL, belief, best)


def _inputs(flow: Workflow) -> tuple[Any, ...]:
    study = flow.study
    limits = (study.factors, study.mixtures, study.constraints)
    return (*limits, study.responses, study.runs, study.model, study.search.candidates, study.seed)


def _planner(flow: Workflow) -> Planner:
    return Planner(flow.study, flow.dataset, flow.region)


def _wanted(flow: Workflow) -> list[Response]:
    wanted = [response for response in flow.study.responses if response.scored or response.spec]
    if not wanted:
        raise InputError("There is nothing to plan for yet. Give at least one response a goal or spec limits.")
    return wanted


def _why_unfitted(flow: Workflow) -> str | None:
    wanted, measured = _wanted(flow), flow.dataset.measured
    if few := [it.name for it in wanted if measured[it.name].count() < FEWEST_RUNS]:
        return f"Fewer than {FEWEST_RUNS} runs have a result for {listed(few)}"
    for response in wanted:
        try:
            flow.training(response.name)
        except InputError:
            return f"Every run has the same result for {response.name}"
    return None


def _belief(flow: Workflow) -> Belief:
    def compute() -> Belief:
        study, wanted = flow.study, _wanted(flow)
        blends = {it.name: _blend(flow, it.name) for it in steps(wanted, lambda it: f"Fitting {it.name}")}
        predicted = {name: blend.model.mean(blend.model.encode(flow.pool())) for name, blend in blends.items()}
        return Belief.of(blends, wanted, _planner(flow).pool[:1000], predicted, study.seed)

    return flow.stage(("belief", *_inputs(flow)), compute)


def _blend(flow: Workflow, name: str) -> Blend:
    model = flow.model(name)
    if isinstance(model.fit, Process):
        return Blend(model, model.fit, 0.0)
    if isinstance(model.fit, Consensus):
        return Blend(model, model.fit.process, 1.0)
    process = flow.model(name, ModelSettings(kind="gp")).fit
    assert isinstance(process, Process)
    return Blend(model, process, OWN_SHARE)


def _has_signal(belief: Belief) -> bool:
    return any(signal_odds(it.process, it.model.training, belief.seed) > SIGNAL_ODDS for it in belief.blends)
