"""One model a response. A fit is keyed by its own runs and settings, so other edits leave it be."""

from ..errors import InputError
from ..intake.run_checks import run_warnings
from ..models.learner import Training
from ..models.model import Model, training_for
from ..runtime.cache import fingerprint
from ..runtime.threads import steps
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
        return self.cached(
            ("training", self._runs.key, name),
            lambda: training_for(self.study.response(name), self._runs.axes, self._runs.dataset.measured),
        )

    def key(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> str:
        seed = self.study.seed if seed is None else seed
        log = self.study.response(name).transform
        return fingerprint("fit", self.training(name), log, settings or self.study.model, seed)

    def model(self, name: str, settings: ModelSettings | None = None, seed: int | None = None) -> Model:
        chosen, log = self.study.seed if seed is None else seed, self.study.response(name).transform == "log"
        return self._cache.get(
            self.key(name, settings, seed),
            lambda: Model.of(self.training(name), settings or self.study.model, chosen, log=log),
        )

    def models(self) -> dict[str, Model]:
        return {it.name: self.model(it.name) for it in steps(self.responses(), lambda it: f"Fitting {it.name}")}

    def warnings(self) -> list[str]:
        return [
            f"The model separates every pass of {name} from every fail, so its chances look surer than they are."
            for name, model in self.models().items()
            if model.separates()
        ]
