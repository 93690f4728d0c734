"""A designed round, whole: new recipes, repeats and the benchmark, in groups and blocks, in the order to make them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import InputError
from ...study import DesignSettings, Recipe, as_text, free_name
from ...study.groups import GROUP
from ..extrapolation import squared_distances
from ..frames import distinct, frame_of
from ..region import Region
from ..sharing import hard_factors, sharing
from .layout import GroupLayout, Levels, block_levels, dealt, runs_and_groups, turns_by_likeness
from .optimal import Task, cornered, optimal_points
from .quadratic import Quadratic, block_columns
from .space_filling import benchmark_row, repeats_of, spread_among, spread_in_groups

REASON = "reason"
REPLICATE, BENCHMARK = "Replicate, to measure noise", "Benchmark"
PURPOSES = {"space_filling": "Fills the space", "optimal": "Sharpens the estimates"}

POOL = 6000
_CORNERS = 600
_CLEAR_OF_FAILURES = 0.2  # of the usual distance between two recipes


@dataclass(frozen=True, eq=False)
class Earlier:
    """The runs that a design adds to."""

    runs: pd.DataFrame  # measured or pending
    groups: np.ndarray  # a code from 0 for each of those, or -1
    failed: pd.DataFrame

    @classmethod
    def of(cls, region: Region, runs: pd.DataFrame | None = None) -> "Earlier":
        """Runs that were made one by one, none of which failed."""
        runs = region.no_recipes() if runs is None else runs
        return cls(runs, np.full(len(runs), -1), region.no_recipes())

    def informative(self, region: Region) -> "Earlier":
        """Without the runs that lack a setting, or have a level that is no longer offered."""
        points = region.points(self.runs)
        known = np.isfinite(points) & (np.array([it.numeric for it in region.searched]) | (points >= 0))
        return Earlier(self.runs[known.all(axis=1)], self.groups[known.all(axis=1)], self.failed)

    def blocks_with(self, count: int, labels: Mapping[str, np.ndarray]) -> np.ndarray:
        """Block columns for these runs, and then for `count` new ones that have the given labels."""
        before = self.runs.reindex(columns=list(labels))
        joined = [np.array([*map(as_text, before[name].fillna("")), *map(as_text, labels[name])]) for name in labels]
        return block_columns(joined, len(self.runs) + count)


def design(
    region: Region,
    settings: DesignSettings,
    seed: int | np.random.Generator,
    *,
    earlier: Earlier | None = None,
    benchmark: Recipe | None = None,
    group_column: str = GROUP,
) -> pd.DataFrame:
    """The runs in the order to make them: the factors, perhaps a block, perhaps a group's number, and the reason."""
    rng = np.random.default_rng(seed)
    total, groups = runs_and_groups(region, settings)
    pool = region.sample(POOL, rng)
    pool = pool.iloc[rng.permutation(len(pool))]
    given = benchmark_row(region, benchmark) if benchmark else pool[:0]
    _check_room(total, groups, settings.replicates, len(given))
    blocks = block_levels(region, settings.blocks, groups or total, "groups" if groups else "runs")
    chooser = _Chooser(region, pool, earlier or Earlier.of(region), given, blocks, rng)
    optimal, room = settings.kind == "optimal", total - len(given)
    if groups and room:
        parts = chooser.groups(GroupLayout.of(room, groups - len(given), settings.replicates), optimal)
        runs, units = pd.concat(parts), np.repeat(np.arange(len(parts)), [len(it) for it in parts])
    else:
        runs, units = chooser.single_runs(room, settings.replicates, optimal), np.arange(room)
    reasons = np.where(distinct(region.points(runs)), PURPOSES[settings.kind], REPLICATE).tolist()
    runs = pd.concat([runs, given], ignore_index=True)
    units = np.append(units, np.full(len(given), units.max(initial=-1) + 1))
    firsts = np.unique(units, return_index=True)[1]
    turns = np.arange(len(firsts)) if optimal else turns_by_likeness(region, runs.iloc[firsts], rng)
    codes = dealt(blocks, turns[units])
    for name, levels in blocks.items():
        runs[name] = pd.Series(levels).take(codes[name]).array
    within = rng.random(total)
    order = np.lexsort((within, within[firsts][units], *reversed(codes.values())))
    runs = runs.iloc[order].reset_index(drop=True)
    if groups:
        runs[free_name(group_column, runs.columns)] = pd.factorize(units[order])[0] + 1
    runs[free_name(REASON, runs.columns)] = np.array(reasons + [BENCHMARK] * len(given))[order]
    return runs


