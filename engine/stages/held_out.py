"""What the runs say of themselves: how well each is predicted from the others, and whether there is a signal."""

from collections.abc import Iterator
from math import log

import numpy as np

from ..models import untidiness
from ..models.process import blind_score
from ..models.repeats import replicated_design
from ..models.validation import Validation
from ..runtime.threads import steps
from ..study import ModelSettings
from .fits import Fits
from .stage import LaterStage

SIGNAL = 3.0  # by how much the held-out results must be more likely with the factors than without, as a logarithm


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
        evidence = self._fits.process(name).evidence
        return {int(row): float(evidence.expected[row]) for row in np.flatnonzero(untidiness.slips(evidence))}

    def shifts(self, name: str) -> dict[int, float]:
        """The rounds that clearly read higher or lower than those before them: by how much, on the model's scale."""
        return untidiness.shifts(self._fits.process(name).evidence)

    def log_would_help(self, name: str) -> bool:
        """For a response that is held to a plain scale."""
        return self.study.response(name).transform == "none" and self._fits.log_would_help(name)

    def with_signal(self) -> list[str]:
        """The responses with a goal or a spec (or all, if none has one) that can be told from noise.

        The more responses are tried, the stronger the evidence that each needs.
        """
        return list(self._standing_out())

    def any_signal(self) -> bool:
        """Whether `with_signal` would name any, for less work."""
        return next(self._standing_out(), None) is not None

    def has_signal(self, name: str) -> bool:
        """Of a measured result, judged alone. One on which a goal or a spec rests is held to `with_signal`."""
        wanted = self.study.wanted_measures
        return self._stands_out(name, len(wanted) if self.study.response(name) in wanted else 1)

    def resting_on_repeats(self) -> list[str]:
        """Those of `with_signal` that would have none if their repeated rows were only readings of one batch."""
        names = self._judged()
        unsure = [name for name in names if replicated_design(self._fits.results(name), self.study.model)]
        needed = SIGNAL + log(len(names))
        return [name for name in unsure if self._stands_out(name, len(names)) and self.evidence(name) <= needed]

    def evidence(self, name: str, settings: ModelSettings | None = None) -> float:
        """The log of how much likelier the held-out results are under the process than under noise and offsets."""
        settings, seed = settings or self.study.model, self.study.seed
        results = self._fits.results(name, log=self._fits.scale(name).log)
        blind = self.cached(("blind", results, settings.repeats, seed), lambda: blind_score(results, settings, seed))
        return self._fits.process(name, settings).evidence.log_score - blind

    def _judged(self) -> list[str]:
        fitted = self._fits.responses()
        return [it.name for it in self.study.wanted_measures or fitted]

    def _standing_out(self) -> Iterator[str]:
        names = self._judged()
        return (name for name in names if self._stands_out(name, len(names)))

    def _stands_out(self, name: str, among: int) -> bool:
        needed, settings = SIGNAL + log(among), self.study.model
        if self.evidence(name) > needed:
            return True
        as_batches = settings.changed(repeats="apart")
        return replicated_design(self._fits.results(name), settings) and self.evidence(name, as_batches) > needed
