"""Columns that the runs never varied on their own, such as a subtotal or one setting in two units."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ..tables.names import vocabulary, words
from .profiles import Profile, correlation, fixed_by, joint

_SPARE_RECIPES = 4  # beyond those that any column would fit exactly
_ROUNDING = 0.005  # of a column's range
_BY_CHANCE = 7.0  # see `fixed_by`
_BY_CATEGORY = 5.0  # less, since tables often describe a category's levels
_MOST_SOURCES = 16  # for the relations that are tried pair by pair
_MOST_RECIPES = 200
_CODED = vocabulary(r".*\b(?:coded|codiert|codée?|codificad[oa]|pseudo\w*)\b.*|.*编码.*")
_GRADES = vocabulary(r"low|mid|middle|medium|cent(?:er|re)|high|lo|hi|[-−+0]+")


def tied_columns(numbers: pd.DataFrame, declared: Sequence[Sequence[str]] = ()) -> dict[str, list[str]]:
    """Each column that is a linear function of earlier ones, with those. `declared` groups are known to be tied."""
    rows = numbers.dropna().drop_duplicates()
    rows = rows.loc[:, rows.nunique() > 1]
    scaled = (rows - rows.mean()) / (rows.max() - rows.min())
    implied: list[str] = []
    for group in declared:
        implied += [name for name in group if name in scaled and name not in implied][-1:]
    free: list[str] = []
    tied = {}
    for name in scaled.drop(columns=implied):
        if sources := _sources(scaled[name], scaled[free]):
            tied[name] = sources
        else:
            free.append(name)
    return tied


def _sources(column: pd.Series, others: pd.DataFrame) -> list[str]:
    """With few runs only a single source is evidence: many columns together fit anything."""
    for names in [*([name] for name in others), list(others)]:
        if names and len(column) > len(names) + _SPARE_RECIPES:
            basis = others[names].to_numpy()
            weights = np.linalg.lstsq(basis, column.to_numpy())[0]
            if np.abs(basis @ weights - column.to_numpy()).max() <= _ROUNDING:
                return [name for name, weight in zip(names, weights, strict=True) if abs(weight) > 2 * _ROUNDING]
    return []


def worked_out(
    settings: Sequence[Profile], mixtures: Sequence[Sequence[str]], formulas: Mapping[str, Sequence[str]]
) -> dict[str, list[str]]:
    """The supposed settings that follow from the others, each with those. The plainest ones are kept."""
    if not settings:
        return {}
    recipes = _one_of_each(settings)
    group = {name: tuple(mixture) for mixture in mixtures for name in mixture}
    free: list[Profile] = []
    found: dict[str, list[str]] = {}
    for column in sorted(settings, key=lambda it: _precedence(it, group, formulas)):
        others = [it for it in free if it.name not in group.get(column.name, ())]
        if sources := _calculated(column, others, formulas, group) or follows(column, others, recipes):
            found[column.name] = sources
        if column.name not in found or column.name in group:
            free.append(column)
    # A mixture goes only as a whole, as when it is given both in percent and in milligrams.
    return {name: sources for name, sources in found.items() if all(it in found for it in group.get(name, ()))}


def _precedence(column: Profile, mixed: Collection[str], formulas: Collection[str]) -> tuple[bool | int, ...]:
    graded = not column.numeric and all(_GRADES.fullmatch(words(str(cell))) for cell in column.counts)
    coded = column.coded or graded or bool(_CODED.fullmatch(words(column.name)))
    if column.name in mixed:
        return False, 1, coded
    if not column.numeric:
        return coded, 0, -column.levels
    indicator = set(column.steps) <= {-1, 0, 1} or column.numbered
    return coded or indicator, 2, column.name in formulas, not coded and indicator, not _is_axis(column)


def _is_axis(column: Profile) -> bool:
    return column.stepped and column.levels <= 5 and column.balanced and (column.mirrored or column.levels == 2)


def _one_of_each(settings: Sequence[Profile]) -> np.ndarray:
    """A row for each recipe: repeats agree in every setting, so they are no evidence."""
    rows = np.sort(np.unique(joint(settings), return_index=True)[1])
    return rows[:: 1 + len(rows) // _MOST_RECIPES]


def _calculated(
    column: Profile, free: Sequence[Profile], formulas: Mapping[str, Sequence[str]], mixed: Collection[str]
) -> list[str]:
    used = list(formulas.get(column.name, ()))
    return used if column.name not in mixed and {it.name for it in free}.issuperset(used) else []


def follows(column: Profile, others: Sequence[Profile], rows: np.ndarray | None = None) -> list[str]:
    """The columns that this one is a function of in `rows`, by default in all; none if it is free."""
    rows = np.arange(min(len(column.cells), _MOST_RECIPES)) if rows is None else rows
    for other in others:
        enough = _BY_CHANCE if other.numeric else _BY_CATEGORY
        if fixed_by(column.codes[rows], other.codes[rows]) > enough or _is_twin(column, other):
            return [other.name]
    if not column.numeric:
        return []
    numbers = [it for it in others if it.numeric]
    if _may_be_aliased(column, numbers):
        return [it.name for it in _spelled_of(column.name, numbers)]
    if sources := _by_formula(column, numbers, rows):
        return sources
    for pair in combinations([it for it in others if it.levels < column.levels][:_MOST_SOURCES], 2):
        if fixed_by(column.codes[rows], joint(pair)[rows]) > _BY_CHANCE:
            return [it.name for it in pair]
    return []


def _is_twin(column: Profile, other: Profile) -> bool:
    """Too few recipes show nothing, unless the pair is of a kind that tables often have: a code, or a descriptor."""
    expected = (column.coded and not other.coded) or (column.numeric and not other.numeric and other.levels > 2)
    return expected and column.levels == other.levels and fixed_by(column.codes, other.codes) > 1


def _may_be_aliased(column: Profile, others: Sequence[Profile]) -> bool:
    """In a fraction of a two-level design, with or without centre points, a factor is a product of others."""
    ends = np.isin(column.values, column.steps[[0, -1]])
    alike = [it for it in others if it.levels <= 3 and np.array_equal(np.isin(it.values, it.steps[[0, -1]]), ends)]
    return column.levels == 2 or (
        column.levels == 3 and len(alike) > 1 and max(correlation(column, it) for it in alike) < 0.2
    )


def _spelled_of(name: str, others: Sequence[Profile]) -> list[Profile]:
    """The columns whose names make up this one: AB, or x1*x2."""
    for count in (2, 3):
        for parts in combinations(others[:_MOST_SOURCES], count):
            if re.fullmatch(r"[ *×x:·.]{0,3}".join(re.escape(it.name) for it in parts), name):
                return list(parts)
    return []


def _by_formula(column: Profile, others: Sequence[Profile], rows: np.ndarray) -> list[str]:
    table = pd.DataFrame({it.name: it.values[rows] for it in [*others, column]}).dropna().drop_duplicates()
    table = table.loc[:, table.nunique() > 1]
    if column.name not in table or table.shape[1] < 2:
        return []
    target, given = table[column.name].to_numpy(), table.drop(columns=column.name)
    allowed = _ROUNDING * np.ptp(target)
    with np.errstate(all="ignore"):
        for terms, uses in _relations(given):
            if len(target) > terms.shape[1] + _SPARE_RECIPES - 1 and np.isfinite(terms).all():
                terms = terms / np.abs(terms).max(axis=0).clip(1e-300)
                weights = np.linalg.lstsq(terms, target)[0]
                if np.abs(terms @ weights - target).max() <= allowed:
                    parts = np.abs(weights) * np.ptp(terms, axis=0) > 2 * allowed
                    used = {name for part, names in zip(parts, uses, strict=True) if part for name in names}
                    return [name for name in given if name in used]
        return _by_powers(target, given, allowed)


def _relations(given: pd.DataFrame) -> Iterator[tuple[np.ndarray, list[tuple[str, ...]]]]:
    """Terms that a worked-out column may be a weighted sum of, simplest first, and the columns in each term."""
    values = {name: given[name].to_numpy() for name in given}
    ones = np.ones(len(given))
    for name, x in values.items():
        for term in (x, x * x, 1 / x, np.sqrt(x), np.log(x), x**3, np.exp(x), 10**x):
            yield np.column_stack([ones, term]), [(), (name,)]
    few = list(values)[:_MOST_SOURCES]
    for names in [*combinations(few, 2), tuple(values)]:
        plain = np.column_stack([ones, *(values[name] for name in names)])
        yield plain, [(), *((name,) for name in names)]
    for names in [*combinations(few, 2), *([tuple(few)] if len(few) > 2 else [])]:
        plain = np.column_stack([ones, *(values[name] for name in names)])
        for name in names:
            rest = [other for other in names if other != name]
            terms = np.delete(plain, 1 + names.index(name), axis=1)
            for scaled in (terms * values[name][:, None], terms / values[name][:, None]):
                yield np.column_stack([ones, scaled]), [(), (name,), *((name, other) for other in rest)]
        whole = plain[:, 1:].sum(axis=1)
        yield np.column_stack([ones, plain[:, 1] / whole]), [(), names]


def _by_powers(target: np.ndarray, given: pd.DataFrame, allowed: float) -> list[str]:
    """A product of whole or half powers, such as a · b / c²."""
    positive = given.loc[:, given.min() > 0]
    if target.min() <= 0 or not 0 < positive.shape[1] < len(target) - _SPARE_RECIPES:
        return []
    logs = np.column_stack([np.ones(len(target)), np.log(positive.to_numpy())])
    powers = np.round(2 * np.linalg.lstsq(logs, np.log(target))[0][1:]) / 2
    product = np.exp(logs[:, 1:] @ powers)
    exact = np.abs(product * np.median(target / product) - target).max() <= allowed
    return list(positive.columns[powers != 0]) if exact else []


def rescaled(results: Sequence[Profile]) -> Iterator[list[Profile]]:
    """Groups of results that are one measurement in several units."""
    left = [it for it in results if it.numeric and it.levels > 5][:60]
    while left:
        first, *others = left
        group = [first, *(it for it in others if _is_rescaled(first, it))]
        left = [it for it in others if it not in group]
        if len(group) > 1:
            yield group


def _is_rescaled(one: Profile, other: Profile) -> bool:
    both = (one.codes >= 0) & (other.codes >= 0)
    x, y = one.values[both], other.values[both]
    if len(set(x)) < 6 or np.ptp(y) == 0 or len(x) < 0.9 * max(len(one.filled), len(other.filled)):
        return False
    x = (x - x.mean()) / np.ptp(x)
    return bool(np.abs(y - y.mean() - x * (x @ y) / (x @ x)).max() <= 0.4 * _ROUNDING * np.ptp(y))
