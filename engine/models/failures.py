"""Where runs fail: a pass/fail process on the runs that gave a result and those that did not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from ..study import Factor, ModelSettings
from .coding import axes_of, encode
from .learner import Training
from .process import Process, fit_process

RISKY = (0.25, 0.5)  # a risky recipe is twice as likely to fail as the runs were, but that mark stays within these


@dataclass(frozen=True, eq=False)
class Failures:
    process: Process | None = None  # none while no run has failed, or none has worked
    usual: float = 0.0  # the share of runs that failed

    @classmethod
    def of(cls, factors: Sequence[Factor], worked: pd.DataFrame, failed: pd.DataFrame, seed: int) -> "Failures":
        if worked.empty or failed.empty:
            return cls()
        runs, y = pd.concat([worked, failed]), np.repeat([0.0, 1.0], [len(worked), len(failed)])
        axes = axes_of([factor for factor in factors if not factor.block], runs)
        return cls(fit_process(Training(axes, encode(axes, runs), y, True), ModelSettings(), seed), float(y.mean()))

    def chance(self, recipes: pd.DataFrame) -> np.ndarray:
        """That a run of each recipe fails."""
        if self.process is None or recipes.empty:
            return np.zeros(len(recipes))
        return expit(self.process.posterior(encode(self.process.layout.axes, recipes)).mean)

    def risky(self, recipes: pd.DataFrame) -> np.ndarray:
        return self.chance(recipes) > np.clip(2 * self.usual, *RISKY)
