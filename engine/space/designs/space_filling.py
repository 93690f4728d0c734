"""Space-filling rounds: the first one, or one that fills the gaps between earlier runs."""

from collections.abc import Sequence
from itertools import combinations
from math import lcm

import numpy as np
import pandas as pd

from ...errors import InputError
from ...study import DesignSettings, Factor, Recipe, as_text, free_name, listed
from ..extrapolation import squared_distances
from ..levels import number_of, position_of
from ..region import Region
from .spread import Balance, spread_out

REASON = "reason"
FILLS, REPLICATE, BENCHMARK = "Fills the space", "Replicate, to measure noise", "Benchmark"

_POOL = 6000
_SHARED_POOL = 400
_MOST_CROSSED = 6  # factors with levels that are also balanced in pairs
_SHELLS = 3  # of equal volume around the centre; runs are shared among them, so that not all end on the boundary
_LEVEL_GAP = 0.5  # a change of level counts for this much, so that other settings differ between levels too


def suggest_runs(region: Region, replicates: int = 0) -> int:
    """Three runs for each main effect and three more, made even; a small finite region once, a tiny one twice.

    Replicates count among them, as long as they leave three more recipes than there are main effects.
    """
    count = min(max(2 * ((3 * region.dimensions() + 4) // 2), 8), 500)
    found = len(region.sample(count, 0))
    usual = found if found >= 6 else min(2 * found, count)
    return max(usual, min(min(found, region.dimensions() + 3) + replicates, 500))


def design(
    region: Region,
    settings: DesignSettings,
    seed: int | np.random.Generator,
    *,
    existing: pd.DataFrame | None = None,
    benchmark: Recipe | None = None,
) -> pd.DataFrame:
    """The runs in the order to make them: the factors, perhaps a block, and last the reason for each."""
    rng = np.random.default_rng(seed)
    total = settings.runs or suggest_runs(region, settings.replicates)
    pool = region.sample(_POOL, rng)
    pool = pool.iloc[rng.permutation(len(pool))]
    given = benchmark_row(region, benchmark) if benchmark else pool[:0]
    room = total - len(given)
    if settings.replicates and settings.replicates >= room:
        what = "replicates and the benchmark" if len(given) else "replicates"
        raise InputError(
            f"{total} runs leave no room beside {settings.replicates} {what}. Ask for more runs, or fewer replicates."
        )
    names = [factor.name for factor in region.searched]
    made = pd.concat([given[names], *([] if existing is None else [existing[names].dropna()])])
    fresh = spread_among(region, pool, made, min(room - settings.replicates, len(pool)))
    repeats = _repeats(region, fresh, room - len(fresh))
    runs = pd.concat([fresh, repeats, given], ignore_index=True)
    reasons = np.repeat([FILLS, REPLICATE, BENCHMARK], [len(fresh), len(repeats), len(given)])
    runs, blocks = _blocked(region, runs, settings.blocks, rng)
    runs[free_name(REASON, runs.columns)] = reasons
    return runs.iloc[np.lexsort((rng.random(total), *reversed(blocks)))].reset_index(drop=True)


def shared_settings(region: Region, names: Sequence[str], made: pd.DataFrame, seed: int) -> Recipe:
    """One value for the whole round of each named factor: the middle at first, later what has been tried least."""
    if not names:
        return {}
    pool = region.sample(_SHARED_POOL, seed)
    others = {it.name: pool[it.name].iloc[0] for it in region.searched if it.name not in names}
    places = region.coordinates(pool.assign(**others))
    if len(tried := made[list(names)].dropna()):
        squares = squared_distances(places, region.coordinates(tried.assign(**others)))
        crowding = (1 / (squares + 0.01)).sum(axis=1)
    else:
        crowding = ((places - places.mean(axis=0)) ** 2).sum(axis=1)
    return pool[list(names)].iloc[[int(crowding.argmin())]].to_dict("records")[0]


def benchmark_row(region: Region, benchmark: Recipe) -> pd.DataFrame:
    if missing := [factor.name for factor in region.searched if benchmark.get(factor.name) in (None, "")]:
        raise InputError(f"The benchmark has no value for {listed(missing)}. Complete it, or leave it out.")
    return pd.DataFrame(
        [{it.name: it.reference if it.block else _typed(it, benchmark[it.name]) for it in region.factors}]
    )


def _typed(factor: Factor, value: float | str) -> float | str:
    if factor.numeric:
        return number_of(factor, value)
    position = position_of(factor, value)
    return as_text(value) if position < 0 else (factor.levels or ())[position]


def spread_among(region: Region, pool: pd.DataFrame, made: pd.DataFrame, count: int) -> pd.DataFrame:
    if count in (0, len(pool)):
        return pool[:count]
    both = pd.concat([made, pool[made.columns]], ignore_index=True)
    widths = [1 if factor.numeric else len(factor.levels or ()) for factor in region.searched]
    continuous = np.repeat([factor.kind == "continuous" for factor in region.searched], widths)
    points = region.coordinates(both) * np.where(continuous, 1, _LEVEL_GAP)
    levelled = [it.name for it in region.searched if it.levels]
    comes_and_goes = region.presence()
    labels = [_codes(pool[name], both[name], but_zero=name in comes_and_goes) for name in levelled]
    shells = np.append(np.full(len(made), -1), _shells(points[len(made) :, continuous]))
    balances = [
        *(Balance(codes, 1e4) for codes in labels),
        *(Balance((both[name] > 0).to_numpy(int), 50, (1 - share, share)) for name, share in comes_and_goes.items()),
        *(Balance(_crossed(*pair), 4) for pair in combinations(labels[:_MOST_CROSSED], 2)),
        Balance(shells, len(made) <= 1),  # gaps may be in any shell
    ]
    return pool.iloc[spread_out(points, balances, len(made), count)]


def _codes(offered: pd.Series, values: pd.Series, *, but_zero: bool) -> np.ndarray:
    """How often an amount is left out is balanced apart from how often it has each of its levels."""
    return pd.Index([level for level in offered.unique() if level != 0 or not but_zero]).get_indexer(values)


def _crossed(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.where((one < 0) | (other < 0), -1, one * (other.max() + 1) + other)


def _shells(points: np.ndarray) -> np.ndarray:
    """In a few dimensions, points that keep apart fill the middle unaided."""
    radii = ((points - points.mean(axis=0)) ** 2).sum(axis=1).round(9)
    if (points.std(axis=0) > 1e-9).sum() <= 2:
        return np.zeros(len(points), dtype=int)
    return np.searchsorted(np.quantile(radii, np.arange(1, _SHELLS) / _SHELLS), radii)


def _repeats(region: Region, fresh: pd.DataFrame, count: int) -> pd.DataFrame:
    """No recipe is repeated twice before all have been once."""
    rounds, rest = divmod(count, max(len(fresh), 1))
    nothing = fresh[[factor.name for factor in region.searched]][:0]
    return pd.concat([*[fresh] * rounds, spread_among(region, fresh, nothing, rest)])


def _blocked(
    region: Region, runs: pd.DataFrame, count: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, list[np.ndarray]]:
    """Similar runs are dealt to different blocks. Returns the runs, and for each block factor its codes."""
    blocks = {factor.name: factor.levels for factor in region.factors if factor.block and factor.levels}
    if not blocks and count > 1:
        if count > len(runs):
            raise InputError(f"{len(runs)} runs cannot fill {count} blocks. Ask for more runs, or fewer blocks.")
        blocks = {free_name("Block", runs.columns): tuple(str(number + 1) for number in range(count))}
    points = region.points(runs)
    keys = sorted(range(points.shape[1]), key=lambda j: region.searched[j].levels is not None)
    turns = np.argsort(np.lexsort((rng.random(len(runs)), *points.T[keys])))
    codes: list[np.ndarray] = []
    period = 1
    for name, levels in blocks.items():
        period = lcm(period, len(levels))
        shift = turns // period if codes else 0  # crosses this factor with the earlier ones
        codes.append((turns + shift) % len(levels))
        runs[name] = pd.Series(levels).take(codes[-1]).array
    return runs, codes
