"""Choosing points that lie far apart and are balanced over levels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..extrapolation import squared_distances

_PASSES = 4


class Balance(NamedTuple):
    """A label of the points whose values are to be used equally often, or in the given shares."""

    codes: np.ndarray  # from 0, or -1 for none
    weight: float  # how much it matters
    shares: tuple[float, ...] = ()


def spread_out(points: np.ndarray, balances: Sequence[Balance], fixed: int, count: int) -> np.ndarray:
    """The places, among points[fixed:], of `count` different points to go with the first `fixed`.

    Among the points that balance best, the least crowded is taken: the one with the least sum of inverse eighth
    powers of distance. Every pick is then reconsidered in turn, a few times.
    """
    chooser = _Chooser(points, balances, fixed, count)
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
    def __init__(self, points: np.ndarray, balances: Sequence[Balance], fixed: int, count: int) -> None:
        self.points = points
        self.labels, self.weights = [it.codes for it in balances], [it.weight for it in balances]
        self.softening = 1e-3 * points[fixed:].var(axis=0).sum() + 1e-12
        self.crowding = np.zeros(len(points))
        self.used = np.zeros(len(points), dtype=int)  # by the point itself, or by a fixed one just like it
        self.taken = np.arange(len(points)) < fixed
        self.counts = [np.zeros(max(it.codes.max() + 1, len(it.shares)) + 1) for it in balances]  # the last is for -1
        self.quotas = [_quota(it, fixed, count) for it in balances]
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
            excess += (weight * np.append(np.maximum(counts + 1 - quota, 0)[:-1], 0))[column]
        best = np.flatnonzero(excess == excess.min())
        place = int(best[self.crowding[best].argmin()])
        self.enter(place, 1)
        return place


def _quota(balance: Balance, fixed: int, count: int) -> np.ndarray | int:
    total = count + int((balance.codes[:fixed] >= 0).sum())
    if balance.shares:
        return np.ceil(total * np.array([*balance.shares, 0]))
    return total // max(len(np.setdiff1d(balance.codes[fixed:], [-1])), 1)
