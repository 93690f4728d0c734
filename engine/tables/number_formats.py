"""What a workbook's number means under its cell format: a percentage, a date, a padded ID or just itself."""

import math
import re
from datetime import time
from functools import lru_cache

from xlrd import xldate_as_datetime

from ..study import as_text
from .grid import Padded, Percent, Raw

BUILT_IN = {
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 46, 47], "h:mm:ss"),
}
NOT_CALCULATED = "#UNCALCULATED!"  # stands for a formula that was saved without its result
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_LAST_DAY = 2_950_000  # just before the year 10000


def shown(value: float, code: str, *, from_1904: bool) -> Raw:
    if not math.isfinite(value * 86_400):
        return "#NUM!"
    symbols = _symbols(code[:255])
    if "%" in symbols:
        return percent(value)
    if ("y" in symbols or "d" in symbols or symbols == "mmm") and 0 <= value < _LAST_DAY:
        moment = xldate_as_datetime(value, from_1904)
        return moment.date().isoformat() if moment.time() == time() else moment.isoformat(" ", "seconds")
    if ("h" in symbols or "ss" in symbols) and value >= 0:
        return clock(value * 86_400)
    if len(symbols) > 1 and not symbols.strip("0") and value >= 0 and value.is_integer():
        padded = Padded(value)
        padded.digits = len(symbols)
        return padded
    return value


@lru_cache(maxsize=256)
def _symbols(code: str) -> str:
    return _LITERAL.sub("", code).partition(";")[0].lower()


def percent(fraction: float) -> Percent:
    return Percent(as_text(fraction * 100))


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
