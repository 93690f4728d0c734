"""The recipes sampled from the region."""

import numpy as np
import pandas as pd

from ..errors import InputError
from ..models.coding import encode
from ..runtime.cache import fingerprint
from ..runtime.seeds import stream
from ..study.settings import MOST_POOL_CELLS
from .runs import Runs
from .stage import LaterStage


class Pool(LaterStage):
    def __init__(self, runs: Runs) -> None:
        super().__init__(runs)
        self._runs = runs

    @property
    def key(self) -> str:
        return fingerprint("pool", self._runs.region_key, self.study.search.candidates, self.study.seed)

    def recipes(self) -> pd.DataFrame:
        study, count = self.study, self.study.search.candidates
        if count * (width := len(study.factors) + 8 * len(study.responses)) > MOST_POOL_CELLS:
            raise InputError(
                f"A pool of {count:,} recipes is too large for this many factors and responses. "
                f"Set search.candidates to {MOST_POOL_CELLS // width:,} or fewer."
            )
        return self._cache.get(self.key, lambda: self._runs.region.sample(count, stream(study.seed, "pool")))

    def points(self) -> np.ndarray:
        return self.cached(("points", self.key, self._runs.axes), lambda: encode(self._runs.axes, self.recipes()))
