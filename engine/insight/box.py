"""Ranges of the factors, and recipes spread evenly over them."""

from dataclasses import dataclass, replace

import numpy as np

from ..space import Region
from .sweeps import Sweeps


@dataclass(frozen=True, eq=False)
class Box:
    """Arrays have an entry for each searched factor; on a log scale, `low` and `high` are logarithms."""

    low: np.ndarray
    high: np.ndarray
    levels: dict[int, tuple[float, ...]]  # for the factors that have levels


@dataclass(frozen=True, eq=False)
class Frame:
    """What all boxes about one recipe share. An ingredient that the recipe leaves out stays out."""

    region: Region
    whole: Box
    log: np.ndarray
    balances: list[int]  # the factors that make up the totals, and so follow from the others
    solved: np.ndarray  # (factors + 1, factors): a point with a 1 appended gives the point with its balances

    @classmethod
    def about(cls, region: Region, point: np.ndarray) -> "Frame":
        """A total is made up by the factor that has most room to move either way."""
        sweeps, factors = Sweeps.of(region), region.searched
        log = np.array([it.scale == "log" and not it.levels for it in factors])
        absent = sweeps.absent & (point == 0)
        low, high = np.where(absent, 0, sweeps.low), np.where(absent, 0, sweeps.high)
        levels = {
            j: (0.0,) if absent[j] else tuple(map(float, it.levels if it.numeric else range(len(it.levels))))
            for j, it in enumerate(factors)
            if it.levels
        }
        room = np.minimum(point - low, high - point).clip(0) + (high - low) / 4
        room[list(levels)] = 0
        balances, solved = [], np.eye(len(factors) + 1)
        for weights, total in sweeps.totals:
            row = solved @ np.append(weights, -total)
            reach = np.where(np.abs(row[:-1]) > 1e-12 * np.abs(weights).max(), np.abs(row[:-1]) * room, 0)
            if reach.any():
                balances.append(j := int(reach.argmax()))
                solved = solved - np.outer(row / row[j], solved[j])
        frame = cls(region, Box(low, high, levels), log, balances, solved[:, :-1])
        return replace(frame, whole=Box(frame.scaled(low), frame.scaled(high), levels))

    @property
    def ranged(self) -> np.ndarray:
        """Which factors get a range of their own."""
        own = [j not in self.whole.levels and j not in self.balances for j in range(len(self.log))]
        return np.array(own) & (self.whole.high > self.whole.low)

    def scaled(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.log, np.log(np.where(self.log, values, 1)), values)

    def unscaled(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.log, np.exp(np.where(self.log, values, 0)), values)

    def spread(self, box: Box, uniforms: np.ndarray) -> np.ndarray:
        """A point for each row of numbers from 0 to 1. Some may lie outside the region."""
        points = self.unscaled(box.low + uniforms * (box.high - box.low))
        for j, levels in box.levels.items():
            points[:, j] = np.array(levels)[(uniforms[:, j] * len(levels)).astype(int)]
        return self.balanced(points)

    def balanced(self, points: np.ndarray) -> np.ndarray:
        points[:, self.balances] = points @ self.solved[:-1, self.balances] + self.solved[-1, self.balances]
        return points

    def possible(self, points: np.ndarray) -> np.ndarray:
        low, high = (self.unscaled(end)[self.balances] for end in (self.whole.low, self.whole.high))
        slack, balances = 1e-11 * np.maximum(np.abs(low), np.abs(high)), points[:, self.balances]
        return self.region.smooth.contains(points) & ((balances >= low - slack) & (balances <= high + slack)).all(
            axis=1
        )

    def ends(self, box: Box) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most of each factor, in the user's units."""
        low, high = self.unscaled(box.low), self.unscaled(box.high)
        for j, levels in box.levels.items():
            low[j], high[j] = min(levels), max(levels)
        parts = np.array([low[:, None] * self.solved[:-1], high[:, None] * self.solved[:-1]])
        least, most = (ends.sum(axis=0) + self.solved[-1] for ends in (parts.min(axis=0), parts.max(axis=0)))
        low[self.balances] = np.maximum(least, self.unscaled(self.whole.low))[self.balances]
        high[self.balances] = np.minimum(most, self.unscaled(self.whole.high))[self.balances]
        return low, high

    def lawful(self, box: Box) -> Box | None:
        """Drawn in until even its worst corner keeps every sum and ratio; None if its levels alone break one."""
        space, ranged = self.region.smooth, self.ranged
        sides = [(sign * row, sign * end) for row, least, most in zip(space.rows, space.least, space.most, strict=True)
                 for sign, end in ((1, most), (-1, least)) if least < most and np.isfinite(end)]  # fmt: skip
        if not sides:
            return box
        low, high = self.ends(box)
        for row, most in sides:
            weights, room = self.solved[:-1] @ row, most - self.solved[-1] @ row
            excess = np.maximum(weights * low, weights * high).sum() - room
            give = np.abs(weights) @ (widths := ranged * (high - low))
            dust = 1e-12 * (np.abs(weights) @ np.maximum(np.abs(low), np.abs(high)))
            if excess > give + dust:
                return None
            if excess > dust:
                pull = min(excess / give, 1) * widths
                low, high = low + (weights < 0) * pull, high - (weights > 0) * pull
        return replace(
            box, low=np.where(ranged, self.scaled(low), box.low), high=np.where(ranged, self.scaled(high), box.high)
        )
