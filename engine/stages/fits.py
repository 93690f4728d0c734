"""One model a response. A fit is keyed by its own runs and settings, so other edits leave it be."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..intake.run_checks import run_warnings
from ..models.failures import Failures
from ..models.forecast import Scale
from ..models.learner import Training
from ..models.model import LINEAR_LEARNERS, Model
from ..models.process import Process, fit_process
from ..models.repeats import as_batches
from ..models.validation import Validation, cross_validate
from ..runtime.cache import fingerprint
from ..runtime.threads import portion, steps
from ..study import Finding, ModelSettings, Response
from .runs import Runs
from .stage import LaterStage
from .training import earlier_trainings, own_training

CLEARLY_BETTER = 3.0  # by how much the held-out results must be more likely on a log scale, as a logarithm
LEAST_SPAN = 3.0  # of the largest result over the smallest; within less, a log is all but a straight line


class Fits(LaterStage):
    def __init__(self, runs: Runs) -> None:
        super().__init__(runs)
        self._runs = runs

    def run_warnings(self) -> list[str]:
        """What the user should know about the runs. None of it stops a fit."""
        dataset = self._runs.dataset
        key = ("run findings", self._runs.key, self._runs.region_key)
        checks = self.cached(key, lambda: run_warnings(self.study, dataset))
        return [it.message for it in (*dataset.warnings, *checks, *self._unlearnable())]

    def _unlearnable(self) -> Iterator[Finding]:
        if self._runs.dataset.measured.empty:
            return
        for axis in self._runs.axes:
            if not (axis.varies or axis.block or self.study.factor(axis.name).fixed):
                yield Finding.of("never_varied", factor=axis.name)
        for response in self.study.measures:
            try:
                y = self.results(response.name).y
            except InputError as error:
                if response not in self.study.wanted_measures and response.name not in self.study.steady_points:
                    yield Finding.of("not_fitted", why=str(error))
                continue
            if response.binomial and (rarer := int(min(y.sum(), len(y) - y.sum()))) <= 2:
                outcome = "passed" if y.sum() == rarer else "failed"
                yield Finding.of("rare_outcome", count=rarer, total=len(y), outcome=outcome, response=response.name)

    def responses(self) -> tuple[Response, ...]:
        """Those that get a model. One that cannot be fitted is skipped if no goal or spec needs it."""
        if not self.study.measures:
            raise InputError("The study has no response. Add at least one measured result.")
        if not self.study.runs:
            raise InputError("The study holds no runs to fit. Give a file of runs with --data, or plan a first round.")
        fitted, errors = [], []
        for response in self.study.measures:
            try:
                self.results(response.name)
                fitted.append(response)
            except InputError as error:
                if response in self.study.wanted_measures:
                    raise
                errors.append(error)
        if not fitted:
            raise errors[0]
        return tuple(fitted)

    def forecast_responses(self) -> tuple[Response, ...]:
        """Those that are fitted or computed from such, each with the transform that it is modelled under."""
        study, fitted = self.study, self.responses()
        found = [it for it in study.responses if all(used in fitted for used in study.measures_behind(it.name))]
        return tuple(map(self.on_its_scale, found))

    def results(self, name: str, *, log: bool = False) -> Training:
        """A row for each run with a result, as entered. Nothing is fitted for this."""
        response, runs = self.study.response(name), self._runs
        return self.cached(
            ("results", runs.key, name, response.bounds, log),
            lambda: own_training(self.study, runs.dataset, runs.axes, response, _scale(response, log)),
        )

    def log_would_help(self, name: str) -> bool:
        """Whether the runs clearly favour a log scale: each is better predicted from the others on it."""
        plain = self.results(name)
        if plain.binomial or plain.y.min() <= 0 or plain.y.max() < LEAST_SPAN * plain.y.min():
            return False
        on_logs, as_they_are = (self.process_of(it).evidence for it in (self.results(name, log=True), plain))
        return on_logs.log_score - on_logs.known_sum - as_they_are.log_score > CLEARLY_BETTER

    def on_its_scale(self, response: Response) -> Response:
        """With “auto” replaced by the transform that the runs favour."""
        if response.transform != "auto":
            return response
        log = response.name not in self.study.formulas.by_name and self.log_would_help(response.name)
        return response.model_copy(update={"transform": "log" if log else "none"})

    def scale(self, name: str) -> Scale:
        response = self.study.response(name)
        return _scale(response, self.on_its_scale(response).transform == "log")

    def process_of(self, training: Training, settings: ModelSettings | None = None, seed: int | None = None) -> Process:
        settings, seed = settings or self.study.model, self.study.seed if seed is None else seed

        def compute() -> Process:
            earlier = [self.process_of(it, settings, seed) for it in training.earlier]
            return fit_process(training, settings, seed, earlier)

        return self.cached(("process", training, settings.repeats, seed), compute)

    def process(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Process:
        """The response's process. Every kind of model takes its doubts from this."""
        return self.process_of(self.results(name, log=self.scale(name).log), settings, seed)

    def training(self, name: str) -> Training:
        """`results` on the model's scale. One that lies beyond a limit stands at its expected value."""
        results = self.results(name, log=self.scale(name).log)
        if results.limits is None:
            return results
        return replace(
            results, y=np.where(np.isnan(results.limits[:, 0]), results.y, self.process(name).evidence.completed)
        )

    def units(self, name: str) -> Training:
        """A row for each batch that counts as made anew."""
        return as_batches(self.training(name), self.study.model)

    def key(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> str:
        seed = self.study.seed if seed is None else seed
        return fingerprint(self._bare_key(name, settings or self.study.model, seed), self.scale(name))

    def _bare_key(self, name: str, settings: ModelSettings, seed: int) -> str:
        return fingerprint("fit", self.training(name), settings, seed)

    def bare(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Model:
        """With the same predictions as `model`, but with its noise not yet held against unseen runs."""
        settings, seed = settings or self.study.model, self.study.seed if seed is None else seed
        training, scale, linear = self.training(name), self.scale(name), settings.kind in LINEAR_LEARNERS
        model = self._cache.get(
            self._bare_key(name, settings, seed),
            lambda: Model.of(training, settings, seed, None if linear else self.process(name, settings, seed)),
        )
        return replace(model, scale=scale if linear else scale.near(training.y))

    def validation(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Validation:
        settings, seed = settings or self.study.model, self.study.seed if seed is None else seed
        if settings.kind in LINEAR_LEARNERS:
            inputs = ("validation", self._bare_key(name, settings, seed))
            found = self.cached(inputs, lambda: cross_validate(self.training(name), settings, seed))
        else:
            found = Validation.of(self.process(name, settings, seed).evidence)
        return replace(found, log=self.scale(name).log)

    def model(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Model:
        """Of a measured result, from its own readings. Numbers about recipes come from `Forecasts`."""

        def compute() -> Model:
            response = self.study.response(name)
            if response.binomial or (settings or self.study.model).kind not in LINEAR_LEARNERS:
                return self.bare(name, settings, seed)
            with portion(0, 0.25):
                model = self.bare(name, settings, seed)
            with portion(0.25, 1):
                return replace(model, noise=self.validation(name, settings, seed).noise(model.noise))

        return self._cache.get(self.key(name, settings, seed), compute)

    def earlier_model(self, name: str) -> Model | None:
        """That of the largest related study alone, for planning before this study has results of its own."""
        response, runs = self.study.response(name), self._runs
        scale = _scale(response, response.transform == "log")
        trainings = earlier_trainings(self.study, runs.dataset, runs.axes, response, scale).values()
        if (training := max(trainings, key=lambda it: len(it.y), default=None)) is None:
            return None
        process = self.process_of(training)
        return Model(training, process, scale.near(training.y), process.noise)

    def models(self) -> dict[str, Model]:
        return {it.name: self.model(it.name) for it in steps(self.responses(), lambda it: f"Fitting {it.name}")}

    def failures(self) -> Failures:
        dataset, seed = self._runs.dataset, self.study.seed
        return self.cached(
            ("failures", self._runs.key, seed),
            lambda: Failures.of(dataset.factors, dataset.measured, dataset.failed, seed),
        )

    def separated(self) -> list[Finding]:
        return [Finding.of("separated", response=name) for name, model in self.models().items() if model.separates()]


def _scale(response: Response, log: bool) -> Scale:
    return Scale(log, response.bounds.ends) if response.bounds else Scale(log)
