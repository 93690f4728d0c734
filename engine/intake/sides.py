"""Which columns were set and which were measured.

Each column gives evidence for being a setting, by what its values do and then by its name. Settings stand together on
one side of a table, nearly always the left, so the best cut is sought; only strong evidence crosses it.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from . import vocabulary as named
from .profiles import Profile, correlation, explained, fixed_by, joint
from .steps import precision

# Evidence is a rough logarithm of odds.
_STATED = 10.0
_DESIGNED = 2.5  # from here on, its values alone mark a column as set
_FILLING = 2.0
_OUT_OF_PLACE = 2.8
_MIRRORED = 2.0  # against results on the left
_NO_RESULTS = 3.5
_SURE = 1.2
_MOST_COMPARED = 30


@dataclass(frozen=True)
class Sides:
    settings: list[Profile]  # from the table's edge towards the results
    results: list[Profile]  # in the table's order; text among them cannot be modelled
    doubtful: list[str]  # the least sure first
    plain: list[Profile]  # the settings that their own values or names mark as such
    mirrored: bool


@dataclass(frozen=True)
class _Evidence:
    known: dict[Profile, float]  # whichever way the table is read
    planned: list[Profile]  # those whose values a design has plainly laid out


def find_sides(columns: Sequence[Profile], set_for_sure: Collection[str], *, results_awaited: bool = False) -> Sides:
    if not columns:
        return Sides([], [], [], [], mirrored=False)
    stepped = [it for it in columns if it.stepped][:_MOST_COMPARED]
    own = {it: _of_levels(it, stepped) if it.stepped else _of_spread(it) for it in columns}
    designed = [it for it in stepped if own[it] >= _DESIGNED]
    known = {it: own[it] + _against(it, designed) + _of_name(it) + 6 * (it.name in set_for_sure) for it in columns}
    filling = [it for it in columns if not it.stepped and own[it] >= _FILLING]
    repeating = [it for it in stepped if it.numeric and own[it] > 1]
    planned = [
        *designed,
        *(repeating if len(repeating) > 1 else []),
        *(it for it in columns if it.name in set_for_sure),
        *(filling if len(filling) > 1 else []),
    ]
    both = [_cuts(order, _Evidence(known, planned), results_awaited) for order in (list(columns), list(columns)[::-1])]
    as_set = np.vstack([both[0][0], both[1][0][:, ::-1]])
    as_read = np.vstack([both[0][1], both[1][1][:, ::-1]])
    better = np.maximum(as_set, as_read)
    totals = better.sum(axis=1) + np.concatenate([both[0][2], both[1][2] - _MIRRORED])
    best = int(totals.argmax())
    is_set = as_set[best] >= as_read[best]
    otherwise = (totals[:, None] - better + np.where(is_set, as_read, as_set)).max(axis=0)
    margins = dict(zip((it.name for it in columns), totals[best] - otherwise, strict=True))
    mirrored = best >= len(columns)
    settings = [it for it, chosen in zip(columns, is_set, strict=True) if chosen]
    return Sides(
        settings[::-1] if mirrored else settings,
        [it for it, chosen in zip(columns, is_set, strict=True) if not chosen],
        sorted((name for name, margin in margins.items() if margin < _SURE), key=margins.__getitem__),
        [it for it in settings if known[it] >= 1.5],
        mirrored,
    )


def _cuts(order: list[Profile], found: _Evidence, results_awaited: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For a cut after each column: what each column gains as a setting, and as a result; and what the cut costs."""
    evidence = np.array([found.known[it] for it in order]) + _of_place(order, found)
    before = np.arange(len(order))[None, :] <= np.arange(len(order))[:, None]
    costs = np.zeros(len(order))
    measurable = np.array([it.numeric or it.pass_fail for it in order])
    any_result = (measurable & (~before | (evidence < -_OUT_OF_PLACE))).any(axis=1)
    costs[~any_result] = 0 if results_awaited or len(order) == 1 else -_NO_RESULTS
    return evidence / 2 - _OUT_OF_PLACE * ~before, -evidence / 2 - _OUT_OF_PLACE * before, costs


