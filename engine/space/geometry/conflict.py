"""Why a region is empty: limits that cannot all hold, none of which can be left out."""

from collections.abc import Iterator, Sequence
from math import inf

from ...errors import InputError
from ...study import Factor, listed
from ..limits import Ban, Levels, Limit, Step, Sum
from .polytope import Polytope
from .solver import UndecidedError, solve


def refusal(factors: Sequence[Factor], limits: Sequence[Limit]) -> InputError:
    culprits = _smallest_conflict(factors, limits)
    remedies = ["Widen or remove one of them"]
    if any(isinstance(limit, Step) for limit in culprits):
        remedies.append("choose a finer step")
    if any(isinstance(limit, Levels) for limit in culprits):
        remedies.append("add a level")
    texts = "; ".join(_wording(culprits))
    return InputError(f"No recipe can meet all of these limits at once: {texts}. {', or '.join(remedies)}.")


def _wording(limits: Sequence[Limit]) -> Iterator[str]:
    """Three or more factors with the same limit share a phrase."""
    alike: dict[str, list[Limit]] = {}
    for limit in limits:
        key = limit.text.removeprefix(limit.names[0]) if len(limit.names) == 1 else limit.text
        alike.setdefault(key, []).append(limit)
    for words, group in alike.items():
        if len(group) >= 3 and words.startswith(" "):
            yield f"each of {listed(limit.names[0] for limit in group)}{words}"
        else:
            yield from (limit.text for limit in group)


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
    binding = [limit for limit in limits if not isinstance(limit, Ban) or levelled.issuperset(limit.names)]
    summed = {name for limit in limits if isinstance(limit, Sum) and _is_total(limit) for name in limit.names}
    amounts = [Sum("", (it.name,), (1.0,), 0, inf) for it in factors if it.name in summed and (it.low or 0) >= 0]
    try:
        return solve(Polytope.of(factors, [*binding, *amounts])) is None
    except UndecidedError:
        return False


def _is_total(limit: Sum) -> bool:
    return len(limit.names) > 1 and limit.low == limit.high > 0 and set(limit.weights) == {1}
