"""Where a new recipe may stand: away from those that were made, are pending, failed or were turned down."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..space import Region

# Distances, as shares of the usual distance between two recipes of the region.
SAME = 1e-9
REPEAT = 0.03  # from a measured run
NEAR_COPY = 0.08  # from a pending run, or another row of the round
SURROUNDINGS = 0.2  # of a recipe that failed or was turned down


@dataclass(frozen=True, eq=False)
class Spacing:
    region: Region
    unit: float
    measured: np.ndarray  # places, as are `failed` and `avoided`
    failed: np.ndarray
    avoided: np.ndarray
    radii: np.ndarray  # to keep clear around each of `avoided`

    @classmethod
    def of(cls, region: Region, pool: pd.DataFrame, measured: pd.DataFrame, failed: pd.DataFrame) -> "Spacing":
        """Only failures are avoided so far. The spacing kept clear of one stops halfway to a run that worked."""
        unit = float(np.sqrt(2 * region.coordinates(pool).var(axis=0).sum())) or 1.0
        good, bad = (region.coordinates(it) / unit for it in (measured, failed))
        return cls(region, unit, good, bad, bad, np.clip(_nearest(bad, good) / 2, REPEAT, SURROUNDINGS))

    def places(self, recipes: pd.DataFrame) -> np.ndarray:
        return self.region.coordinates(recipes) / self.unit

    def avoiding(self, recipes: pd.DataFrame, radius: float) -> "Spacing":
        avoided = np.vstack([self.avoided, self.places(recipes)])
        return replace(self, avoided=avoided, radii=np.append(self.radii, np.full(len(recipes), radius)))

    def distance(self, recipes: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
        """From each recipe to the nearest of the others."""
        return _nearest(self.places(recipes), self.places(others))

    def room(self, recipes: pd.DataFrame) -> np.ndarray:
        """1 for a recipe that is clear of everything avoided, falling to 0 for one that is itself avoided."""
        return room_among(self.places(recipes), self.avoided, self.radii)

    def safety(self, recipes: pd.DataFrame) -> np.ndarray:
        """1, or less for a recipe that is nearer to a failure than to any run that worked."""
        if not len(self.failed) or not len(self.measured):
            return np.ones(len(recipes))
        places = self.places(recipes)
        return np.minimum(_nearest(places, self.failed) / (_nearest(places, self.measured) + SAME), 1) ** 2


def room_among(places: np.ndarray, avoided: np.ndarray, radii: np.ndarray | float) -> np.ndarray:
    distances = cdist(places, avoided)
    return np.where(distances > SAME, distances / radii, 0).min(axis=1, initial=1.0)


def _nearest(places: np.ndarray, others: np.ndarray) -> np.ndarray:
    return cdist(places, others).min(axis=1, initial=np.inf)
