"""How well each model predicts runs that it has not seen."""

from ..models.validation import Validation, cross_validate, log_would_help
from ..runtime.threads import steps
from ..study import ModelSettings
from .fits import Fits
from .stage import LaterStage


class HeldOut(LaterStage):
    def __init__(self, fits: Fits) -> None:
        super().__init__(fits)
        self._fits = fits

    def validation(self, name: str, settings: ModelSettings | None = None) -> Validation:
        return self.cached(
            ("validation", self._fits.key(name, settings)),
            lambda: cross_validate(self._fits.training(name), settings or self.study.model, self.study.seed),
        )

    def validations(self, settings: ModelSettings | None = None) -> dict[str, Validation]:
        responses = steps(self._fits.responses(), lambda it: f"Predicting held-out runs of {it.name}")
        return {it.name: self.validation(it.name, settings) for it in responses}

    def log_would_help(self, name: str) -> bool:
        return self.study.response(name).transform == "none" and self.cached(
            ("log", self._fits.key(name)),
            lambda: log_would_help(self._fits.training(name), self.validation(name), self.study.model, self.study.seed),
        )
