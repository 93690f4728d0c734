"""Space-filling rounds."""

import pandas as pd

from ..space import Region, design, shared_settings
from .runs import Runs
from .stage import LaterStage


class Designs(LaterStage):
    def __init__(self, runs: Runs) -> None:
        super().__init__(runs)
        self._runs = runs

    def round(self) -> pd.DataFrame:
        """A space-filling round that adds to the runs so far."""
        study, made = (
            self.study,
            pd.concat([self._runs.dataset.measured, self._runs.dataset.pending, self._runs.dataset.failed]),
        )

        def compute() -> pd.DataFrame:  # the whole round belongs to one level of a round block
            factors = [
                it.changed(levels=[it.reference]) if it.name == study.round_factor and it.levels else it
                for it in self._runs.dataset.factors
            ]
            region = Region.of(study, factors)
            region = region.holding(shared_settings(region, study.plan.shared, made, study.seed))
            return design(region, study.design, study.seed, existing=made, benchmark=study.benchmark)

        inputs = (self._runs.key, self._runs.region_key, study.design, study.benchmark, study.round_factor, study.seed)
        return self.cached(("design", *inputs, study.plan.shared), compute)
