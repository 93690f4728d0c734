"""One model a response. A fit is keyed by its own runs and settings, so other edits leave it be."""

from dataclasses import replace

from ..errors import InputError
from ..intake.run_checks import run_warnings
from ..models.censoring import completed
from ..models.coding import encode
from ..models.exact import WeightedSum
from ..models.failures import Failures
from ..models.forecast import Scale
from ..models.learner import Training
from ..models.model import Model, scale_of, training_for
from ..models.repeats import as_units
from ..models.validation import Validation, cross_validate
from ..runtime.cache import fingerprint
from ..runtime.threads import portion, steps
from ..study import ModelSettings, Response
from .runs import Runs
from .stage import LaterStage


class Fits(LaterStage):
    def __init__(self, runs: Runs) -> None:
        super().__init__(runs)
        self._runs = runs

    def run_warnings(self) -> list[str]:
        """What the user should know about the runs. None of it stops a fit."""
        found = [*self._runs.dataset.warnings]
        found += self.cached(
            ("notes", self._runs.key, self._runs.region_key), lambda: run_warnings(self.study, self._runs.dataset)
        )
        if self._runs.dataset.measured.empty:
            return found
        found += [
            f"{axis.name} is the same in every run, so its effect cannot be learned. Vary it in the next round."
            for axis in self._runs.axes
            if not (axis.varies or axis.block or self.study.factor(axis.name).fixed)
        ]
        return found + [note for response in self.study.measures if (note := self._response_warning(response))]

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

    def responses(self) -> tuple[Response, ...]:
        """Those that get a model. One that cannot be fitted is skipped if no goal or spec needs it."""
        if not self.study.measures:
            raise InputError("The study has no response. Add at least one measured result.")
        if not self.study.runs:
            raise InputError("The study holds no runs to fit. Give a file of runs with --data, or plan a first round.")
        fitted, errors = [], []
        for response in self.study.measures:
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

    def forecast_responses(self) -> tuple[Response, ...]:
        """Those that are fitted and those that are computed."""
        fitted = self.responses()
        return tuple(it for it in self.study.responses if it.computed or it in fitted)

    def training(self, name: str) -> Training:
        """A row for each run with a result. One beyond a limit stands at its expected value."""
        response, dataset, seed = self.study.response(name), self._runs.dataset, self.study.seed

        def compute() -> Training:
            training, scale = training_for(response, self._runs.axes, dataset.measured), scale_of(response)
            beyond = dataset.beyond[name][dataset.measured[name].notna()].to_numpy()
            return completed(training, beyond, (scale.of(scale.bounds[0]), scale.of(scale.bounds[1])), seed)

        return self.cached(("training", self._runs.key, name, response.bounds, seed), compute)

    def units(self, name: str) -> Training:
        """A row for each unit that counts as independent."""
        return self.training(name) if self.study.model.repeats == "apart" else as_units(self.training(name))

    def key(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> str:
        response, seed = self.study.response(name), self.study.seed if seed is None else seed
        if response.computed:
            return fingerprint("sum", self._runs.axes, response.terms)
        return fingerprint(
            self._bare_key(name, settings or self.study.model, seed), response.transform, response.bounds
        )

    def _bare_key(self, name: str, settings: ModelSettings, seed: int) -> str:
        return fingerprint("fit", self.training(name), settings, seed)

    def bare(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Model:
        """With the same predictions as `model`, but with its noise not yet held against unseen runs."""
        response, axes = self.study.response(name), self._runs.axes
        if response.terms:
            exact = WeightedSum(axes, response.terms)
            points = encode(axes, self._runs.dataset.measured)
            return Model(Training(axes, points, exact.mean(points), False), exact, Scale(), exact.noise)
        settings, seed = settings or self.study.model, self.study.seed if seed is None else seed
        model = self._cache.get(
            self._bare_key(name, settings, seed), lambda: Model.of(self.training(name), settings, seed)
        )
        return replace(model, scale=scale_of(response))

    def validation(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Validation:
        settings, seed = settings or self.study.model, self.study.seed if seed is None else seed
        return self.cached(
            ("validation", self._bare_key(name, settings, seed)),
            lambda: cross_validate(self.training(name), settings, seed),
        )

    def model(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Model:
        """The source of the response's one forecast."""

        def compute() -> Model:
            response = self.study.response(name)
            with portion(0, 0.25):
                model = self.bare(name, settings, seed)
            if response.computed or response.binomial:
                return model
            with portion(0.25, 1):
                return replace(model, noise=self.validation(name, settings, seed).noise(model.noise))

        return self._cache.get(self.key(name, settings, seed), compute)

    def models(self) -> dict[str, Model]:
        return {it.name: self.model(it.name) for it in steps(self.responses(), lambda it: f"Fitting {it.name}")}

    def failures(self) -> Failures:
        dataset, seed = self._runs.dataset, self.study.seed
        return self.cached(
            ("failures", self._runs.key, seed),
            lambda: Failures.of(dataset.factors, dataset.measured, dataset.failed, seed),
        )

    def warnings(self) -> list[str]:
        return [
            f"The model separates every pass of {name} from every fail, so its chances look surer than they are."
            for name, model in self.models().items()
            if model.separates()
        ]
