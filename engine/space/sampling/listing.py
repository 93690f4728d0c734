"""Every point of a small finite polytope."""

import numpy as np

from ..geometry import grid
from ..geometry.equalities import Solved
from ..geometry.polytope import TOLERANCE, Polytope


def all_points(space: Polytope, most: int) -> np.ndarray | None:
    """None if there is a continuum, or if more than `most` partial recipes would have to be kept.

    Factors are set one at a time, each only to the values that leave every row within reach.
    """
    solved = Solved.by_finest(space, space.high - space.low)
    if space.smooth[solved.free].any():
        return None
    points = np.where(space.varying, np.nan, space.low)[None]
    for j in reversed(solved.free):
        first, counts = _choices(space, points, j)
        if counts.sum() > most:
            return None
        repeats = counts.astype(int)
        places = np.arange(repeats.sum()) + np.repeat(first - (np.cumsum(repeats) - repeats), repeats)
        points = np.repeat(points, repeats, axis=0)
        points[:, j] = space.levels[j][places.astype(int)] if j in space.levels else places * space.step[j]
        points = points[~space.banned(points)]
        if not len(points):
            return points
    solved.complete(points)
    clean = space.rounded(points)
    unmoved = (np.abs(clean - points) <= 100 * TOLERANCE * space.size).all(axis=1)
    return clean[unmoved & space.contains(clean)]


def _choices(space: Polytope, points: np.ndarray, j: int) -> tuple[np.ndarray, np.ndarray]:
    """For each partial recipe, the first step or level open to factor j, and how many there are."""
    used = space.rows[:, j] != 0
    rows = space.rows[used]
    unset = np.isnan(points[0]) & (np.arange(space.width) != j)
    smallest, largest = (terms[:, unset].sum(axis=1) for terms in space.terms(rows))
    sums, slack = np.nan_to_num(points) @ rows.T, 0.1 * TOLERANCE * np.abs(rows) @ space.size
    ends = [
        (limit - sums) / rows[:, j]
        for limit in (space.least[used] - largest - slack, space.most[used] - smallest + slack)
    ]
    low = np.minimum(*ends).max(axis=1, initial=space.low[j])
    high = np.maximum(*ends).min(axis=1, initial=space.high[j])
    if j in space.levels:
        first, stop = np.searchsorted(space.levels[j], low), np.searchsorted(space.levels[j], high, side="right")
    else:
        first, stop = grid.ceil(low / space.step[j]), grid.floor(high / space.step[j]) + 1
    return first, np.maximum(stop - first, 0)
