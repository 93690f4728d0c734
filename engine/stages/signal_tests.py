"""The whole-model test of each response."""

from ..models.coding import encode
from ..models.signal import Signal, signal_settings, whole_model_test
from ..runtime.seeds import stream
from ..runtime.threads import steps
from .fits import Fits
from .runs import Runs
from .stage import LaterStage


class SignalTests(LaterStage):
    def __init__(self, runs: Runs, fits: Fits) -> None:
        super().__init__(runs)
        self._runs, self._fits = runs, fits

    def tests(self) -> dict[str, Signal]:
        """For each Gaussian response; empty if the study asks for no test."""
        if (budget := self.study.test) is None:
            return {}
        settings, seed = signal_settings(self.study.model), self.study.seed

        def tested(name: str) -> Signal:
            units = self._fits.units(name)

            def compute() -> Signal:
                points = encode(self._runs.axes, self._runs.region.sample(budget.points, stream(seed, "points")))
                return whole_model_test(units, settings, budget, points, seed)

            return self.cached(("signal", units, settings, seed, self._runs.region_key, budget), compute)

        gaussian = [it.name for it in self._fits.responses() if not it.binomial]
        return {name: tested(name) for name in steps(gaussian, lambda name: f"Testing {name} against shuffled results")}

    def multipliers(self) -> dict[str, float]:
        """A pass/fail response takes the mean of the others'."""
        own = {name: signal.multiplier for name, signal in self.tests().items()}
        return {it.name: own.get(it.name, sum(own.values()) / len(own)) for it in self._fits.responses()} if own else {}
