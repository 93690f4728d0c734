"""From a study to fits, tests, a scored pool and candidates. Each stage is cached by exactly its inputs."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .errors import InputError
from .intake.run_checks import run_warnings
from .models.coding import Axis, axes_of, encode
from .models.expansion import count_columns
from .models.learner import Training
from .models.model import Model, training_for
from .models.signal import Signal, signal_settings, whole_model_test
from .models.validation import Validation, cross_validate, log_would_help
from .runtime.cache import Cache, fingerprint
from .runtime.seeds import stream
from .runtime.threads import steps
from .search.medoids import gower_columns, medoids
from .search.scoring import Prediction, Ranges, Scored, score
from .search.selection import among, shortlist
from .search.stability import Stability, check_stability
from .space import Region, design, far_from_runs
from .study import Dataset, ModelSettings, Response, Selection, Study, free_name, runs_table
from .study.settings import DEFAULT_SELECTIONS, MOST_POOL_CELLS

Result = TypeVar("Result")


class Workflow:
    """Everything that follows from one study. `on` moves to an edited study and keeps whatever still holds."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._cache = Cache()

    def on(self, study: Study) -> "Workflow":
        other = Workflow(study)
        other._cache = self._cache
        return other

    def stage(self, inputs: tuple[Any, ...], compute: Callable[[], Result]) -> Result:
        """The result of `compute`, which must depend on nothing but `inputs`. The first input names the stage."""
        return self._cache.get(fingerprint(*inputs), compute)

    # The runs and the region

    @property
    def dataset(self) -> Dataset:
        return self._cache.get(self._data_key, lambda: Dataset.of(self.study))

    @property
    def region(self) -> Region:
        study = self.study
        return self._cache.get(
            self._region_key, lambda: Region(self.dataset.factors, study.mixtures, study.constraints)
        )

    @property
    def axes(self) -> tuple[Axis, ...]:
        return self.stage(("axes", self._data_key), lambda: axes_of(self.dataset.factors, self.dataset.measured))

    @property
    def columns(self) -> int:
        return count_columns(self.axes, self.study.model)

    @cached_property
    def _data_key(self) -> str:
        measures = [(it.name, it.family, it.transform) for it in self.study.responses]
        return fingerprint("data", self.study.factors, measures, self.study.runs)

    @cached_property
    def _region_key(self) -> str:
        return fingerprint("region", self.dataset.factors, self.study.mixtures, self.study.constraints)

    def run_ids(self, runs: pd.DataFrame) -> list[str]:
        """For rows of one of the dataset's tables."""
        return [self.study.runs[position].id for position in runs.index]

    def warnings(self) -> list[str]:
        """What the user should know about the runs. None of it stops a fit."""
        found = [*self.dataset.warnings]
        found += self.stage(("notes", self._data_key, self._region_key), lambda: run_warnings(self.study, self.dataset))
        if self.dataset.measured.empty:
            return found
        found += [
            f"{axis.name} is the same in every run, so its effect cannot be learned. Vary it in the next round."
            for axis in self.axes
            if not axis.varies and not axis.block
        ]
        return found + [note for response in self.study.responses if (note := self._response_warning(response))]

    def _response_warning(self, response: Response) -> str | None:
        try:
            y = self.training(response.name).y
        except InputError as error:
            return None if response.scored or response.spec else str(error)
        rarer = int(min(y.sum(), len(y) - y.sum()))
        if response.binomial and rarer <= 2:
            word = "passed" if y.sum() == rarer else "failed"
            return f"Only {rarer} of {len(y)} runs {word} {response.name}, so its chances are rough guesses."
        return None

    # Fits

    def responses(self) -> tuple[Response, ...]:
        """Those that get a model. One that cannot be fitted is skipped if no goal or spec needs it."""
        if not self.study.responses:
            raise InputError("The study has no response. Add at least one measured result.")
        if not self.study.runs:
            raise InputError("The study holds no runs to fit. Give a file of runs with --data, or plan a first round.")
        fitted, errors = [], []
        for response in self.study.responses:
            try:
                self.training(response.name)
                fitted.append(response)
            except InputError as error:
                if response.scored or response.spec:
                    raise
                errors.append(error)
        if not fitted:
            raise errors[0]
        return tuple(fitted)

    def training(self, name: str) -> Training:
        return self.stage(
            ("training", self._data_key, name),
            lambda: training_for(self.study.response(name), self.axes, self.dataset.measured),
        )

    def _fit_key(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> str:
        seed = self.study.seed if seed is None else seed
        log = self.study.response(name).transform
        return fingerprint("fit", self.training(name), log, settings or self.study.model, seed)

    def model(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Model:
        chosen, log = self.study.seed if seed is None else seed, self.study.response(name).transform == "log"
        return self._cache.get(
            self._fit_key(name, settings, seed),
            lambda: Model.of(self.training(name), settings or self.study.model, chosen, log=log),
        )

    def models(self) -> dict[str, Model]:
        return {it.name: self.model(it.name) for it in steps(self.responses(), lambda it: f"Fitting {it.name}")}

    def fit_warnings(self) -> list[str]:
        return [
            f"The model separates every pass of {name} from every fail, so its chances look surer than they are."
            for name, model in self.models().items()
            if model.separates()
        ]

    def validation(self, name: str, settings: ModelSettings | None = None) -> Validation:
        return self.stage(
            ("validation", self._fit_key(name, settings)),
            lambda: cross_validate(self.training(name), settings or self.study.model, self.study.seed),
        )

    def validations(self, settings: ModelSettings | None = None) -> dict[str, Validation]:
        responses = steps(self.responses(), lambda it: f"Predicting held-out runs of {it.name}")
        return {it.name: self.validation(it.name, settings) for it in responses}

    def log_would_help(self, name: str) -> bool:
        return self.study.response(name).transform == "none" and self.stage(
            ("log", self._fit_key(name)),
            lambda: log_would_help(self.training(name), self.validation(name), self.study.model, self.study.seed),
        )

    # The whole-model test

    def signals(self) -> dict[str, Signal]:
        """For each Gaussian response; empty if the study asks for no test."""
        if (budget := self.study.test) is None:
            return {}
        settings, seed = signal_settings(self.study.model), self.study.seed

        def tested(name: str) -> Signal:
            def compute() -> Signal:
                points = encode(self.axes, self.region.sample(budget.points, stream(seed, "points")))
                return whole_model_test(self.training(name), settings, budget, points, seed)

            return self.stage(("signal", self._fit_key(name, settings), self._region_key, budget), compute)

        gaussian = [it.name for it in self.responses() if not it.binomial]
        return {name: tested(name) for name in steps(gaussian, lambda name: f"Testing {name} against shuffled results")}

    def multipliers(self) -> dict[str, float]:
        """A pass/fail response takes the mean of the others'."""
        own = {name: signal.multiplier for name, signal in self.signals().items()}
        return {it.name: own.get(it.name, sum(own.values()) / len(own)) for it in self.responses()} if own else {}

    # Predictions and scores

    @property
    def _pool_key(self) -> str:
        return fingerprint("pool", self._region_key, self.study.search.candidates, self.study.seed)

    def pool(self) -> pd.DataFrame:
        study, count = self.study, self.study.search.candidates
        if count * (width := len(study.factors) + 8 * len(study.responses)) > MOST_POOL_CELLS:
            raise InputError(
                f"A pool of {count:,} recipes is too large for this many factors and responses. "
                f"Set search.candidates to {MOST_POOL_CELLS // width:,} or fewer."
            )
        return self._cache.get(self._pool_key, lambda: self.region.sample(count, stream(study.seed, "pool")))

    def _pool_points(self) -> np.ndarray:
        return self.stage(("points", self._pool_key, self.axes), lambda: encode(self.axes, self.pool()))

    def _on_pool(self, name: str) -> tuple[Prediction, Ranges]:
        def compute() -> tuple[Prediction, Ranges]:
            prediction = self.model(name).predict(self._pool_points(), self.study.search.level)
            return prediction, Ranges.of(prediction)

        return self.stage(("predictions", self._fit_key(name), self._pool_key, self.study.search.level), compute)

    def _pool_in_spec(self, response: Response) -> np.ndarray:
        spec = response.spec
        assert spec is not None
        return self.stage(
            ("in spec", self._fit_key(response.name), self._pool_key, spec),
            lambda: self.model(response.name).in_spec(self._pool_points(), spec),
        )

    def pool_means(self, settings: ModelSettings, seed: int) -> dict[str, np.ndarray]:
        """The pool as other settings, or another seed, would predict it."""

        def means(name: str) -> np.ndarray:
            key = ("means", self._fit_key(name, settings, seed), self._pool_key)
            return self.stage(key, lambda: self.model(name, settings, seed).mean(self._pool_points()))

        return {it.name: means(it.name) for it in steps(self.responses())}

    def scored_pool(self, *, with_test: bool = True) -> Scored:
        pool, responses = self.pool(), self.responses()
        predictions, in_spec = {}, {}
        for response in steps(responses, lambda it: f"Predicting {it.name} for {len(pool):,} recipes"):
            predictions[response.name] = self._on_pool(response.name)[0]
            if response.spec:
                in_spec[response.name] = self._pool_in_spec(response)
        return self._scored(pool, predictions, in_spec, with_test)

    def predict(self, recipes: pd.DataFrame) -> Scored:
        """Predictions alone; no pool is drawn."""
        points, level = encode(self.axes, recipes), self.study.search.level
        return Scored(recipes, {name: model.predict(points, level) for name, model in self.models().items()})

    def score(self, recipes: pd.DataFrame, *, with_test: bool = False) -> Scored:
        """Any recipes, scored against the pool's anchors."""
        points = encode(self.axes, recipes)
        in_spec = {it.name: self.model(it.name).in_spec(points, it.spec) for it in self.responses() if it.spec}
        return self._scored(recipes, self.predict(recipes).predictions, in_spec, with_test)

    def scored_runs(self, *, with_test: bool = True) -> Scored:
        """The measured runs, with their IDs, results and notes."""
        measured = self.dataset.measured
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
        return score(recipes, self.responses(), predictions, ranges, in_spec, self.multipliers() if with_test else {})

    def extrapolates(self, recipes: pd.DataFrame) -> np.ndarray:
        return far_from_runs(self.region, recipes, self.dataset.measured)

    def stability(self) -> Stability:
        goals = self.scored_pool(with_test=False).goals
        if not any(goal.response.scored for goal in goals):
            raise InputError("There is no ranking to check yet. Give at least one response a goal.")
        return check_stability(goals, self.study.model, self.study.seed, self.pool_means)

    # Candidates

    def select(self, selection: Selection) -> pd.DataFrame:
        """The best row, then the medoids. Recipes that are pending or have failed are not proposed again."""
        factors = self.dataset.factors
        if selection.source == "runs":
            scored = self.scored_runs()
            allowed = np.ones(len(scored.recipes), dtype=bool)
        else:
            scored = self.scored_pool()
            allowed = ~among(factors, scored.recipes, pd.concat([self.dataset.pending, self.dataset.failed]))
        rows = shortlist(scored, selection, allowed)
        columns = gower_columns(factors, scored.recipes.iloc[rows])
        picked = self.stage(("medoids", columns, selection.k), lambda: medoids(columns, selection.k, barred=1))
        headers = self.study.headers
        table = scored.table(rows[[0, *picked]], headers)
        table[free_name("extrapolation", headers)] = self.extrapolates(table).astype(int)
        table.insert(0, free_name("selection_label", headers), selection.name)
        table.insert(0, free_name("candidate_type", headers), ["best"] + ["medoid"] * len(picked))
        return table

    def can_select(self, selection: Selection) -> bool:
        """Whether the pool has the column that it ranks by."""
        return selection.by in self.scored_pool().columns or selection.by in self.pool()

    def candidates(self) -> pd.DataFrame:
        """Every selection's rows, in one table."""
        selections = self.study.selections
        if selections == DEFAULT_SELECTIONS and not any(it.scored for it in self.responses()):
            selections = tuple(it for it in selections if it.by != "score")
        tables = [self.select(it) for it in steps(selections, lambda it: f"Picking “{it.name}”")]
        labels = [free_name(name, self.study.headers) for name in ("candidate_type", "selection_label")]
        table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        computed = [name for name in table if name not in self.study.headers]
        carried = [name for name in self.study.headers if name in table]
        return table.reindex(columns=list(dict.fromkeys([*labels, *self.pool().columns, *computed, *carried])))

    def design(self) -> pd.DataFrame:
        """A space-filling round that adds to the runs so far."""
        study, made = self.study, pd.concat([self.dataset.measured, self.dataset.pending, self.dataset.failed])

        def compute() -> pd.DataFrame:  # the whole round belongs to one level of a round block
            factors = [
                it.changed(levels=[it.reference]) if it.name == study.round_factor and it.levels else it
                for it in self.dataset.factors
            ]
            region = Region(factors, study.mixtures, study.constraints)
            return design(region, study.design, study.seed, existing=made, benchmark=study.benchmark)

        inputs = (self._data_key, self._region_key, study.design, study.benchmark, study.round_factor, study.seed)
        return self.stage(("design", *inputs), compute)
