"""Limits as arrays. A point is a row with one number for each factor, in the user's units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...study import Factor
from ..limits import Ban, Levels, Limit, Step, Sum
from . import grid
from .grid import TOLERANCE
from .presence import Presence

_CLEARLY = 1e-7  # of a factor's size: more than a solver's tolerance can explain


@dataclass(frozen=True, eq=False)
class Polytope:
    """low <= x <= high and least <= rows @ x <= most, on steps and levels, outside the bans and as `presence` says."""

    low: np.ndarray
    high: np.ndarray
    size: np.ndarray  # the magnitude of each factor
    log: np.ndarray
    step: np.ndarray  # 0 where there is none, and for factors with levels
    levels: dict[int, np.ndarray]  # sorted, by column
    rows: np.ndarray
    least: np.ndarray
    most: np.ndarray
    bans: tuple[dict[int, tuple[float, ...]], ...]
    presence: Presence

    @classmethod
    def of(cls, factors: Sequence[Factor], limits: Sequence[Limit]) -> Self:
        column = {factor.name: j for j, factor in enumerate(factors)}
        step = np.zeros(len(factors))
        levels = {column[it.names[0]]: np.array(it.values) for it in limits if isinstance(it, Levels)}
        for j, width in ((column[it.names[0]], it.step) for it in limits if isinstance(it, Step)):
            if j in levels:
                levels[j] = levels[j][grid.on_step(levels[j], width)]
            else:
                step[j] = width
        low, high, rows, least, most = _sums(column, [it for it in limits if isinstance(it, Sum)])
        banning = [it for it in limits if isinstance(it, Ban)]
        bans = [{column[name]: values for name, values in zip(it.names, it.values, strict=True)} for it in banning]
        size = np.array([max(abs(it.low or 0), abs(it.high or 0)) if it.numeric else 1.0 for it in factors], float)
        log = np.array([factor.scale == "log" for factor in factors])
        presence = Presence.of(column, limits)
        low[presence.switched] = np.maximum(low[presence.switched], 0)
        for j in np.flatnonzero(presence.floor * step).tolist():
            presence.floor[j] = grid.multiples(grid.ceil(presence.floor[j] / step[j]), step[j])
        return cls(low, high, size, log, step, levels, rows, least, most, tuple(bans), presence).within(low, high)

    @property
    def width(self) -> int:
        return len(self.low)

    @property
    def levelled(self) -> np.ndarray:
        return np.array([j in self.levels for j in range(self.width)])

    @property
    def smooth(self) -> np.ndarray:
        """Which factors have neither a step nor levels."""
        return (self.step == 0) & ~self.levelled

    @property
    def varying(self) -> np.ndarray:
        return self.high > self.low

    @property
    def tied(self) -> bool:
        """Whether it is more than a box."""
        return bool(len(self.rows) or self.bans or self.presence.switched)

    @property
    def crossed(self) -> bool:
        """Whether the bounds alone leave nothing."""
        return bool((self.low > self.high).any() or (self.least > self.most).any())

    def within(self, low: np.ndarray, high: np.ndarray) -> Self:
        """With narrower bounds, drawn in to the nearest step or level."""
        low, high = np.maximum(self.low, low), np.minimum(self.high, high)
        for j in np.flatnonzero(floor := self.presence.floor).tolist():
            low[j] = max(low[j], floor[j]) if low[j] > _CLEARLY * floor[j] else low[j]
            high[j] = min(high[j], 0) if high[j] < (1 - _CLEARLY) * floor[j] else high[j]
        for j in np.flatnonzero(self.step).tolist():
            low[j] = grid.multiples(grid.ceil(low[j] / self.step[j]), self.step[j])
            high[j] = grid.multiples(grid.floor(high[j] / self.step[j]), self.step[j])
        levels = {}
        for j, values in self.levels.items():
            slack = TOLERANCE * np.abs(values)
            levels[j] = values[(values + slack >= low[j]) & (values - slack <= high[j])]
            low[j], high[j] = (levels[j][0], levels[j][-1]) if len(levels[j]) else (1, 0)
        touching = self.smooth & (np.abs(high - low) <= TOLERANCE * np.minimum(np.abs(high), np.abs(low)))
        touching &= np.isfinite(high - low)
        low[touching] = high[touching] = np.clip(low, self.low, self.high)[touching]
        return replace(self, low=low, high=high, levels=levels)

    def fixing(self, columns: np.ndarray, point: np.ndarray) -> Self:
        return self.within(np.where(columns, point, -np.inf), np.where(columns, point, np.inf))

    def relaxed(self) -> Self:
        """Without steps, levels, bans and the limits on presence."""
        return replace(self, step=np.zeros(self.width), levels={}, bans=(), presence=Presence.none(self.width))

    def with_all_present(self) -> Self:
        """The bounds that amounts have when they are not left out, without the limits on presence."""
        least = np.maximum(self.presence.floor, self.presence.optional * _CLEARLY * self.size * ~self.smooth)
        low = np.where(np.isin(np.arange(self.width), self.presence.switched), np.minimum(least, self.high), self.low)
        return replace(self, presence=Presence.none(self.width)).within(low, self.high)

    def tightened(self) -> Self:
        """The same points, inside the narrower bounds that each row implies."""
        space = self
        for _ in range(8):
            before = space
            for row, least, most in zip(self.rows, self.least, self.most, strict=True):
                if space.crossed:
                    return space
                space = space.within(*space._implied(row, least, most))
            if np.array_equal(before.low, space.low) and np.array_equal(before.high, space.high):
                break
        return space

    def terms(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each factor can add to each row."""
        ends = [rows * np.where(rows == 0, 0, bound) for bound in (self.low, self.high)]
        return np.minimum(*ends), np.maximum(*ends)

    def contains(self, points: np.ndarray) -> np.ndarray:
        below = TOLERANCE * np.where(self.log, np.abs(self.low), self.size)
        inside = ((points >= self.low - below) & (points <= self.high + TOLERANCE * self.size)).all(axis=1)
        sums, slack = points @ self.rows.T, np.abs(points) @ (TOLERANCE * np.abs(self.rows.T))
        inside &= ((sums + slack >= self.least) & (sums - slack <= self.most)).all(axis=1)
        for j in np.flatnonzero(self.step).tolist():
            inside &= grid.on_step(points[:, j], self.step[j])
        for j, values in self.levels.items():
            inside &= grid.among(points[:, j], values)
        return inside & ~self.banned(points)

    def banned(self, points: np.ndarray) -> np.ndarray:
        hit = self.presence.excludes(points)
        for ban in self.bans:
            hit |= np.all([grid.among(points[:, j], np.array(values)) for j, values in ban.items()], axis=0)
        return hit

    def rounded(self, points: np.ndarray) -> np.ndarray:
        """Each value at the nearest that it can have alone, free of dust. Rows are not looked at."""
        points = np.asfortranarray(np.clip(points, self.low, self.high))
        for j in np.flatnonzero(floor := self.presence.floor).tolist():
            points[:, j] = np.where(points[:, j] < floor[j] / 2, 0, np.maximum(points[:, j], floor[j]))
        for j, values in enumerate(points.T):
            if j in self.levels:
                values[:] = grid.nearest(values, self.levels[j])
            elif self.step[j]:
                values[:] = grid.rounded(values, self.step[j])
            else:
                values[:] = self._dusted(values, j)
        return points

    def log_weight(self, points: np.ndarray) -> np.ndarray:
        """The logarithm of the density that sampling aims at: flat, or 1/x on a log scale."""
        return -np.log(points[:, self.log & ~self.levelled]).sum(axis=1)

    def _dusted(self, values: np.ndarray, j: int) -> np.ndarray:
        if not self.size[j]:
            return values
        dust = 0.1 * TOLERANCE * (np.abs(values) if self.log[j] else self.size[j])
        short = grid.rounded(values, float(f"1e{np.floor(np.log10(self.size[j])) - 7:.0f}"))
        for clean in (short, self.low[j], self.high[j]):
            values = np.where(np.abs(values - clean) <= dust, clean, values)
        return values

    def _implied(self, row: np.ndarray, least: float, most: float) -> tuple[np.ndarray, np.ndarray]:
        used = np.flatnonzero(row)
        others = ~np.eye(len(used), dtype=bool)
        smallest, largest = (np.where(others, ends[used], 0).sum(axis=1) for ends in self.terms(row))
        ends = np.array([least - largest, most - smallest]) / row[used]
        dust = 1e-14 * np.abs(np.nan_to_num([largest, smallest], posinf=0, neginf=0) / row[used])
        low, high = self.low.copy(), self.high.copy()
        for bound in (self.low[used], self.high[used]):  # a difference that misses a bound by dust has met it
            with np.errstate(invalid="ignore"):
                ends = np.where(np.abs(ends - bound) <= dust, bound, ends)
        low[used], high[used] = np.where(row[used] > 0, ends, ends[::-1])
        return low, high


def _sums(column: dict[str, int], sums: Sequence[Sum]) -> tuple[np.ndarray, ...]:
    """Bounds from the sums of one factor, and rows from the others; limits on the same sum share a row."""
    ranges: dict[tuple[float, ...], tuple[float, float]] = {}
    for limit in sums:
        row = np.zeros(len(column))
        row[[column[name] for name in limit.names]] = limit.weights
        lead = row[np.flatnonzero(row)[0]]
        least, most = sorted((limit.low / lead, limit.high / lead))
        before = ranges.get(key := tuple(row / lead), (-np.inf, np.inf))
        least, most = max(least, before[0]), min(most, before[1])
        touching = np.isfinite(most - least) and abs(most - least) <= 0.1 * TOLERANCE * abs(most)
        ranges[key] = (least, least if touching else most)
    low, high = np.array([ranges.pop(tuple(unit), (-np.inf, np.inf)) for unit in np.eye(len(column))]).T
    sides = np.reshape(list(ranges.values()), (-1, 2))
    return low, high, np.reshape(list(ranges), (-1, len(column))), sides[:, 0], sides[:, 1]
