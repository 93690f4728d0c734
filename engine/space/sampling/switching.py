"""Neighbours with other ingredients: one is added, left out or swapped, and the totals are made up."""

import numpy as np

from ..geometry.polytope import Polytope


def switched(space: Polytope, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each point after one such change. It may break a limit, and is then for the caller to drop."""
    presence, full, each = space.presence, space.with_all_present(), np.arange(len(points))
    columns = [j for j in [*np.flatnonzero(presence.optional).tolist(), *presence.deciders] if space.varying[j]]
    if not columns:
        return points
    picks, after = rng.choice(columns, len(points)), points.copy()
    fresh = full.rounded(rng.uniform(full.low, full.high, points.shape))
    after[each, picks] = np.where(presence.optional[picks] & (points[each, picks] > 0), 0, fresh[each, picks])
    presence.follow_levels(after, fresh)
    for members, most in presence.caps:
        over = np.flatnonzero((after[:, members] > 0).sum(axis=1) > most)
        may_leave = np.isin(np.arange(space.width), members) & (points[over] > 0) & (space.low <= 0)
        after[over, _any_of(may_leave, rng)] = 0
    for row in space.rows[space.least == space.most]:
        _make_up(space, row, points, after, rng)
    return after


def _make_up(space: Polytope, row: np.ndarray, before: np.ndarray, after: np.ndarray, rng: np.random.Generator) -> None:
    """One factor that is in the recipe, and has the room, takes up what the change did to this sum."""
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = after + np.where(row != 0, ((before - after) @ row)[:, None] / row, 0)
    fits = np.abs(space.rounded(needed) - needed) <= 1e-9 * space.size
    able = fits & (row != 0) & ~(np.isin(np.arange(space.width), space.presence.switched) & (after == 0))
    rows = np.flatnonzero(able.any(axis=1))
    columns = _any_of(able[rows], rng)
    after[rows, columns] = needed[rows, columns]


def _any_of(marks: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A marked column of each row, at random."""
    return (marks * (1 + rng.random(marks.shape))).argmax(axis=1)
