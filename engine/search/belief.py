"""What the planner believes about any recipe: for each response a blended mean, and the process's uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ..models.gp import Posterior, Process, normal_scores
from ..models.model import Model
from ..runtime.seeds import stream
from ..study import Response
from .desirability import usual_range
from .scoring import Prediction
from .worth import Aim, aims_of, worth

DRAWS = 192
OWN_SHARE = 0.3  # of the mean, for a study whose own model is a polynomial
TRUSTED = 3.0  # SDs of a new measurement; a polynomial that strays further from the process loses its share
SUREST = 0.01  # no chance from the study's own model is nearer to 0 or 1


@dataclass(frozen=True, eq=False)
class Blend:
    """One response."""

    model: Model  # the study's own
    process: Process
    share: float  # of the study's own model in the mean

    @property
    def _measured_polynomial(self) -> bool:
        return self.share == OWN_SHARE and not self.process.binomial

    def posterior(self, recipes: pd.DataFrame) -> Posterior:
        points = self.model.encode(recipes)
        posterior = self.process.posterior(points)
        if not self.share:
            return posterior
        own = self.model.fit.mean(points)
        if self.process.binomial:  # the logit whose average chance, under this variance, is the model's
            own = logit(np.clip(own, SUREST, 1 - SUREST)) * np.sqrt(1 + np.pi / 8 * posterior.variance)
        gap = own - posterior.mean
        if self._measured_polynomial:
            gap /= 1 + (gap**2 / (TRUSTED**2 * (posterior.variance + self.process.noise.variance))) ** 2
        return replace(posterior, mean=posterior.mean + self.share * gap)

    def in_units(self, values: np.ndarray) -> np.ndarray:
        return expit(values) if self.process.binomial else self.model.in_units(values)

    def widened(self, prediction: Prediction, recipes: pd.DataFrame, level: float) -> Prediction:
        """The prediction, with its interval for a new measurement stretched to hold the process's as well."""
        if not self._measured_polynomial:
            return prediction
        posterior = self.process.posterior(self.model.encode(recipes))
        half = self.process.noise.margin(posterior.variance, level)
        return {
            **prediction,
            "pi_lwr": np.minimum(prediction["pi_lwr"], self.in_units(posterior.mean - half)),
            "pi_upr": np.maximum(prediction["pi_upr"], self.in_units(posterior.mean + half)),
        }

    def usual(self, recipes: pd.DataFrame, predicted: np.ndarray) -> tuple[float, float]:
        """The usual range of the model's predictions, widened to that of the plausible true values.

        A response that is mostly noise has predictions in a narrow range, and anchors on that alone would let its
        uncertainty outweigh every real effect.
        """
        posterior = self.posterior(recipes)
        plausible = self.in_units(posterior.mean[:, None] + np.sqrt(posterior.variance)[:, None] * normal_scores(15))
        ends = [*usual_range(predicted), *usual_range(plausible)]
        return min(ends), max(ends)


@dataclass(frozen=True, eq=False)
class Belief:
    blends: tuple[Blend, ...]
    aims: tuple[Aim, ...]
    seed: int

    @classmethod
    def of(
        cls,
        blends: Mapping[str, Blend],
        responses: Sequence[Response],
        pool: pd.DataFrame,
        predicted: Mapping[str, np.ndarray],
        seed: int,
    ) -> "Belief":
        """`predicted` is the study's own model over its pool, where the score's default anchors come from."""
        usual = {name: blend.usual(pool, predicted[name]) for name, blend in blends.items()}
        return cls(tuple(blends[it.name] for it in responses), aims_of(responses, usual), seed)

    def posteriors(self, recipes: pd.DataFrame) -> list[Posterior]:
        return [blend.posterior(recipes) for blend in self.blends]

    def scores(self, number: int, count: int = DRAWS) -> np.ndarray:
        """(responses, draws): the `number`th set of normal draws. All recipes share them, so they compare fairly."""
        return stream(self.seed, "draws", number).permuted(np.tile(normal_scores(count), (len(self.aims), 1)), axis=1)

    def worth(self, values: Sequence[np.ndarray]) -> np.ndarray:
        """Of values on the models' scales."""
        return worth(self.aims, [blend.in_units(it) for blend, it in zip(self.blends, values, strict=True)])

    def draws(self, recipes: pd.DataFrame, count: int = DRAWS) -> list[np.ndarray]:
        """For each response, (recipes, draws) of plausible true values on the model's scale."""
        pairs = zip(self.posteriors(recipes), self.scores(0, count), strict=True)
        return [it.mean[:, None] + np.sqrt(it.variance)[:, None] * scores for it, scores in pairs]

    def expected(self, recipes: pd.DataFrame, count: int = DRAWS) -> np.ndarray:
        return self.worth(self.draws(recipes, count)).mean(axis=1)

    def unmet(self, recipe: pd.DataFrame) -> list[str]:
        """The responses that the blend and the study's own model both expect one recipe to fail on."""

        def means(blend: Blend) -> np.ndarray:
            return np.append(blend.in_units(blend.posterior(recipe).mean), blend.model.mean(blend.model.encode(recipe)))

        return [
            aim.response.name for aim, it in zip(self.aims, self.blends, strict=True) if not aim.met(means(it)).any()
        ]
