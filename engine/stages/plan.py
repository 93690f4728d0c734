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
from .fits import Fits
from .pool import Pool
from .runs import Runs
from .scores import Scores
from .stage import LaterStage

SIGNAL_ODDS = 1.0  # the log Bayes factor that some response must reach
NO_SIGNAL = (
    "The results so far cannot be told from noise, so today's best recipe is only a guess. "
    "These runs spread over the ranges to find an effect."
)


class Planning(LaterStage):
    def __init__(self, runs: Runs, fits: Fits, sampled: Pool, scores: Scores) -> None:
        super().__init__(runs)
        self._runs, self._fits, self._sampled, self._scores = runs, fits, sampled, scores

    def round(self) -> Plan:
        """Exactly `study.plan.runs` recipes. `score` predicts them, unless the plan's `best` is empty."""
        study = self.study
        return self.cached(("plan", *self._inputs(), study.plan, study.benchmark), lambda: self._plan())

    def score(self, recipes: pd.DataFrame) -> Scored:
        """As `Scores.score`, with wider intervals where the Gaussian process differs from the study's model.

        The planner seeks out the peaks that a polynomial underrates, so that model's own interval is too narrow there.
        """
        scored, level = self._scores.score(recipes), self.study.search.level
        widened = {name: self._blend(name).widened(it, recipes, level) for name, it in scored.predictions.items()}
        return replace(scored, predictions=widened)

    def recipes(self) -> pd.DataFrame:
        """The recommended round as sheets and rounds take it: with predictions, if there are any yet, and reasons."""
        plan = self.round()
        table = plan.recipes
        if not plan.best.empty:
            table = Scored(table, self.score(table).predictions).table()
        return table.assign(**{free_name("reason", plan.recipes.columns): plan.reasons})

    def best(self) -> pd.DataFrame:
        """One row, or none if there are too few results to fit."""

        def compute() -> pd.DataFrame:
            return self._runs.region.sample(1, 0)[:0] if self._why_unfitted() else self._planner().best(self._belief())

        return self.cached(("best recipe", *self._inputs()), compute)

    def _plan(self) -> Plan:
        if why := self._why_unfitted():
            return self._planner().exploring(
                f"{why}, so nothing can be predicted yet. These runs spread over the ranges."
            )
        stages: dict[str, Callable[[], Any]] = {
            "Learning from the runs": self._belief,
            "Finding today's best recipe": self.best,
            "Choosing the runs": self._improved,
        }
        return [stages[label]() for label in steps(list(stages), str)][-1]

    def _improved(self) -> Plan:
        planner, belief, best = self._planner(), self._belief(), self.best()
        return planner.improving(belief, best) if _has_signal(belief) else planner.exploring(NO_SIGNAL, belief, best)

    def _inputs(self) -> tuple[Any, ...]:
        study = self.study
        limits = (study.factors, study.mixtures, study.constraints)
        return (*limits, study.responses, study.runs, study.model, study.search.candidates, study.seed)

    def _planner(self) -> Planner:
        return Planner(self.study, self._runs.dataset, self._runs.region)

    def _wanted(self) -> list[Response]:
        wanted = [response for response in self.study.responses if response.scored or response.spec]
        if not wanted:
            raise InputError("There is nothing to plan for yet. Give at least one response a goal or spec limits.")
        return wanted

    def _why_unfitted(self) -> str | None:
        wanted, measured = self._wanted(), self._runs.dataset.measured
        if few := [it.name for it in wanted if measured[it.name].count() < FEWEST_RUNS]:
            return f"Fewer than {FEWEST_RUNS} runs have a result for {listed(few)}"
        for response in wanted:
            try:
                self._fits.training(response.name)
            except InputError:
                return f"Every run has the same result for {response.name}"
        return None

    def _belief(self) -> Belief:
        def compute() -> Belief:
            study, wanted = self.study, self._wanted()
            blends = {it.name: self._blend(it.name) for it in steps(wanted, lambda it: f"Fitting {it.name}")}
            predicted = {
                name: blend.model.mean(blend.model.encode(self._sampled.recipes())) for name, blend in blends.items()
            }
            return Belief.of(blends, wanted, self._planner().pool[:1000], predicted, study.seed)

        return self.cached(("belief", *self._inputs()), compute)

    def _blend(self, name: str) -> Blend:
        model = self._fits.model(name)
        if isinstance(model.fit, Process):
            return Blend(model, model.fit, 0.0)
        if isinstance(model.fit, Consensus):
            return Blend(model, model.fit.process, 1.0)
        process = self._fits.model(name, ModelSettings(kind="gp")).fit
        assert isinstance(process, Process)
        return Blend(model, process, OWN_SHARE)


def _has_signal(belief: Belief) -> bool:
    return any(signal_odds(it.process, it.model.training, belief.seed) > SIGNAL_ODDS for it in belief.blends)
