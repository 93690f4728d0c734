"""What one cell says: a number in either notation, a missing value, or text."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from ..study import Cell
from .grid import Raw, tidy

_SIGNS = str.maketrans("−–—‐‑‒﹣－＋％．，’ʼ\u2009\u202f\u2007\xa0０１２３４５６７８９", "--------+%.,''    0123456789")


def _notation(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"([+-]?) ?({digits})([eE][+-]?\d{{1,3}})? ?%?", re.ASCII)


_WITH_POINT, _WITH_COMMA = _notation(".", ","), _notation(",", ".")
_PLAIN = re.compile(r"-?\d{1,20}\.(?:\d\d?|\d{4,20})", re.ASCII)
_MISSING = re.compile(
    r"n\. ?[ad]\.?|n/[ad]|k\. ?a\.|#[\w/ ¡¿]{2,14}[!?]|#n/[abd]|#nv|#na|#{3,}|err:\d+|<na>", re.IGNORECASE
)
_NO_NUMBER = re.compile(r"na|nd|nan|null|n\.m\.?|missing|not (measured|determined|tested)|[-−–—]+|[.*?/•]", re.I)
_QUALIFIED = re.compile(
    r"(?:[<>≤≥~≈]=?|ca\.|approx\.) ?(?:[-−]?[\d.,]+ ?%?|LO[DQ])|\(\d[\d.,]*\)"
    r"|[-−]?\d[\d.,]*(?:[-*?]| ?(?:±|\+/-) ?[\d.,]+ ?%?)",
    re.IGNORECASE,
)
FORMULA_START = r"\s*[=+\-@＝＋－＠]"
_GUARDED = re.compile(rf"'+{FORMULA_START}")


class Readings(NamedTuple):
    """A text's value if the decimal mark is a point, and if it is a comma; None where it is then no number."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def value(self) -> float | None:
        return self.comma if self.point is None else self.point


def readings(cell: Raw) -> Readings:
    if not isinstance(cell, str):
        return Readings(float(cell), float(cell))
    if len(cell) > 60:
        return Readings(None, None)
    return Readings(float(cell), None) if _PLAIN.fullmatch(cell) else _text_readings(cell)


@lru_cache(maxsize=4096)
def _text_readings(text: str) -> Readings:
    plain = text.removeprefix("'").translate(_SIGNS)
    return Readings(_number(_WITH_POINT.fullmatch(plain), "."), _number(_WITH_COMMA.fullmatch(plain), ","))


def _number(match: re.Match[str] | None, mark: str) -> float | None:
    if match is None:
        return None
    sign, digits, exponent = match.groups("")
    value = float(sign + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + exponent)
    return value + 0.0 if math.isfinite(value) else None


def is_missing(cell: Raw) -> bool:
    """Whether this marks a missing value in any column."""
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_placeholder(cell: Raw) -> bool:
    """Whether this marks a missing value among numbers; among text, `NA` is a level and `-` a result."""
    return isinstance(cell, str) and _NO_NUMBER.fullmatch(cell) is not None


def is_quantity(cell: Raw) -> bool:
    """A number, or a stand-in for one such as `<0.05`."""
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return True
    return readings(cell).value is not None or _QUALIFIED.fullmatch(cell) is not None


def is_word(cell: Raw) -> bool:
    return not (is_quantity(cell) or is_missing(cell) or is_placeholder(cell))


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking the text for a formula."""
    return text[1:].strip() if _GUARDED.match(text) else text


def parse_cell(text: str) -> Cell:
    """One typed value. What could be two numbers (`1,250`) or is none (`21O`) stays text; `1.250` is 1.25."""
    cell = tidy(text)
    if not cell or is_missing(cell):
        return None
    found = readings(cell)
    if found.value is None or (found.ambiguous and "," in cell.translate(_SIGNS)):
        return unguarded(cell)
    return found.value
