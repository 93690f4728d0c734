"""How well each model predicts runs that it has not seen, and whether there is a signal to predict."""

from math import log

from ..models.consensus import Consensus
from ..models.gp import Process, signal_odds
from ..models.suspects import suspects
from ..models.validation import Validation, log_would_help
from ..runtime.threads import steps
from ..study import ModelSettings
from .fits import Fits
from .stage import LaterStage

SIGNAL_ODDS = (2.0, 4.0)  # log Bayes factors: enough if the model also predicts unseen runs, and enough alone


class HeldOut(LaterStage):
    def __init__(self, fits: Fits) -> None:
        super().__init__(fits)
        self._fits = fits

    def validation(self, name: str, settings: ModelSettings | None = None) -> Validation:
        return self._fits.validation(name, settings)

    def validations(self, settings: ModelSettings | None = None) -> dict[str, Validation]:
        responses = steps(self._fits.responses(), lambda it: f"Predicting held-out runs of {it.name}")
        return {it.name: self.validation(it.name, settings) for it in responses}

    def suspects(self, name: str) -> dict[int, float]:
        """By row of the response's results: what the other runs point to, on the model's scale."""
        return self.cached(
            ("suspects", self._fits.key(name)),
            lambda: suspects(self._fits.training(name), self.validation(name), self.study.model, self.study.seed),
        )

    def log_would_help(self, name: str) -> bool:
        return self.study.response(name).transform == "none" and self.cached(
            ("log", self._fits.key(name)),
            lambda: log_would_help(self._fits.training(name), self.validation(name), self.study.model, self.study.seed),
        )

    def with_signal(self) -> list[str]:
        """The responses with a goal or a spec (or all, if none has one) that can be told from noise.

        The more responses are tried, the stronger the evidence that each needs.
        """
        responses = self._fits.responses()
        names = [it.name for it in responses if it.scored or it.spec] or [it.name for it in responses]
        return [name for name in names if self._stands_out(name, len(names))]

    def has_signal(self, name: str) -> bool:
        """Judged alone; a response that has a goal or a spec is held to `with_signal`."""
        response = self.study.response(name)
        if response.computed:
            return True
        return name in self.with_signal() if response.scored or response.spec else self._stands_out(name, 1)

    def _stands_out(self, name: str, among: int) -> bool:
        odds = self._odds(name) - log(among)
        return odds > SIGNAL_ODDS[1] or (odds > SIGNAL_ODDS[0] and self.validation(name).useful)

    def _odds(self, name: str) -> float:
        settings, seed = self.study.model, self.study.seed

        def compute() -> float:
            fit = self._fits.bare(name, settings if settings.kind == "consensus" else settings.changed(kind="gp")).fit
            process = fit.process if isinstance(fit, Consensus) else fit
            assert isinstance(process, Process)
            return signal_odds(process, self._fits.training(name), settings, seed)

        return self.cached(("odds", self._fits.training(name), settings.repeats, seed), compute)
