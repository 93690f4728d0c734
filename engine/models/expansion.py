"""The deterministic expansion of the factors into model terms and columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import combinations, product
from operator import mul

import numpy as np

from ..errors import InputError
from ..study import ModelSettings
from .coding import Axis

MOST_COLUMNS = 20_000
MOST_CELLS = 10_000_000  # runs times columns; also members times columns

Term = tuple[tuple[int, int], ...]  # (factor's position, power) pairs
_POWERS = {1: "", 2: "²", 3: "³", 4: "⁴", 5: "⁵"}


@dataclass(frozen=True, eq=False)
class Expansion:
    axes: tuple[Axis, ...]
    centred: bool
    terms: tuple[Term, ...]
    parts: tuple[tuple[int, int], ...]  # the (factor, power) pairs that columns are products of
    recipe: np.ndarray  # (columns, order): the rows of the parts to multiply, padded with a row of ones
    term_of: np.ndarray  # (columns,)

    @property
    def term_names(self) -> list[str]:
        return [" × ".join(self.axes[i].name + _POWERS[power] for i, power in term) for term in self.terms]

    def columns(self, points: np.ndarray, wanted: np.ndarray | slice = slice(None)) -> np.ndarray:
        """(columns, rows), without the intercept."""
        rows = np.vstack([np.ones(len(points)), *(self._part(i, power, points[:, i]) for i, power in self.parts)])
        recipe = self.recipe[wanted]
        columns = rows[recipe[:, 0]]
        for others in recipe.T[1:]:
            columns *= rows[others]
        return columns

    def _part(self, i: int, power: int, coded: np.ndarray) -> np.ndarray:
        axis = self.axes[i]
        if not axis.levels:
            return reduce(mul, [axis.centred(coded) if self.centred else coded] * power)
        indicators = axis.indicators(coded)[len(axis.levels) - _width(axis, self.centred) :]
        return indicators - 1 / len(axis.levels) if self.centred else indicators


def count_columns(axes: Sequence[Axis], settings: ModelSettings) -> int:
    """With the intercept, and without listing the terms."""
    centred = settings.coding == "centered"
    widths = [_width(axis, centred) for axis in axes if not axis.block]
    numeric = sum(not axis.levels and not axis.block for axis in axes)
    count = 1 + sum(_width(axis, centred) for axis in axes if axis.block) + _products(widths, settings.factorial_order)
    if numeric:
        widths.remove(1)
        count += numeric * (settings.polynomial_order - 1 + _products(widths, _cubic_partners(settings)))
    return count


def check_size(axes: Sequence[Axis], settings: ModelSettings, runs: int) -> None:
    columns = count_columns(axes, settings)
    remedy = "Lower model.factorial_order or model.polynomial_order (try 2), or drop the partial cubics."
    if columns > MOST_COLUMNS:
        raise InputError(f"This model would have {columns:,} columns; the limit is {MOST_COLUMNS:,}. {remedy}")
    for count, what in [(runs, "runs"), (settings.members, "members")]:
        if count * columns > MOST_CELLS:
            raise InputError(
                f"{count:,} {what} times {columns:,} columns is over the limit of {MOST_CELLS:,}. {remedy}"
            )


@lru_cache(maxsize=32)
def expand(axes: tuple[Axis, ...], settings: ModelSettings) -> Expansion:
    centred = settings.coding == "centered"
    terms = tuple(term for term in _terms(axes, settings) if all(_width(axes[i], centred) for i, _ in term))
    parts = tuple(sorted({part for term in terms for part in term}))
    rows, start = {}, 1
    for part in parts:
        rows[part] = range(start, start + _width(axes[part[0]], centred))
        start = rows[part].stop
    columns = [(t, picks) for t, term in enumerate(terms) for picks in product(*(rows[part] for part in term))]
    order = max(map(len, terms), default=1)
    recipe = np.array([picks + (0,) * (order - len(picks)) for _, picks in columns], dtype=int).reshape(-1, order)
    return Expansion(axes, centred, terms, parts, recipe, np.array([t for t, _ in columns], dtype=int))


def _terms(axes: Sequence[Axis], settings: ModelSettings) -> Iterator[Term]:
    """Simplest first, so that of two aliased terms the simpler one is used."""
    varied = [i for i, axis in enumerate(axes) if not axis.block]
    numeric = [i for i in varied if not axes[i].levels]
    yield from (((i, 1),) for i in range(len(axes)))
    for degree in range(2, 6):
        if degree <= settings.factorial_order:
            yield from (tuple((i, 1) for i in group) for group in combinations(varied, degree))
        if degree <= settings.polynomial_order:
            yield from (((i, degree),) for i in numeric)
        if 1 <= degree - 2 <= _cubic_partners(settings):
            for i in numeric:
                groups = combinations([j for j in varied if j != i], degree - 2)
                yield from (((i, 2), *((j, 1) for j in group)) for group in groups)


def _cubic_partners(settings: ModelSettings) -> int:
    return 0 if settings.polynomial_order == 1 else {"none": 0, "two_way": 1, "three_way": 2}[settings.partial_cubic]


def _width(axis: Axis, centred: bool) -> int:
    if not axis.levels:
        return 1
    return len(axis.levels) if centred and len(axis.levels) > 2 else len(axis.levels) - 1


def _products(widths: Sequence[int], order: int) -> int:
    """Columns in all products of one to `order` different factors."""
    counts = [1] + [0] * order
    for width in widths:
        for size in range(order, 0, -1):
            counts[size] += width * counts[size - 1]
    return sum(counts[1:])
