"""Which amounts may be 0 whatever their range says, and when: the limits that break a region into pieces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..limits import Cap, Gap, Limit, OnlyWith
from .grid import TOLERANCE, among


@dataclass(frozen=True)
class Condition:
    """With a floor, the dose is at least that while the levels are chosen; without, it is 0 while they are not."""

    dose: int
    levels: dict[int, tuple[float, ...]]
    floor: float | None

    def holds(self, points: np.ndarray) -> np.ndarray:
        return np.all([among(points[:, j], np.array(values)) for j, values in self.levels.items()], axis=0)


@dataclass(frozen=True, eq=False)
class Presence:
    floor: np.ndarray  # the least amount that is not 0
    optional: np.ndarray  # whether leaving it out is a choice of its own
    conditions: tuple[Condition, ...] = ()
    caps: tuple[tuple[list[int], int], ...] = ()  # columns, and how many of them may be above 0

    @classmethod
    def of(cls, column: Mapping[str, int], limits: Sequence[Limit]) -> Self:
        floor, optional = np.zeros(len(column)), np.zeros(len(column), dtype=bool)
        conditions, caps = [], []
        for limit in limits:
            places = [column[name] for name in limit.names]
            if isinstance(limit, Gap):
                floor[places], optional[places] = limit.floor, True
            elif isinstance(limit, OnlyWith):
                conditions.append(Condition(places[0], dict(zip(places[1:], limit.values, strict=True)), limit.floor))
                floor[places[0]] = max(floor[places[0]], limit.floor or 0)
            elif isinstance(limit, Cap):
                caps.append((places, limit.most))
                optional[places] = True
        return cls(floor, optional, tuple(conditions), tuple(caps))

    @classmethod
    def none(cls, width: int) -> Self:
        return cls(np.zeros(width), np.zeros(width, dtype=bool))

    @property
    def switched(self) -> list[int]:
        """The amounts that are present in some recipes and absent from others."""
        marked = np.flatnonzero(self.optional | (self.floor > 0)).tolist()
        return sorted({*marked, *(condition.dose for condition in self.conditions)})

    @property
    def deciders(self) -> list[int]:
        """The factors whose level decides on a dose."""
        return sorted({j for condition in self.conditions for j in condition.levels})

    def excludes(self, points: np.ndarray) -> np.ndarray:
        """A value that is not set yet, NaN, excludes nothing."""
        hit = np.zeros(len(points), dtype=bool)
        for j in np.flatnonzero(self.floor).tolist():
            hit |= (points[:, j] > 0) & (points[:, j] < self.floor[j] * (1 - TOLERANCE))
        for columns, most in self.caps:
            hit |= (points[:, columns] > 0).sum(axis=1) > most
        for condition in self.conditions:
            doses, holds = points[:, condition.dose], condition.holds(points)
            if condition.floor is None:
                hit |= (doses > 0) & ~holds & ~np.isnan(points[:, list(condition.levels)]).any(axis=1)
            else:
                hit |= holds & (doses < condition.floor * (1 - TOLERANCE))
        return hit

    def follow_levels(self, points: np.ndarray, amounts: np.ndarray) -> None:
        """Empty the doses that the levels rule out, and take those that they call for from `amounts`."""
        for condition in self.conditions:
            doses, holds = points[:, condition.dose], condition.holds(points)
            if condition.floor is None:
                doses[~holds] = 0
            else:
                doses[:] = np.where(holds & (doses == 0), amounts[..., condition.dose], doses)

    def kinds(self, points: np.ndarray) -> np.ndarray:
        """A code that two points share if they have the same choice of ingredients and deciding levels."""
        marks = np.column_stack([points[:, self.optional] > 0, points[:, self.deciders]])
        return np.unique(marks, axis=0, return_inverse=True)[1].ravel()
