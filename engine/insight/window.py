"""The operating window: the widest ranges within which a batch meets all specs with a chosen chance.

The largest box of a given mean chance has the same chance on each of its faces, or else one face could be traded for
another. So a box grows from a good recipe: a face moves out while its chance is above a common bar, and in while it
is below, and the bar settles where the box's mean is the chance wanted.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import floor, log10

import numpy as np
import pandas as pd

from ..runtime.threads import steps
from ..space import Region
from ..space.frames import frame_of, recipe_of
from ..study import Factor, Recipe
from .box import Box, Frame

Chance = Callable[[pd.DataFrame], np.ndarray]

MOVES = 22
ON_A_FACE = 40
IN_THE_BOX = 200
IN_THE_END = 2000
FIRST_STRIDE = 0.03  # of a factor's range
SHRINKING = (0, 0.02, 0.05, 0.1, 0.16, 0.24, 0.35, 0.5, 0.7)


@dataclass(frozen=True)
class Range:
    factor: Factor
    low: float | None  # None for a category
    high: float | None
    levels: tuple[float | str, ...] = ()
    balance: bool = False  # it makes up a total, so it follows from the others


@dataclass(frozen=True)
class Window:
    ranges: tuple[Range, ...]
    chance: float  # the mean over batches spread evenly within it
    middle: Recipe  # not on the factors' steps

    def holds(self, recipes: pd.DataFrame) -> np.ndarray:
        inside = np.ones(len(recipes), dtype=bool)
        for it in self.ranges:
            values = recipes[it.factor.name]
            if it.low is None or it.high is None:
                inside &= values.isin(it.levels).to_numpy()
            else:
                dust = 1e-9 * max(abs(it.low), abs(it.high))
                inside &= values.between(it.low - dust, it.high + dust).to_numpy()
        return inside


def widest_window(
    region: Region, chance: Chance, start: pd.DataFrame, level: float, rng: np.random.Generator
) -> Window:
    """`start` is one recipe whose chance is at least `level`. At worst the window is that recipe alone."""
    point = region.points(start)[0]
    frame = Frame.about(region, point)
    alone = Box(frame.scaled(point), frame.scaled(point), {j: (point[j],) for j in frame.whole.levels})
    search = _Search(frame, chance, level, _even(16 * IN_THE_BOX, len(point), rng))
    grown, fresh = search.grown(alone), _even(8 * IN_THE_END, len(point), rng)
    for box in _ever_smaller(frame, grown, alone):
        points = frame.spread(box, fresh)
        points = points[frame.possible(points)][:IN_THE_END]
        if len(points) and (mean := float(chance(frame_of(region.factors, points)).mean())) >= level:
            return Window(_ranges(frame, box), mean, _middle(frame, points, point))
    return Window(_ranges(frame, alone), float(chance(start)[0]), recipe_of(region.factors, point))


@dataclass(frozen=True, eq=False)
class _Search:
    frame: Frame
    chance: Chance
    level: float
    uniforms: np.ndarray  # the same at every move, so that chances change smoothly

    def grown(self, box: Box) -> Box:
        """The bar never drops below the square of the level, so that a safe middle cannot hide a failing edge."""
        whole, ranged, home = self.frame.whole, np.flatnonzero(self.frame.ranged), box.levels
        span, outward = (whole.high - whole.low)[ranged], np.array([[-1], [1]])
        strides, before, bar = np.full((2, len(ranged)), FIRST_STRIDE), np.zeros((2, len(ranged))), self.level
        for move in steps(range(MOVES)):
            ends = np.array([box.low, box.high])
            faces = [(j, float(side[j])) for side in self.frame.unscaled(ends) for j in ranged.tolist()]
            options = [(j, value) for j, values in whole.levels.items() for value in values] * (move % 2)
            mean, *found = self._chances(box, faces + options)
            bar = float(np.clip(bar + 1.5 * np.nan_to_num(self.level + 0.003 - mean), self.level**2, self.level))
            way = np.where(np.reshape(found[: len(faces)], strides.shape) >= bar, 1, -1)
            strides = np.minimum(strides * np.where(way == -before, 0.5, 1.3 if move < MOVES - 6 else 0.85), 0.12)
            shifts = np.maximum(way * strides * span, -0.3 * (box.high - box.low)[ranged])
            ends[:, ranged] += outward * shifts
            low, high = np.clip(ends, whole.low, whole.high)
            box, before = self.frame.lawful(replace(box, low=low, high=high)) or box, way
            if options and move > 2:
                chances = dict(zip(options, found[len(faces) :], strict=True))
                box = self._with_levels(box, home, chances, bar, adding=move < MOVES - 6)
        return box

    def _chances(self, box: Box, faces: list[tuple[int, float]]) -> list[float]:
        """The mean chance in the box, and with each factor held at a value; NaN where nothing can be made."""
        inner = self.frame.spread(box, self.uniforms)
        inside = self.frame.possible(inner)
        groups, tries = [inner[inside][:IN_THE_BOX]], int(min(2 * ON_A_FACE / max(inside.mean(), 1e-9), len(inner)))
        held = np.tile(inner[:tries], (len(faces), 1, 1))
        for points, (j, value) in zip(held, faces, strict=True):
            points[:, j] = value
        flat = self.frame.balanced(held.reshape(-1, inner.shape[1]))
        possible = self.frame.possible(flat).reshape(len(faces), tries)
        groups += [points[kept][:ON_A_FACE] for points, kept in zip(flat.reshape(held.shape), possible, strict=True)]
        if not any(map(len, groups)):
            return [np.nan] * len(groups)
        chances = self.chance(frame_of(self.frame.region.factors, np.vstack(groups)))
        parts = np.split(chances, np.cumsum([len(it) for it in groups])[:-1])
        return [float(it.mean()) if len(it) else np.nan for it in parts]

    def _with_levels(
        self,
        box: Box,
        home: dict[int, tuple[float, ...]],
        chances: dict[tuple[int, float], float],
        bar: float,
        *,
        adding: bool,
    ) -> Box:
        """The starting recipe's level stays. Numeric levels join next to those already in, and leave from the ends."""
        for j, every in self.frame.whole.levels.items():
            numeric = self.frame.region.searched[j].numeric
            for value in sorted(every, key=lambda it: -np.nan_to_num(chances[j, it])):
                now, good = box.levels[j], chances[j, value] >= bar
                levels = tuple(it for it in every if (good if it == value else it in now))
                if value in home[j] or levels == now or (good and not adding):
                    continue
                if numeric and len(levels) <= every.index(levels[-1]) - every.index(levels[0]):
                    continue
                wider = replace(box, levels=box.levels | {j: levels})
                if not good or (self._allowed(wider) and self.frame.lawful(wider) is not None):
                    box = self.frame.lawful(wider) or wider
        return box

    def _allowed(self, box: Box) -> bool:
        """Whether no combination of its levels is forbidden."""
        bans = self.frame.region.smooth.bans
        return not any(all(set(values) & set(box.levels.get(j, ())) for j, values in ban.items()) for ban in bans)


