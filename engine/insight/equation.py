"""A linear ensemble as a polynomial in the factors as the user measures them."""

from collections import defaultdict
from itertools import product
from math import comb, prod

import numpy as np

from ..models.coding import Axis
from ..models.expansion import Expansion
from ..models.linear import LinearEnsemble

INTERCEPT = "(Intercept)"
_POWERS = {1: "", 2: "²", 3: "³", 4: "⁴", 5: "⁵"}

Polynomial = list[tuple[str, float]]  # in one factor: each piece's name, empty for the constant, and its weight


def equation(fit: LinearEnsemble) -> list[tuple[str, float, float]]:
    """Each term with its mean coefficient and the share of members in which it is not 0. Centring is multiplied out."""
    columns, expansion = fit.columns, fit.columns.expansion
    mean = fit.coefficients.mean(axis=0) if fit.point is None else fit.point
    rows = np.vstack([fit.coefficients, mean])
    slopes = rows[:, :-1] / columns.spread
    parts = [[("", 1.0)]] + [
        _polynomial(expansion.axes[i], p, k, expansion.centred) for i, p, k in part_rows(expansion)
    ]
    position = {int(column): i for i, column in enumerate(columns.kept)}
    order = {name: place for place, part in enumerate(parts) for name, _ in part}
    terms: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(rows)))
    terms[INTERCEPT] = rows[:, -1] - slopes @ columns.centre
    for column, recipe in enumerate(expansion.recipe):
        slope = slopes[:, position[column]] if column in position else 0.0
        for pieces in product(*(parts[row] for row in recipe)):
            name = " × ".join(sorted((name for name, _ in pieces if name), key=order.__getitem__)) or INTERCEPT
            terms[name] += prod(weight for _, weight in pieces) * slope
    return [(name, float(values[-1]), float(np.mean(values[:-1] != 0))) for name, values in terms.items()]


def part_rows(expansion: Expansion) -> list[tuple[int, int, int]]:
    """The factor, the power and the level of each row that the expansion's columns are products of, after the ones."""
    rows = []
    for i, power in expansion.parts:
        count = len(expansion.axes[i].levels)
        levels = range(0 if expansion.centred and count > 2 else 1, count) if count else [0]
        rows += [(i, power, level) for level in levels]
    return rows


def _polynomial(axis: Axis, power: int, level: int, centred: bool) -> Polynomial:
    if axis.levels:
        return [(f"{axis.name}[{axis.levels[level]}]", 1.0), *[("", -1 / len(axis.levels))] * centred]
    name = f"ln({axis.name})" if axis.log else axis.name
    if not centred:
        return [(name + _POWERS[power], 1.0)]
    slope = 2 / (axis.high - axis.low) if axis.varies else 0.0
    start = -slope * (axis.low + axis.high) / 2
    return [
        (name + _POWERS[k] if k else "", comb(power, k) * slope**k * start ** (power - k)) for k in range(power + 1)
    ]
