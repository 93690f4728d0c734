"""Choosing points that lie far apart and are balanced over levels."""

import numpy as np

from ..extrapolation import squared_distances

_PASSES = 4


def spread_out(points: np.ndarray, labels: np.ndarray, weights: np.ndarray, fixed: int, count: int) -> np.ndarray:
    """The places, among points[fixed:], of `count` different points to go with the first `fixed`.

    Each column of `labels` holds codes from 0 (or -1 for none), to be used equally often; `weights` say how much
    each column matters. Among the points that balance best, the least crowded is taken: the one with the least sum
    of inverse eighth powers of distance. Every pick is then reconsidered in turn, a few times.
    """
    chooser = _Chooser(points, labels, weights, fixed, count)
    picks = [chooser.take() for _ in range(count)]
    for _ in range(_PASSES):
        before = list(picks)
        for i, pick in enumerate(before):
            chooser.enter(pick, -1)
            picks[i] = chooser.take()
        if picks == before:
            break
    return np.array(picks, dtype=int) - fixed


class _Chooser:
    def __init__(self, points: np.ndarray, labels: np.ndarray, weights: np.ndarray, fixed: int, count: int) -> None:
        self.points, self.labels, self.weights = points, labels.T, weights
        self.softening = 1e-3 * points[fixed:].var(axis=0).sum() + 1e-12
        self.crowding = np.zeros(len(points))
        self.used = np.zeros(len(points), dtype=int)  # by the point itself, or by a fixed one just like it
        self.taken = np.arange(len(points)) < fixed
        self.counts = [np.zeros(column.max() + 2) for column in self.labels]  # the last counts the code -1
        self.quotas = [
            (count + (column[:fixed] >= 0).sum()) // len(np.unique(column[fixed:])) for column in self.labels
        ]
        for place in range(fixed):
            self.enter(place, 1)

    def enter(self, place: int, sign: int) -> None:
        squares = squared_distances(self.points[place : place + 1], self.points)[0]
        closeness = (self.softening / (squares + self.softening)) ** 2
        self.crowding += sign * closeness**2
        self.used += sign * (squares < 1e-12)
        self.taken[place] = sign > 0
        for counts, column in zip(self.counts, self.labels, strict=True):
            counts[column[place]] += sign

    def take(self) -> int:
        excess = np.where(self.taken, np.inf, 1e9 * self.used)
        for counts, quota, column, weight in zip(self.counts, self.quotas, self.labels, self.weights, strict=True):
            excess += (weight * np.maximum(counts + 1 - quota, 0))[column]
        best = np.flatnonzero(excess == excess.min())
        place = int(best[self.crowding[best].argmin()])
        self.enter(place, 1)
        return place
