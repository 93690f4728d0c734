"""Predictions and scores, for the pool and for any other recipes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..errors import InputError
from ..models.coding import encode
from ..runtime.threads import steps
from ..search.scoring import Prediction, Ranges, Scored, score
from ..search.stability import Stability, check_stability
from ..study import ModelSettings, Response, runs_table
from .fits import Fits
from .pool import Pool
from .runs import Runs
from .signal_tests import SignalTests
from .stage import LaterStage


class Scores(LaterStage):
    def __init__(self, runs: Runs, fits: Fits, sampled: Pool, signal: SignalTests) -> None:
        super().__init__(runs)
        self._runs, self._fits, self._sampled, self._signal = runs, fits, sampled, signal

    def _on_pool(self, name: str) -> tuple[Prediction, Ranges]:
        def compute() -> tuple[Prediction, Ranges]:
            prediction = self._fits.model(name).predict(self._sampled.points(), self.study.search.level)
            return prediction, Ranges.of(prediction)

        return self.cached(("predictions", self._fits.key(name), self._sampled.key, self.study.search.level), compute)

    def _pool_in_spec(self, response: Response) -> np.ndarray:
        spec = response.spec
        assert spec is not None
        return self.cached(
            ("in spec", self._fits.key(response.name), self._sampled.key, spec),
            lambda: self._fits.model(response.name).in_spec(self._sampled.points(), spec),
        )

    def pool_means(self, settings: ModelSettings, seed: int) -> dict[str, np.ndarray]:
        """The pool as other settings, or another seed, would predict it."""

        def means(name: str) -> np.ndarray:
            key = ("means", self._fits.key(name, settings, seed), self._sampled.key)
            return self.cached(key, lambda: self._fits.model(name, settings, seed).mean(self._sampled.points()))

        return {it.name: means(it.name) for it in steps(self._fits.responses())}

    def pool(self, *, with_test: bool = True) -> Scored:
        pool, responses = self._sampled.recipes(), self._fits.responses()
        predictions, in_spec = {}, {}
        for response in steps(responses, lambda it: f"Predicting {it.name} for {len(pool):,} recipes"):
            predictions[response.name] = self._on_pool(response.name)[0]
            if response.spec:
                in_spec[response.name] = self._pool_in_spec(response)
        return self._scored(pool, predictions, in_spec, with_test)

    def predict(self, recipes: pd.DataFrame) -> Scored:
        """Predictions alone; no pool is drawn."""
        points, level = encode(self._runs.axes, recipes), self.study.search.level
        return Scored(recipes, {name: model.predict(points, level) for name, model in self._fits.models().items()})

    def score(self, recipes: pd.DataFrame, *, with_test: bool = False) -> Scored:
        """Any recipes, scored against the pool's anchors."""
        points = encode(self._runs.axes, recipes)
        in_spec = {
            it.name: self._fits.model(it.name).in_spec(points, it.spec) for it in self._fits.responses() if it.spec
        }
        return self._scored(recipes, self.predict(recipes).predictions, in_spec, with_test)

    def measured(self, *, with_test: bool = True) -> Scored:
        """The measured runs, with their IDs, results and notes."""
        measured = self._runs.dataset.measured
        carried = runs_table(self.study).loc[measured.index]
        return self.score(
            pd.DataFrame({name: measured.get(name, carried[name]) for name in carried}), with_test=with_test
        )

    def _scored(
        self,
        recipes: pd.DataFrame,
        predictions: Mapping[str, Prediction],
        in_spec: Mapping[str, np.ndarray],
        with_test: bool,
    ) -> Scored:
        ranges = {name: self._on_pool(name)[1] for name in predictions}
        return score(
            recipes,
            self._fits.responses(),
            predictions,
            ranges,
            in_spec,
            self._signal.multipliers() if with_test else {},
        )

    def stability(self) -> Stability:
        goals = self.pool(with_test=False).goals
        if not any(goal.response.scored for goal in goals):
            raise InputError("There is no ranking to check yet. Give at least one response a goal.")
        return check_stability(goals, self.study.model, self.study.seed, self.pool_means)
