"""When two spellings are one level, and when one is probably a slip for the other."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

from ..study import fold

_JOINER = re.compile(r"(?<=[^\W\d])[-_.](?=\w)|(?<=\d)[-_.](?=[^\W\d])|\.$")  # not between digits
_MOST_LEVELS = 60  # beyond that the texts are remarks or IDs, and are not compared letter by letter
_SHORTEST = 5  # shorter names differ by one letter on purpose, as DSPC and DOPC do


def level_key(text: str) -> str:
    return fold(text).replace(" ", "")


def _joined(text: str) -> str:
    return _JOINER.sub("", level_key(text))


def slips(counts: Counter[str]) -> Iterator[tuple[str, str]]:
    """Each level that looks like a commoner one, with that one. A level one letter off must also be a stray."""
    usual: dict[str, str] = {}
    common = [text for text, count in counts.items() if count > 2] if len(counts) <= _MOST_LEVELS else []
    for text, count in counts.most_common():
        if (other := usual.setdefault(_joined(text), text)) != text:
            yield text, other
        elif count == 1 and (near := meant(text, common)):
            yield text, near


def meant(text: str, levels: Iterable[str]) -> str | None:
    """The one level that `text` would be but for punctuation or a slip of one letter."""
    own = _joined(text)
    keys = {level: _joined(level) for level in levels}
    ends_in_word = re.search(r"[^\W\d_]{4}[^\W\dA-Z_]$", text) is not None  # Epoxi, unlike Grade B or TypeB
    near = [it for it, key in keys.items() if key == own]
    near = near or [it for it, key in keys.items() if _one_off(own, key, last_too=ends_in_word)]
    return near[0] if len(near) == 1 else None


def _swapped(one: str, other: str) -> bool:
    """Gaur for Guar: two neighbouring letters inside a word."""
    pairs = (at for at in range(1, min(len(one), 40) - 2) if one[at : at + 2].isalpha())
    return any(one[:at] + one[at + 1] + one[at] + one[at + 2 :] == other for at in pairs)


def _one_off(one: str, other: str, *, last_too: bool) -> bool:
    """Other digits make another substance, and so does another first letter: Ethanol, Methanol."""
    if _swapped(one, other):
        return True
    if not _SHORTEST <= len(other) <= 40 or abs(len(one) - len(other)) > 1 or one[:1] != other[:1]:
        return False
    if one.replace("o", "0") == other.replace("o", "0"):
        return True
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    if len(one) == len(other) and one[:-1] == other[:-1]:
        return last_too
    shared = sum(block.size for block in SequenceMatcher(None, one, other).get_matching_blocks())
    return shared >= max(len(one), len(other)) - 1
