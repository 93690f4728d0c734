"""Searching the region: for the best recipe, for the runs that gain most, and for those that fill gaps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..runtime.seeds import stream
from ..runtime.threads import steps
from ..space import Region
from ..space.designs.space_filling import spread_among
from .batch import Batch
from .belief import Belief
from .front import Front
from .spacing import NEAR_COPY, Spacing, room_among

ROUGH_DRAWS = 48  # enough to shortlist a pool
SHORTLIST = 200
NEIGHBOURS = 240  # tried in each pass
BEST_RADII = (0.4, 0.3, 0.2, 0.15, 0.1, 0.06, 0.03, 0.015)
ROUND_RADII = (0.4, 0.3, 0.15, 0.08)
MOST_REFINED = 12  # picks whose surroundings are searched
CLIMBERS = 6


def stacked(*tables: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def best_of(
    belief: Belief, spacing: Spacing, region: Region, pool: pd.DataFrame, front: Front | None = None
) -> pd.DataFrame:
    """One row: the recipe of greatest expected worth, climbed to from the pool. None on the `front` beats it."""

    def leading(recipes: pd.DataFrame, count: int, *draws: int) -> pd.DataFrame:
        merit = belief.expected(recipes, *draws) * spacing.safety(recipes)
        beaten = front.beats(recipes) if front else np.zeros(len(recipes))
        return recipes.iloc[np.lexsort((-merit, beaten, -spacing.room(recipes)))[:count]]

    rng = stream(belief.seed, "best")
    leaders = leading(leading(pool, SHORTLIST, ROUGH_DRAWS), CLIMBERS)
    for radius in steps(BEST_RADII):
        leaders = leading(stacked(leaders, region.neighbours(leaders, NEIGHBOURS // CLIMBERS, radius, rng)), CLIMBERS)
    return leaders[:1].reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Picker:
    """Picks, one by one, the recipes that add most to the expected best of the round."""

    belief: Belief
    rivals: pd.DataFrame  # what a new recipe has to beat: the leading runs, and the pending ones

    def options(
        self, spacing: Spacing, region: Region, pool: pd.DataFrame, kept: pd.DataFrame, count: int
    ) -> pd.DataFrame:
        """Recipes worth picking from: a shortlist of the pool, and what is found around trial picks from it."""
        rough = self._batch(pool, kept, ROUGH_DRAWS).gains()[: len(pool)] * spacing.safety(pool)
        shortlist = pool.iloc[np.lexsort((-rough, -spacing.room(pool)))[: SHORTLIST + 4 * count]]
        options, rng = shortlist, stream(self.belief.seed, "round")
        for radius in steps(ROUND_RADII):
            picks, merit = self._greedy(spacing, options, kept, min(count, MOST_REFINED))
            near = region.neighbours(options.iloc[picks], NEIGHBOURS // len(picks), radius, rng)
            options = stacked(options.iloc[np.argsort(-merit, kind="stable")[: SHORTLIST // 2]], near)
        return stacked(options, shortlist).drop_duplicates(ignore_index=True)

    def pick(self, spacing: Spacing, options: pd.DataFrame, kept: pd.DataFrame, count: int) -> pd.DataFrame:
        return options.iloc[self._greedy(spacing, options, kept, count)[0]]

    def _batch(self, options: pd.DataFrame, kept: pd.DataFrame, *draws: int) -> Batch:
        recipes = stacked(options, self.rivals, kept)
        batch = Batch(self.belief, recipes, *draws)
        for row in range(len(options), len(recipes)):
            batch.take(row)
        return batch

    def _greedy(
        self, spacing: Spacing, options: pd.DataFrame, kept: pd.DataFrame, count: int
    ) -> tuple[list[int], np.ndarray]:
        """The picks, and how near each option came to being picked. Crowded options are the last resort."""
        batch, places, safety = self._batch(options, kept), spacing.places(options), spacing.safety(options)
        room, merit = spacing.avoiding(kept, NEAR_COPY).room(options), np.zeros(len(options))
        picks: list[int] = []
        for _ in steps(range(count)):
            gains = np.where(room == room.max(), batch.gains()[: len(options)] * safety + 1e-300, 0)
            picks.append(int(gains.argmax()))
            merit = np.maximum(merit, gains / gains.max())
            room = np.minimum(room, room_among(places, places[picks[-1:]], NEAR_COPY))
            batch.take(picks[-1])
        return picks, merit


def gap_fillers(spacing: Spacing, pool: pd.DataFrame, made: pd.DataFrame, count: int) -> pd.DataFrame:
    """Recipes far from each other and from those `made`, the most remote first."""
    room = spacing.room(pool)
    clear = pool[room >= np.sort(room)[-count]]
    chosen = spread_among(spacing.region, clear, made[[it.name for it in spacing.region.searched]], count)
    return chosen.iloc[np.argsort(-spacing.distance(chosen, made), kind="stable")]
