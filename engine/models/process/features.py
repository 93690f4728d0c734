"""Recipes as the process sees them: numbers without a unit, which average 0 over the runs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..coding import Axis

BUMPS = np.linspace(-1.2, 1.2, 5)  # where the parts of a factor's own curve peak; its runs lie from -1 to 1
BUMP_WIDTH = 0.5  # or `WIDER` times the gap between a factor's settings: finer bends would fall between the runs
WIDER = 1.4
ALIKE = 0.8  # the correlation between the effects of a replacement and of what it replaces
UNLIKE = (1 - ALIKE**2) ** 0.5


@dataclass(frozen=True, eq=False)
class Features:
    """Arrays of (recipes, columns). `Layout` knows the factor behind each column."""

    place: np.ndarray  # a column for each number, and one for each level of a category
    curves: np.ndarray  # what a factor's own effect is made of: the bumps of a number, the levels of a category
    blocks: np.ndarray  # like `place`, for the blocks

    def rows(self, rows: np.ndarray | slice) -> "Features":
        return Features(self.place[rows], self.curves[rows], self.blocks[rows])

    @property
    def side_by_side(self) -> np.ndarray:
        """All columns, and one of ones."""
        return np.hstack([self.place, self.curves, self.blocks, np.ones((len(self.place), 1))])


@dataclass(frozen=True, eq=False)
class Layout:
    axes: tuple[Axis, ...]
    gaps: np.ndarray  # for each axis, the usual distance between neighbouring settings of the runs; 1 at most
    centres: Features | None = None  # the runs' average, as one row

    @classmethod
    def of(cls, axes: tuple[Axis, ...], points: np.ndarray) -> "Layout":
        gaps = np.array([_gap(axis, coded) for axis, coded in zip(axes, points.T, strict=True)])
        raw = cls(axes, gaps).features(points)
        centres = (it.mean(axis=0, keepdims=True) for it in (raw.place, raw.curves, raw.blocks))
        return cls(axes, gaps, Features(*centres))

    @property
    def textbook(self) -> bool:
        """Whether there are numbers, and each was set at five levels or fewer."""
        gaps = [self.gaps[i] for i in self.factors if not self.axes[i].levels]
        return bool(gaps and min(gaps) >= 0.5)

    @property
    def smooth(self) -> bool:
        """Whether it is a textbook design of numbers alone, which expects a quadratic and no bend."""
        return self.textbook and not any(self.axes[i].levels for i in self.factors)

    @property
    def bump_widths(self) -> np.ndarray:
        return np.maximum(BUMP_WIDTH, WIDER * self.gaps)

    @cached_property
    def factors(self) -> list[int]:
        """The positions of the axes that can have an effect."""
        return [i for i, it in enumerate(self.axes) if not it.block and (it.varies or it.untried or i in self.replaced)]

    @cached_property
    def blocks(self) -> list[int]:
        """Those of the blocks that a forecast holds at a level. The others are errors: see `errors`."""
        return [i for i, axis in enumerate(self.axes) if axis.block and axis.varies and not axis.random]

    @cached_property
    def replaced(self) -> dict[int, int]:
        """For each new ingredient, the position of the one that it replaces."""
        amounts = {it.name: i for i, it in enumerate(self.axes) if not (it.levels or it.log or it.block)}
        pairs = [(amounts.get(new), amounts.get(old)) for it in self.axes if not it.levels for new, old in it.like]
        return {new: old for new, old in pairs if new is not None and old is not None and self.axes[old].varies}

    @cached_property
    def level_tables(self) -> dict[int, np.ndarray]:
        """For each category, (levels, levels): the row at a level's code is its place, a vector of length 1."""
        return {i: _level_table(axis) for i, axis in enumerate(self.axes) if axis.levels}

    @cached_property
    def amount_map(self) -> tuple[np.ndarray, np.ndarray]:
        """A matrix (axes, axes) and a shift (axes,), which take the runs' range of each number to -1 to 1.

        A new ingredient counts toward the one that it replaces. Its own column carries only how it differs from that.
        """
        slopes = np.array([2 / (it.high - it.low) if it.high > it.low else 0.0 for it in self.axes])
        matrix, shift = np.diag(slopes), -slopes * np.array([(it.low + it.high) / 2 for it in self.axes])
        for new, old in self.replaced.items():
            matrix[new, old], matrix[new, new], shift[new] = slopes[old], UNLIKE / self.axes[old].high, 0.0
        return matrix, shift

    @cached_property
    def owners(self) -> Features:
        """For each column, its factor's position in `factors`, or its block's in `blocks`."""

        def repeated(positions: list[int], numeric_width: int) -> np.ndarray:
            widths = [len(self.level_tables[i]) if i in self.level_tables else numeric_width for i in positions]
            return np.repeat(np.arange(len(positions)), widths)

        return Features(repeated(self.factors, 1), repeated(self.factors, len(BUMPS)), repeated(self.blocks, 1))

    def features(self, points: np.ndarray) -> Features:
        matrix, shift = self.amount_map
        amounts, tables, widths = points @ matrix + shift, self.level_tables, self.bump_widths
        place = {i: amounts[:, [i]] for i in self.factors + self.blocks}
        place |= {i: tables[i][points[:, i].astype(int)] for i in place if i in tables}
        curves = [
            place[i] if i in tables else np.exp(-0.5 * ((place[i] - BUMPS) / widths[i]) ** 2) for i in self.factors
        ]
        parts = [place[i] for i in self.factors], curves, [place[i] for i in self.blocks]
        found = Features(*(np.hstack([np.empty((len(points), 0)), *columns]) for columns in parts))
        if (mean := self.centres) is None:
            return found
        return Features(found.place - mean.place, found.curves - mean.curves, found.blocks - mean.blocks)

    def without_factors(self, points: np.ndarray) -> "Layout":
        """That of a model in which only the blocks have an effect."""
        return Layout.of(tuple(it if it.block else replace(it, block=True, random=True) for it in self.axes), points)


def _gap(axis: Axis, coded: np.ndarray) -> float:
    """Two levels count as three: between them a factor may bend as much as any other."""
    if axis.levels or not axis.varies:
        return 0.0
    return 2 / max(len(np.unique(axis.centred(coded).round(1))) - 1, 2)


def _level_table(axis: Axis) -> np.ndarray:
    """Levels are equally far apart, tried or not, but for a replacement, which stands near the level it replaces."""
    codes = axis.codes
    own = np.eye(len(codes) + 1)
    table = own.copy()
    for new, old in axis.like:
        if new in codes and old in codes:
            table[codes[new]] = ALIKE * table[codes[old]] + UNLIKE * own[codes[new]]
    return table
