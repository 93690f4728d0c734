"""Text whose pieces look different, as plain text. Digits that look different never join into one number."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Literal

from ..grid import STROKE

Look = Literal["plain", "raised", "lowered", "struck"]
Piece = tuple[str, Look]

_SMALL = {
    "raised": str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻"),
    "lowered": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}


def look_of(*, struck: bool, raised: bool, lowered: bool) -> Look:
    return "struck" if struck else "raised" if raised else "lowered" if lowered else "plain"


def plain_text(pieces: Iterable[Piece]) -> str:
    """What is struck through stays so, if the rest is not. Such a cell is no number, and so is asked about."""
    filled = (piece for piece in pieces if piece[0])
    merged = [("".join(text for text, _ in same), look) for look, same in groupby(filled, lambda piece: piece[1])]
    texts = [text for text, _ in merged]
    for at, (text, look) in enumerate(merged):
        before, after = "".join(texts[max(at - 1, 0) : at]), "".join(texts[at + 1 : at + 2])
        if look == "struck" and len(merged) > 1:
            texts[at] = re.sub(r"\S", rf"\g<0>{STROKE}", text)
        elif look in _SMALL and (re.search(r"\d[.,]? ?$", before[-3:]) or after[:1].isdecimal()):
            texts[at] = text.translate(_SMALL[look])
    return "".join(texts)
