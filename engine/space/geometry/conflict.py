"""Why a region is empty: limits that cannot all hold, none of which can be left out."""

from collections.abc import Sequence
from functools import cached_property
from math import inf

from ...errors import InputError
from ...study import Factor
from ..limits import Ban, Levels, Limit, OnlyWith, Step, Sum
from .easing import smallest_change, worded
from .polytope import Polytope
from .solver import UndecidedError, solve


class EmptyRegionError(InputError):
    """Finding the conflict takes many solves, so it waits until someone reads the message."""

    def __init__(self, factors: Sequence[Factor], limits: Sequence[Limit]) -> None:
        super().__init__(factors, limits)

    def __str__(self) -> str:
        return self._message

    @cached_property
    def _message(self) -> str:
        factors, limits = self.args
        culprits = _smallest_conflict(factors, limits)
        remedies = ["Widen or remove one of them"]
        if any(isinstance(limit, Step) for limit in culprits):
            remedies.append("choose a finer step")
        if any(isinstance(limit, Levels) for limit in culprits):
            remedies.append("add a level")
        groups = _alike(culprits)
        suspects = [*([limit] for limit in culprits), *(group for group in groups if len(group) > 1)]
        change = smallest_change(factors, limits, suspects, lambda eased: _has_recipe(factors, eased))
        named = "; ".join(map(worded, groups))
        advice = f" The smallest change that leaves a recipe: {change}." if change else ""
        return f"No recipe can meet all of these limits at once: {named}. {', or '.join(remedies)}.{advice}"


def _alike(limits: Sequence[Limit]) -> list[list[Limit]]:
    """Three or more factors with the same limit form a group; any other limit stands alone."""
    alike: dict[str, list[Limit]] = {}
    for limit in limits:
        key = limit.text.removeprefix(limit.names[0]) if len(limit.names) == 1 else limit.text
        alike.setdefault(key, []).append(limit)
    shared = {words for words, group in alike.items() if len(group) >= 3 and words.startswith(" ")}
    return [it for words, group in alike.items() for it in ([group] if words in shared else ([one] for one in group))]


def _has_recipe(factors: Sequence[Factor], limits: Sequence[Limit]) -> bool:
    try:
        return solve(Polytope.of(factors, limits)) is not None
    except UndecidedError:
        return False


def _smallest_conflict(factors: Sequence[Factor], limits: Sequence[Limit]) -> list[Limit]:
    """Steps are blamed only if there would be a recipe without them."""
    smooth = [limit for limit in limits if not isinstance(limit, Step)]
    suspects = smooth if _conflict(factors, smooth) else list(limits)
    widest_first = sorted(suspects, key=lambda limit: -len(limit.names))
    found = min((_irreducible(factors, order) for order in (suspects, widest_first)), key=len)
    return [limit for limit in suspects if limit in found]


def _irreducible(factors: Sequence[Factor], limits: Sequence[Limit]) -> list[Limit]:
    kept = list(limits)
    for limit in limits:
        rest = [other for other in kept if other is not limit]
        if _conflict(factors, rest):
            kept = rest
    return kept


def _conflict(factors: Sequence[Factor], limits: Sequence[Limit]) -> bool:
    """An amount that is never negative stays so unsaid, which keeps idle components out of the message."""
    levelled = {limit.names[0] for limit in limits if isinstance(limit, Levels)}
    binding = [limit for limit in limits if levelled.issuperset(_needs_levels(limit))]
    summed = {name for limit in limits if isinstance(limit, Sum) and _is_total(limit) for name in limit.names}
    amounts = [Sum("", (it.name,), (1.0,), 0, inf) for it in factors if it.name in summed and (it.low or 0) >= 0]
    try:
        return solve(Polytope.of(factors, [*binding, *amounts])) is None
    except UndecidedError:
        return False


def _needs_levels(limit: Limit) -> tuple[str, ...]:
    return limit.names if isinstance(limit, Ban) else limit.names[1:] if isinstance(limit, OnlyWith) else ()


def _is_total(limit: Sum) -> bool:
    return len(limit.names) > 1 and limit.low == limit.high > 0 and set(limit.weights) == {1}
