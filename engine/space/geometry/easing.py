"""The smallest change to one limit that gives an empty region a recipe."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import floor, inf, log10

from ...study import Factor, listed
from ..limits import Cap, Limit, Step, Sum

Feasible = Callable[[Sequence[Limit]], bool]

_MOST_DOUBLINGS = 20
_ROUND = (5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.01)  # steps to try, in the decade of the one given


@dataclass(frozen=True)
class _Change:
    size: float  # as a share of what the limit measures
    eased: Sequence[Limit]


def worded(group: Sequence[Limit]) -> str:
    """One limit, or the same limit on several factors."""
    first = group[0]
    if len(group) == 1:
        return first.text
    return f"each of {listed(limit.names[0] for limit in group)}{first.text.removeprefix(first.names[0])}"


def smallest_change(
    factors: Sequence[Factor], limits: Sequence[Limit], suspects: Sequence[Sequence[Limit]], feasible: Feasible
) -> str | None:
    """The eased limit in words. Each of `suspects` is one limit, or the same limit on several factors."""
    best: _Change | None = None
    for group in suspects:
        rest = [limit for limit in limits if limit not in group]
        if all(limit.dial for limit in group) and feasible(rest):
            for change in _changes(factors, group, rest, feasible, best):
                best = change if best is None or change.size < best.size * (1 - 1e-9) else best
    return worded(best.eased) if best else None


def _changes(
    factors: Sequence[Factor], group: Sequence[Limit], rest: Sequence[Limit], feasible: Feasible, best: _Change | None
) -> Iterator[_Change]:
    first, dial = group[0], group[0].dial
    assert dial is not None

    def works(eased: Sequence[Limit]) -> bool:
        return feasible([*rest, *eased])

    def at(value: float) -> list[Limit]:
        return [limit.dial.turn(float(f"{value:.12g}")) for limit in group if limit.dial]

    if isinstance(first, Step):
        steps = (it * 10.0 ** floor(log10(dial.value)) for it in _ROUND)
        finer = (at(step) for step in steps if step < dial.value * (1 - 1e-9))
        yield from islice((_Change(0, eased) for eased in finer if works(eased)), 1)
        return
    sizes = {it.name: max(abs(it.low or 0), abs(it.high or 0)) for it in factors if it.name in first.names}
    whole = isinstance(first, Cap)
    scale = abs(dial.value) or max(sizes.values()) or 1
    unit = 1 if whole else 10.0 ** (floor(log10(scale)) - 2)
    if len(first.names) == 1:
        scale = max(scale, *sizes.values())
    for sign in dial.directions:
        most = (best.size if best else inf) * scale / (unit * len(group))
        if sign < 0 and dial.value > 0:
            most = min(most, dial.value / unit + 1e-9)  # an amount is not asked to turn negative

        def reaches(count: int, sign: int = sign) -> bool:
            return works([_widened(*pair) for pair in zip(group, at(dial.value + sign * count * unit), strict=True)])

        count = _least(reaches, int(min(most, 2**_MOST_DOUBLINGS)))
        if count and works(eased := at(round(dial.value + sign * count * unit, 9 - floor(log10(unit))))):
            yield _Change(count * unit * len(group) / scale, eased)


def _widened(old: Limit, new: Limit) -> Limit:
    """An equality takes in all that lies between its old and its new value, so that further is always easier."""
    if isinstance(old, Sum) and isinstance(new, Sum) and old.weights == new.weights:
        return Sum(new.text, new.names, new.weights, min(old.low, new.low), max(old.high, new.high))
    return new


def _least(reaches: Callable[[int], bool], most: int) -> int | None:
    if most < 1 or not reaches(most):
        return None
    short, enough = 0, most
    while enough - short > 1:
        middle = min((short + enough) // 2, 8 * short + 64)
        short, enough = (short, middle) if reaches(middle) else (middle, enough)
    return enough
