"""A fitted response: any learner behind one interface, in the user's units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..runtime.threads import batches, spread
from ..study import ModelSettings, Response, Spec
from .coding import Axis, encode
from .consensus import fit_consensus
from .cv import fit_cv
from .gp import fit_gp
from .learner import Fit, Training
from .svem import fit_svem

FEWEST_RUNS = 4
ROWS_AT_ONCE = 2048
LARGEST_LOG = 300.0  # beyond this a back-transformed value would overflow when squared

LEARNERS: dict[str, Callable[[Training, ModelSettings, int], Fit]] = {
    "svem": fit_svem,
    "forward": fit_svem,
    "cv": fit_cv,
    "gp": fit_gp,
    "consensus": fit_consensus,
}


def training_for(response: Response, axes: Sequence[Axis], runs: pd.DataFrame) -> Training:
    """Every run that has a value for the response; refused if they are too few or all alike."""
    used = runs[runs[response.name].notna()]
    y = used[response.name].to_numpy(dtype=float)
    if len(y) < FEWEST_RUNS:
        raise InputError(
            f"{response.name} has a result for {len(y)} run{'s' * (len(y) != 1)}; a fit needs at least {FEWEST_RUNS} "
            "runs. Add results, or leave this response out."
        )
    if np.ptp(y) <= 1e-12 * np.abs(y).max():
        value = ("fail", "pass")[int(y[0])] if response.binomial else f"{y[0]:g}"
        raise InputError(
            f"{response.name} is constant ({value} in every run), so there is nothing to fit. "
            "Leave this response out until its results differ."
        )
    return Training(tuple(axes), encode(axes, used), np.log(y) if response.transform == "log" else y, response.binomial)


@dataclass(frozen=True, eq=False)
class Model:
    training: Training
    fit: Fit
    log: bool

    @classmethod
    def of(cls, training: Training, settings: ModelSettings, seed: int, *, log: bool = False) -> "Model":
        return cls(training, LEARNERS[settings.kind](training, settings, seed), log)

    def encode(self, recipes: pd.DataFrame) -> np.ndarray:
        return encode(self.training.axes, recipes)

    def in_units(self, values: np.ndarray) -> np.ndarray:
        """From the model's scale to the user's."""
        return np.exp(np.minimum(values, LARGEST_LOG)) if self.log else values

    def mean(self, points: np.ndarray) -> np.ndarray:
        return self.in_units(_by_rows(self.fit.mean, points))

    def predict(self, points: np.ndarray, level: float) -> dict[str, np.ndarray]:
        """pred, sd, lwr and upr (the members' spread) and, if Gaussian, pi_lwr and pi_upr (a new measurement)."""
        names = ["pred", "sd", "lwr", "upr", "pi_lwr", "pi_upr"]
        return dict(zip(names, _by_rows(lambda rows: self._summary(rows, level), points), strict=False))

    def in_spec(self, points: np.ndarray, spec: Spec) -> np.ndarray:
        """The share of members inside the limits."""
        lower = -np.inf if spec.lower is None else spec.lower
        upper = np.inf if spec.upper is None else spec.upper

        def share(rows: np.ndarray) -> np.ndarray:
            members = self.in_units(self.fit.members(rows))
            return np.count_nonzero((members >= lower) & (members <= upper), axis=1) / members.shape[1]

        return _by_rows(share, points)

    def usual_margin(self, level: float) -> float:
        """Half the interval for a new measurement at a typical run, on the model's scale."""
        return float(
            np.median(self.fit.noise.margin(self.fit.members(self.training.points).var(axis=1, ddof=1), level))
        )

    def separates(self) -> bool:
        """Whether the fit is all but certain of every pass and every fail."""
        if not self.training.binomial:
            return False
        misses = np.abs(self.training.y - self.fit.mean(self.training.points))
        return bool(misses.max() < 0.5 and np.median(misses) < 0.1)

    def _summary(self, points: np.ndarray, level: float) -> np.ndarray:
        members, mean = self.fit.members(points), self.fit.mean(points)
        members.sort(axis=1)
        variance = members.var(axis=1, ddof=1)
        members = self.in_units(members)
        sd = members.std(axis=1, ddof=1) if self.log else np.sqrt(variance)
        rows = [self.in_units(mean), sd, _quantile(members, (1 - level) / 2), _quantile(members, (1 + level) / 2)]
        if not self.training.binomial:
            half = self.fit.noise.margin(variance, level)
            rows += [self.in_units(mean - half), self.in_units(mean + half)]
        return np.array(rows)


def _by_rows(compute: Callable[[np.ndarray], np.ndarray], points: np.ndarray) -> np.ndarray:
    """Memory stays flat and the cost linear, however many points there are."""
    parts = batches(len(points), ROWS_AT_ONCE) or [slice(0)]
    return np.concatenate(spread(lambda rows: compute(points[rows]), parts), axis=-1)


def _quantile(ordered: np.ndarray, share: float) -> np.ndarray:
    place = share * (ordered.shape[1] - 1)
    below = min(int(place), ordered.shape[1] - 2)
    return ordered[:, below] + (place - below) * (ordered[:, below + 1] - ordered[:, below])
