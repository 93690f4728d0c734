"""Matching what the user wrote to a factor's levels."""

import re
from collections.abc import Sequence
from math import isfinite

from ..errors import InputError
from ..study import Factor, as_text, fold, listed

_LOOKALIKES = str.maketrans("ol", "01")


def position_of(factor: Factor, level: float | str) -> int:
    """Where a category stands among the factor's levels, or -1."""
    known = [fold(as_text(known)) for known in factor.levels or ()]
    wanted = fold(as_text(level))
    return known.index(wanted) if wanted in known else -1


def value_of(factor: Factor, given: float | str) -> float:
    """A number as it is, and a category as its position."""
    if factor.numeric:
        return number_of(factor, given)
    if (position := position_of(factor, given)) < 0:
        levels = listed(map(as_text, factor.levels or ()))
        raise InputError(f"{factor.name} has no level “{as_text(given)}”. Choose from {levels}, or add the level.")
    return float(position)


def number_of(factor: Factor, given: float | str) -> float:
    try:
        if isfinite(number := float(given)):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"{factor.name} takes a number, not “{as_text(given)}”. Correct it.")


def listed_values(factor: Factor, levels: Sequence[float | str], user: str) -> tuple[float, ...]:
    """Those of `levels` that the factor has; the others may have been narrowed away. `user` begins an error."""
    if factor.numeric:
        wanted = {as_text(number_of(factor, level)) for level in levels}
        known = {*map(float, factor.levels or ()), *[0.0] * factor.may_be_absent}
        return tuple(sorted(level for level in known if as_text(level) in wanted))
    positions = {as_text(level): position_of(factor, level) for level in levels}
    for level in (level for level, position in positions.items() if position < 0):
        for name in map(as_text, factor.levels or ()):
            if _is_slip(fold(level), fold(name)):
                raise InputError(
                    f"{user} {factor.name} “{level}”, which is not one of its levels. "
                    f"Did you mean “{name}”? Correct it, or remove it."
                )
    return tuple(sorted({float(position) for position in positions.values() if position >= 0}))


def _is_slip(written: str, known: str) -> bool:
    """Whether two names differ as a slip of the hand does, and not as H101 and H102, or DOPE and DOPC, do."""
    one, other = (re.sub(r"(?<=[a-z])[ _-](?=\w)|(?<=\w)[ _-](?=[a-z])", "", text) for text in (written, known))
    if one.translate(_LOOKALIKES) == other.translate(_LOOKALIKES):
        return len(one) > 2
    short, long = sorted((one, other), key=len)
    inner = [i for i in range(1, len(long) - 1) if long[i].isalpha()]
    swapped = (long[:i] + long[i + 1] + long[i] + long[i + 2 :] for i in inner if long[i + 1].isalpha())
    dropped = (long[:i] + long[i + 1 :] for i in inner if long[i + 1 :].strip("i"))  # "ii" and "iii" are numerals
    return (len(long) >= 4 and short in swapped) or (len(long) >= 6 and short in dropped)
