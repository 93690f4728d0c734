"""Moving one factor of a recipe. The rest of its mixture makes up the total, in proportion."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from ..study import Mixture, Recipe
from .frames import point_of
from .region import Region


def trace(
    region: Region, recipe: Recipe, name: str, values: Sequence[float | str] | np.ndarray, locked: Collection[str] = ()
) -> pd.DataFrame:
    """The recipe with `name` at each of `values`, unrounded. Rows that cannot keep the total fall short of it."""
    return varied(region, recipe, {name: np.asarray(values)}, locked)


def travel(region: Region, recipe: Recipe, name: str, locked: Collection[str] = ()) -> tuple[float, float]:
    """The least and the greatest value of a numeric factor at which its trace is in the region, steps aside.

    If the trace misses the region altogether, this is the factor's whole reach.
    """
    factor = next(factor for factor in region.factors if factor.name == name)
    if factor.block:
        assert factor.low is not None and factor.high is not None
        return factor.low, factor.high
    values = np.array(factor.levels, dtype=float) if factor.levels else _turning_points(region, recipe, name, locked)
    inside = values[region.contains(trace(region, recipe, name, values, locked), steps=False)]
    if not len(inside):
        return region.reach()[name]
    ends = np.tile(point_of(region.searched, recipe), (2, 1))
    ends[:, (j := region.searched.index(factor))] = inside.min(), inside.max()
    low, high = region.smooth.rounded(ends)[:, j].tolist()
    return low, high


def moved(region: Region, recipe: Recipe, name: str, value: float | str, locked: Collection[str] = ()) -> Recipe:
    """The recipe of the region nearest the trace at `value`. Locked factors give way last, and `name` before them."""
    wanted = trace(region, recipe, name, [value], locked).to_dict("records")[0]
    found = region.nearest(wanted, keeping=[[other for other in locked if other != name], [name]])
    return found | {factor.name: wanted[factor.name] for factor in region.factors if factor.block}


def varied(
    region: Region, recipe: Recipe, settings: Mapping[str, np.ndarray], locked: Collection[str] = ()
) -> pd.DataFrame:
    """A row for each entry of the equally long `settings`. A block that the recipe leaves out is at its reference."""
    count = len(next(iter(settings.values())))
    columns = {it.name: np.full(count, recipe.get(it.name, it.reference)) for it in region.factors} | dict(settings)
    doses = _doses(region, columns, settings)
    columns |= doses
    for mixture in (it for it in region.mixtures if (settings.keys() | doses) & set(it.components)):
        giving = _giving(mixture, [*settings, *doses], locked)
        rest = mixture.total - sum(columns[name].astype(float) for name in mixture.components if name not in giving)
        path = _proportional_path(region, recipe, giving)
        columns |= {name: np.interp(rest, path.sum(axis=1), path[:, j]) for j, name in enumerate(giving)}
    return _frame(region, columns)


def _doses(region: Region, columns: Mapping[str, np.ndarray], moving: Collection[str]) -> dict[str, np.ndarray]:
    """The doses that go with a moving level: 0 where it rules them out, and their least where it calls for them."""
    names = [it.name for it in region.searched if it.name not in moving and set(it.only_with or ()) & set(moving)]
    if not names:
        return {}
    points, presence = region.points(_frame(region, columns)), region.smooth.presence
    presence.follow_levels(points, presence.floor)
    return dict(zip(names, points.T[region.columns(names)], strict=True))


def _frame(region: Region, columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            it.name: columns[it.name].astype(float) if it.numeric else pd.array(columns[it.name], dtype="str")
            for it in region.factors
        }
    )


def _giving(mixture: Mixture, moving: Collection[str], locked: Collection[str]) -> list[str]:
    return [name for name in mixture.components if name not in moving and name not in locked]


def _proportional_path(region: Region, recipe: Recipe, names: Sequence[str]) -> np.ndarray:
    """The corners of the path from all at their lows to all at their highs: each scales until it meets a bound.

    A component at 0 has no proportion, and rises only when the others can take no more. One that may be
    absent neither comes nor goes.
    """
    columns = region.columns(names)
    low, high = region.smooth.low[columns], region.smooth.high[columns]
    amounts = np.array([recipe[name] for name in names], dtype=float)
    present, presence = amounts > 0, region.smooth.presence
    low = np.where(present, np.maximum(low, presence.floor[columns]), low)
    high = np.where(~present & np.isin(columns, presence.switched), low, high)
    scales = np.unique([0, 1, *(low[present] / amounts[present]), *(high[present] / amounts[present])])
    scaled = np.where(present, np.outer(scales[scales >= 0], amounts), amounts)
    return np.vstack([low, np.clip(scaled, low, high), high])


def _turning_points(region: Region, recipe: Recipe, name: str, locked: Collection[str]) -> np.ndarray:
    """Every value at which the trace bends or meets a limit."""
    space, (j,) = region.smooth, region.columns([name])
    bends = [space.low[j], space.high[j], float(recipe[name])]
    for mixture in (mixture for mixture in region.mixtures if name in mixture.components):
        giving = _giving(mixture, [name], locked)
        kept = sum(float(recipe[other]) for other in mixture.components if other != name and other not in giving)
        bends.extend(mixture.total - kept - _proportional_path(region, recipe, giving).sum(axis=1))
    values = np.unique(bends)
    sums = region.points(trace(region, recipe, name, values, locked)) @ space.rows.T
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.array([(limit - sums[:-1]) / np.diff(sums, axis=0) for limit in (space.least, space.most)])
    crossings = values[:-1, None] + shares * np.diff(values)[:, None]
    return np.append(values, crossings[(shares > 0) & (shares < 1)])