def _of_place(order: list[Profile], evidence: _Evidence) -> list[float]:
    """Where a design laid out the settings, being unlike them marks a result. Elsewhere, following them does."""
    known, planned = evidence.known, evidence.planned
    loose = [it for it in order if not it.stepped and it not in planned]
    last = max((order.index(it) for it in planned if it.numeric and known[it] >= _DESIGNED), default=-1)
    some_set_loosely = any(known[it] >= 1.5 or (order.index(it) < last and known[it] > -1) for it in loose)
    by_design = not some_set_loosely and (len(planned) > 1 or any(it.numeric for it in planned))
    some_named = any(known[it] <= -2 for it in order)
    extras = dict.fromkeys(order, 0.0)
    for column in (it for it in loose if known[it] < _DESIGNED):
        before = order[: min(order.index(column), _MOST_COMPARED)]
        apart = explained(column, before, curved=True) < _beyond_chance(len(column.filled), len(before))
        if by_design:
            extras[column] = -0.5 if apart and not any(it.stepped for it in planned) else -1.5
        elif apart:
            extras[column] = 0.4
        else:
            extras[column] = -0.3 if some_named else -1.3
    return list(extras.values())


def _beyond_chance(runs: int, columns: int) -> float:
    """The share explained that noise seldom reaches."""
    return max(0.4, 3 * np.sqrt(2 * columns) / max(runs - columns - 1, 1))


def _of_levels(column: Profile, stepped: Sequence[Profile]) -> float:
    """A design uses its levels evenly, spaces them evenly, and crosses them with those of other factors."""
    others = [it for it in stepped if it is not column and it.balanced]
    apart = [correlation(column, it) < 0.02 for it in others]
    crossed = 2 * sum(apart) > len(apart) if column.pass_fail else any(apart)  # two levels cross one column by chance
    strays = sum(count == 1 for count in column.counts.values()) / len(column.filled)
    evidence = 1.2 * column.balanced + 1.4 * crossed - 0.8 * (strays > 0.25)
    if column.pass_fail:
        return evidence - 0.6 * (not crossed)
    if not column.numeric:
        return evidence + 1.2
    room = np.ptp(column.steps) / (precision(column.steps, whole=True) or 1) + 1
    return evidence + 0.3 + 1.3 * (room >= 2.5 * column.levels) + 0.8 * (column.mirrored and room > column.levels)


def _of_spread(column: Profile) -> float:
    """Values that seldom repeat were set if they are a series, or fill their range evenly as a Latin hypercube does."""
    steps = column.steps
    if not column.numeric:
        return 1.0
    if len(steps) < 4:
        return 0.0
    digit = precision(steps, whole=True) or 1
    for scale in [steps, *([np.log(steps)] if steps[0] > 0 else [])]:
        if np.ptp(np.diff(scale)) <= 0.03 * np.ptp(scale) / (len(steps) - 1):
            return 3.0 if np.ptp(steps) > digit * len(steps) or len(steps) > 7 else 0.0
    values = np.sort(column.values[column.codes >= 0])
    unevenness = np.abs((values - values[0]) / np.ptp(values) - np.linspace(0, 1, len(values))).max() * len(values)
    round_numbers = len(steps) > 5 and np.all(np.abs(steps / (5 * digit) - np.round(steps / (5 * digit))) < 1e-6)
    allowed = min(1.3, len(values) / 14) + min(0.5, len(values) * digit / np.ptp(values) / 2) * (len(values) > 15)
    return _FILLING * (len(values) > 11 and unevenness < allowed) + 0.8 * round_numbers


def _against(column: Profile, designed: Sequence[Profile]) -> float:
    """How it behaves towards the columns that were plainly set."""
    others = [it for it in designed if it is not column]
    evidence = -3.0 * column.read_off - (0.0 if len(column.filled) == len(column.cells) else 0.8 + 2 * column.sparse)
    if len(others) < 2 or column in designed:
        return evidence
    if not column.stepped:
        return evidence + 2.5 * (fixed_by(column.codes, joint(others)) > 5)  # the same whenever a recipe is repeated
    return evidence - 1.0 * (not column.balanced) - 1.5 * (0.3 < explained(column, others) < 0.999)


def _of_name(column: Profile) -> float:
    hint = -3.0 if named.names_result(column.name) else 2.0 if named.names_setting(column.name) else 0.0
    return _STATED * column.side + (hint or 1.5 * named.names_material(column.name))


def responds(columns: Sequence[Profile], among: Sequence[Profile]) -> bool:
    """Whether shares that add up, such as sieve fractions, were measured: they follow a design of other columns."""
    stepped = [it for it in among if it.stepped and it not in columns][:_MOST_COMPARED]
    designed = [it for it in stepped if it.numeric and _of_levels(it, stepped) >= _DESIGNED]
    if len(designed) < 2 or any(it.stepped or it.side > 0 for it in columns):
        return False
    return max(explained(it, designed, curved=True) for it in columns) > 0.6
