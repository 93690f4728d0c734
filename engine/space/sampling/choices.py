"""Sampling where ingredients come and go. Each choice of them is equally likely, and its amounts are uniform.

A choice is a partial point: 0 for what is absent, the level of each factor that decides on a dose, and NaN for all
that is left to draw. Choices can be too many to give each a sampler. But any tilt gives uniform points, so the
sampler made for one choice is tried on all, and the next is made for one of those that it did not suit.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import bdtr

from ..geometry.polytope import TOLERANCE, Polytope
from ..geometry.presence import Presence
from ..geometry.solver import UndecidedError, solve
from .piece import MOST_CELLS, Piece
from .tilted import TiltedSampler

_MOST_GUIDES = 40  # choices looked at one by one in a draw
_LEAST_YIELD = 0.03  # of a sampler's proposals; below it, the sampler gives way to the next
_LEAST_BATCH = 1000


@dataclass(frozen=True, eq=False)
class _Guide:
    """A choice that is known to have recipes."""

    piece: Piece
    sampler: TiltedSampler


class Choices:
    def __init__(self, hull: Polytope, witness: np.ndarray) -> None:
        self._space, self._witness = hull, witness
        self._full = hull.with_all_present()
        self._guides: dict[int, _Guide | None] = {}

    @cached_property
    def table(self) -> np.ndarray:
        """The choices that leave each limit within reach, or a fair sample of very many. The first is the witness's."""
        space, presence = self._space, self._space.presence
        rng, most = np.random.default_rng(0), MOST_CELLS // space.width
        points, weights = np.full((1, space.width), np.nan), np.ones(1)  # how many choices each row stands for
        for j in [*presence.deciders, *rng.permutation(presence.switched).tolist()]:
            options = self._options(j)
            points, weights = np.repeat(points, len(options), axis=0), np.repeat(weights, len(options))
            points[:, j] = np.resize(options, len(points))
            odds = 1.0 * (~space.banned(points) & ~self._idle(points, j) & self._within_reach(points))
            if odds.sum() > most:
                odds *= weights * self._completions(points)
                odds = np.minimum(odds * most / odds.sum(), 1)
            kept = rng.random(len(points)) < odds
            points, weights = points[kept], weights[kept] / odds[kept]
        known, table = self._choice_of(self._witness[None]), self._choice_of(points)
        return np.vstack([known, table[~((table == known) | np.isnan(table) & np.isnan(known)).all(axis=1)]])

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        wanted = rng.integers(len(self.table), size=count)
        points = np.full((count, self._space.width), np.nan)
        guides: dict[int, _Guide] = {}
        seen = np.zeros(len(self.table), dtype=bool)
        for _ in range(_MOST_GUIDES):
            if not len(waiting := np.flatnonzero(np.isnan(points[:, 0]) & ~seen[wanted])):
                break
            seen[choice := int(wanted[waiting[0]])] = True
            if guide := self._guide(choice):
                guides[choice] = guide
                self._fill(points, wanted, waiting, guide.sampler, rng)
        if not guides and (first := self._guide(0)):
            guides[0] = first

        def lost() -> np.ndarray:
            return np.flatnonzero(np.isnan(points[:, 0]) & ~np.isin(wanted, list(guides)))

        # What is left has no recipes, or too few to find. Its places go to the choices that have some.
        proven = np.union1d(wanted[~np.isnan(points[:, 0])], list(guides))
        wanted[lost()] = rng.choice(proven, len(lost()))
        for guide in guides.values():
            self._fill(points, wanted, lost(), guide.sampler, rng)
        wanted[lost()] = rng.choice(list(guides), len(lost()))
        for choice, guide in guides.items():
            if len(rows := np.flatnonzero(np.isnan(points[:, 0]) & (wanted == choice))):
                points[rows] = guide.piece.draw(len(rows), rng)
        return np.where(np.isnan(points), self._witness, points)

    def _options(self, j: int) -> np.ndarray:
        """While choices are listed, an amount that is present stands at its highest."""
        space = self._space
        if j in space.presence.deciders:
            return space.levels[j]
        return np.unique([space.high[j], *([0.0] if space.low[j] <= TOLERANCE * space.size[j] else [])])

    def _idle(self, points: np.ndarray, j: int) -> np.ndarray:
        """Marks a dose that is left out although that is no choice of its own, and its levels are chosen."""
        space, idle = self._space, np.zeros(len(points), dtype=bool)
        for condition in space.presence.conditions:
            if condition.dose == j and not space.presence.optional[j] and space.high[j] > 0:
                idle |= condition.holds(points) & (points[:, j] == 0)
        return idle

    def _completions(self, points: np.ndarray) -> np.ndarray:
        """In proportion to the ways in which each partial choice can be finished under the caps."""
        ways = np.ones(len(points))
        for columns, most in self._space.presence.caps:
            unset = int(np.isnan(points[0, columns]).sum())
            ways *= bdtr((most - (points[:, columns] > 0).sum(axis=1)).clip(0, unset), unset, 0.5)
        return ways

    def _within_reach(self, points: np.ndarray) -> np.ndarray:
        space, unset, switched = self._space, np.isnan(points), self._space.presence.switched
        low, high = np.where(unset, space.low, points), np.where(unset, space.high, points)
        low[:, switched] = np.where(points[:, switched] > 0, self._full.low[switched], low[:, switched])
        up, down = np.maximum(space.rows, 0).T, np.minimum(space.rows, 0).T
        slack = TOLERANCE * np.abs(space.rows) @ space.size
        return ((low @ up + high @ down <= space.most + slack) & (high @ up + low @ down >= space.least - slack)).all(1)

    def _choice_of(self, points: np.ndarray) -> np.ndarray:
        presence, choices = self._space.presence, np.full(points.shape, np.nan)
        choices[:, presence.deciders] = points[:, presence.deciders]
        choices[presence.optional & (points == 0)] = 0
        presence.follow_levels(choices, np.full(points.shape[1], np.nan))
        return choices

    def _guide(self, choice: int) -> _Guide | None:
        if choice not in self._guides:
            fixed, full = self.table[choice], self._full
            low, high = (np.where(np.isnan(fixed), ends, fixed) for ends in (full.low, full.high))
            space = replace(self._space, presence=Presence.none(len(fixed))).within(low, high)
            try:
                witness = None if space.crossed else solve(space) if choice else self._witness
            except UndecidedError:
                witness = None
            found = None if witness is None else _Guide(Piece(space, witness), TiltedSampler(full, space))
            self._guides[choice] = found
        return self._guides[choice]

    def _fill(
        self, points: np.ndarray, wanted: np.ndarray, rows: np.ndarray, sampler: TiltedSampler, rng: np.random.Generator
    ) -> None:
        """Draw for these rows of `points` while it pays. A row keeps its choice, however many tries it takes."""
        rows = rows[np.isnan(self.table[:, sampler.solved.pivots]).all(axis=1)[wanted[rows]]]
        while len(rows):
            tries = np.resize(rows, max(len(rows), _LEAST_BATCH))
            found, kept = sampler.complete(self.table[wanted[tries]], self._space, rng)
            points[tries[kept]] = found
            rows = rows[np.isnan(points[rows, 0])]
            if len(kept) < _LEAST_YIELD * len(tries):
                return
