"""The operating window: the widest ranges within which a batch meets all specs with a chosen chance.

The largest box of a given mean chance has the same chance on each of its faces, or else one face could be traded for
another. So a box grows from a good recipe: a face moves out while its chance is above a common bar, and in while it
is below, and the bar settles where the box's mean is the chance wanted. Factors with levels take turns to change,
since levels of two factors may each be safe and yet fail together.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import floor, log10, prod

import numpy as np
import pandas as pd

from ..runtime.threads import steps
from ..space import Region
from ..space.frames import frame_of, recipe_of
from ..study import Factor, Recipe
from .box import Box, Frame

Chance = Callable[[pd.DataFrame], np.ndarray]

MOVES = 24
SETTLING = 6  # the last moves, in which strides only shorten and no level joins
ON_A_FACE = 40
IN_THE_BOX = 200
IN_THE_END = 2000
FIRST_STRIDE = 0.03  # of a factor's range
EDGE = 2  # no face's chance is below the level to this power, so that a safe middle cannot hide a failing edge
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
        """Where the moves end; or a larger box met on the way, before the loss of a level, if it was sound."""
        frame, home, lowest = self.frame, box.levels, self.level**EDGE
        whole, ranged, outward = frame.whole, np.flatnonzero(frame.ranged), np.array([[-1], [1]])
        turns = [j for j, levels in whole.levels.items() if len(levels) > 1]
        moves, largest = MOVES + max(2 * len(turns) - MOVES // 2, 0), box
        strides, before, bar = np.full((2, len(ranged)), FIRST_STRIDE), np.zeros((2, len(ranged))), self.level
        for move in steps(range(moves)):
            ends, settling = np.array([box.low, box.high]), move >= moves - SETTLING
            faces = [(j, float(side[j])) for side in frame.unscaled(ends) for j in ranged.tolist()]
            turn = turns[move % len(turns)] if turns and move > 1 else None
            options = [] if turn is None else [(turn, value) for value in whole.levels[turn]]
            mean, found = self._chances(box, faces + options)
            on_faces, on_levels = found[: len(faces)].reshape(strides.shape), found[len(faces) :]
            if mean >= self.level and not (on_faces < lowest).any():
                largest = max(box, largest, key=self._size)
            bar = float(np.clip(bar + 1.5 * np.nan_to_num(self.level + 0.003 - mean), lowest, self.level))
            way = np.where(on_faces >= bar, 1, -1)
            strides = np.minimum(strides * np.where(way == -before, 0.5, 0.85 if settling else 1.3), 0.12)
            shifts = np.maximum(way * strides * (whole.high - whole.low)[ranged], -0.3 * (box.high - box.low)[ranged])
            ends[:, ranged] += outward * shifts
            low, high = np.clip(ends, whole.low, whole.high)
            box, before = frame.lawful(replace(box, low=low, high=high)) or box, way
            if turn is not None:
                joins = (on_levels >= (bar + self.level) / 2) & (not settling)
                stays = np.isin(whole.levels[turn], box.levels[turn]) & (on_levels >= (bar + lowest) / 2)
                box = self._with_levels(box, turn, home[turn][0], joins | stays)
        return max(box, largest, key=self._size)

    def _size(self, box: Box) -> float:
        widths = (box.high - box.low) / np.where(self.frame.ranged, self.frame.whole.high - self.frame.whole.low, 1)
        possible = self.frame.possible(self.frame.spread(box, self.uniforms[: 2 * IN_THE_BOX])).mean()
        return float(possible * widths[self.frame.ranged].prod()) * prod(map(len, box.levels.values()))

    def _chances(self, box: Box, faces: list[tuple[int, float]]) -> tuple[float, np.ndarray]:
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
        points = np.vstack(groups)
        chances = self.chance(frame_of(self.frame.region.factors, points)) if len(points) else np.empty(0)
        parts = np.split(chances, np.cumsum([len(it) for it in groups])[:-1])
        means = np.array([it.mean() if len(it) else np.nan for it in parts])
        return float(means[0]), means[1:]

    def _with_levels(self, box: Box, j: int, home: float, good: np.ndarray) -> Box:
        """The starting recipe's level, and the good ones that the limits allow. Numbers stay in one unbroken row."""
        every, numeric = self.frame.whole.levels[j], self.frame.region.searched[j].numeric
        box, start = replace(box, levels=box.levels | {j: (home,)}), every.index(home)
        for side in (range(start + 1, len(every)), range(start - 1, -1, -1)):
            for i in side:
                wider = replace(box, levels=box.levels | {j: tuple(sorted({*box.levels[j], every[i]}))})
                if good[i] and self._allowed(wider) and (lawful := self.frame.lawful(wider)):
                    box = lawful
                elif numeric:
                    break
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