def _check_room(total: int, groups: int | None, replicates: int, benchmarks: int) -> None:
    if replicates and replicates >= total - benchmarks:
        what = "replicates and the benchmark" if benchmarks else "replicates"
        raise InputError(
            f"A round of {total} has no room beside {replicates} {what}. Ask for more runs, or fewer replicates."
        )
    if benchmarks and groups == 1 and total > 1:
        raise InputError("The benchmark needs a group of its own. Ask for two groups or more, or leave it out.")


@dataclass(frozen=True, eq=False)
class _Chooser:
    """Chooses all runs but the benchmark. Repeats come after the runs, and copied groups after the groups."""

    region: Region
    pool: pd.DataFrame
    earlier: Earlier
    benchmark: pd.DataFrame
    blocks: dict[str, Levels]
    rng: np.random.Generator

    def single_runs(self, count: int, repeats: int, optimal: bool) -> pd.DataFrame:
        if optimal and count:
            fresh, gains = self._optimal(np.arange(count - repeats), grouped=False)
            return pd.concat([fresh, fresh.iloc[np.resize(np.argsort(-gains, kind="stable"), repeats)]])
        fresh = spread_among(self.region, self.pool, self._made(), min(count - repeats, len(self.pool)))
        return pd.concat([fresh, repeats_of(self.region, fresh, count - len(fresh))])

    def groups(self, layout: GroupLayout, optimal: bool) -> list[pd.DataFrame]:
        units = np.repeat(np.arange(len(layout.fresh)), layout.fresh)
        if optimal:
            runs, gains = self._optimal(units, grouped=True)
            fresh = [runs[units == unit] for unit in range(len(layout.fresh))]
        else:
            hard, gains = hard_factors(self.region), self.rng.random(len(units))
            fresh = spread_in_groups(self.region, self.pool, self._made(), hard, layout.fresh, self.rng)
        whole = [
            pd.concat([it, repeats_of(self.region, it, again)]) for it, again in zip(fresh, layout.within, strict=True)
        ]
        worth_copying = np.argsort(-np.bincount(units, gains), kind="stable")
        return whole + [whole[unit][:size] for unit, size in zip(worth_copying, layout.copies, strict=False)]

    def _made(self) -> pd.DataFrame:
        names = [factor.name for factor in self.region.searched]
        return pd.concat([it[names].dropna() for it in (self.benchmark, self.earlier.runs, self.earlier.failed)])

    def _optimal(self, units: np.ndarray, *, grouped: bool) -> tuple[pd.DataFrame, np.ndarray]:
        """A run for each entry of `units`, which numbers its group, or the run itself; and what repeating it gains."""
        region, rng, hard = self.region, self.rng, hard_factors(self.region)
        quadratic, earlier = Quadratic(region, self.pool), self.earlier.informative(region)
        codes = dealt(self.blocks, units)
        blocks = earlier.blocks_with(len(units), {it: np.array(self.blocks[it], object)[codes[it]] for it in codes})
        points = region.points(self.pool[: 2 * _CORNERS])
        points[:_CORNERS] = cornered(region, points[:_CORNERS], rng)
        allowed = self._clear_of_failures(points)
        points = points[allowed(points)]
        corners = frame_of(region.factors, points[:_CORNERS])

        def start_of_group(size: int) -> np.ndarray:
            leader, others = corners.sample(1, random_state=rng), corners.sample(frac=1, random_state=rng)
            found = region.points(sharing(region, leader, hard, others, size, rng))
            return np.resize(found[allowed(found)], (size, points.shape[1]))

        def start() -> np.ndarray:
            if grouped:
                return np.vstack([start_of_group(size) for size in np.bincount(units)])
            return points[rng.integers(len(corners), size=len(units))]

        task = Task(
            region=region,
            quadratic=quadratic,
            pool=points[:_CORNERS],
            allowed=allowed,
            hard=np.array([it.name in hard for it in region.searched]),
            groups=units if grouped else np.full(len(units), -1),
            blocks=blocks[len(earlier.runs) :],
            earlier_terms=quadratic.terms(region.points(earlier.runs)),
            earlier_blocks=blocks[: len(earlier.runs)],
            earlier_groups=earlier.groups,
        )
        found, gains = optimal_points(task, start, rng)
        return frame_of(region.factors, found), gains

    def _clear_of_failures(self, pool: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Marks points of the region that are not near a failed run, unless all of `pool` are."""
        region = self.region
        failed = region.coordinates(self.earlier.failed)
        least = _CLEAR_OF_FAILURES**2 * 2 * region.coordinates(self.pool).var(axis=0).sum()

        def clear(points: np.ndarray) -> np.ndarray:
            squares = squared_distances(region.coordinates_of_points(points), failed)
            return region.allows(points) & (squares.min(axis=1) > least)

        return clear if len(failed) and clear(pool).any() else region.allows