def _even(count: int, width: int, rng: np.random.Generator) -> np.ndarray:
    """Numbers from 0 to 1. Each block of rows is a Latin hypercube, so that the first few are evenly spread too."""
    strata = rng.permuted(np.tile(np.arange(ON_A_FACE), (count // ON_A_FACE, width, 1)), axis=2)
    return (strata.transpose(0, 2, 1).reshape(-1, width) + rng.random((count, width))) / ON_A_FACE


def _ever_smaller(frame: Frame, box: Box, alone: Box) -> Iterator[Box]:
    """On round numbers. A face at the end of its factor's range is drawn in last."""
    for levels in [box.levels] + [alone.levels] * (box.levels != alone.levels):
        for share in SHRINKING:
            pull, both = share / 2 * (box.high - box.low), share > 0.2
            low = box.low + pull * (both | (box.low > frame.whole.low))
            high = box.high - pull * (both | (box.high < frame.whole.high))
            if (rounded := _rounded(frame, Box(low, high, levels))) is not None:
                yield rounded


def _rounded(frame: Frame, box: Box) -> Box | None:
    """Drawn in to each factor's step or, without one, to two digits of its width. None if that breaks a limit."""
    low, high = frame.unscaled(box.low), frame.unscaled(box.high)
    for j in np.flatnonzero(frame.ranged).tolist():
        width = min(high[j] - low[j], low[j] if frame.log[j] else np.inf)
        if tick := frame.region.searched[j].step or (width > 0 and 10.0 ** floor(log10(width / 15))):
            first, last = np.ceil(low[j] / tick - 1e-6), np.floor(high[j] / tick + 1e-6)
            first, last = (first, last) if first <= last else [round((low[j] + high[j]) / 2 / tick)] * 2
            low[j], high[j] = first * tick, last * tick
    return frame.lawful(replace(box, low=frame.scaled(low), high=frame.scaled(high)))


def _middle(frame: Frame, points: np.ndarray, start: np.ndarray) -> Recipe:
    middle = np.where(frame.ranged, frame.unscaled(frame.scaled(points).mean(axis=0)), start)
    return recipe_of(frame.region.factors, frame.balanced(middle[None])[0])


def _ranges(frame: Frame, box: Box) -> tuple[Range, ...]:
    ranges = []
    for j, (factor, low, high) in enumerate(zip(frame.region.searched, *frame.ends(box), strict=True)):
        levels = box.levels.get(j, ())
        if factor.numeric:
            low, high = (float(f"{it:.10g}") + 0.0 for it in (low, high))
            ranges.append(Range(factor, low, high, tuple(map(float, levels)), j in frame.balances))
        else:
            ranges.append(Range(factor, None, None, tuple((factor.levels or ())[int(it)] for it in levels)))
    return tuple(ranges)
