"""A hidden page of our workbooks, by which every cell that was changed since can be found.

It holds checksums and no text, so that what a user deletes before passing the workbook on is gone.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from zlib import crc32

from .cards import card_title
from .grid import Grid, Percent, Raw, Row
from .header import label
from .names import SHEET_NAMES

IMPRINT = "Checksums"  # the page's name
_FIRST_LINE = "SVEM Lab finds the changed cells of this workbook by these checksums."


class Line(NamedTuple):
    """A row of a page, which is known by its `key` wherever it is moved."""

    key: int
    title: str  # of the card that it is on
    cells: Row


class Printed(NamedTuple):
    key: int
    sums: dict[int, int]  # by column


def checksum(cell: Raw) -> int:
    """The same for all the ways in which spreadsheets save a cell."""
    if not isinstance(cell, str):
        cell = f"{cell / 100 if isinstance(cell, Percent) else cell:.12g}"
    return crc32(label(cell).encode(errors="replace"))


def lines_of(page: str, grid: Grid, name_column: int = 1) -> dict[int, Line]:
    lines, title, seen = {}, "", Counter[str]()
    for number, row in sorted(grid.rows.items()):
        name = label(row.get(name_column, ""))
        title = (card_title(name) or title) if page == SHEET_NAMES[2] else ""
        seen[place := f"{title} {name}"] += 1
        lines[number] = Line(checksum(f"{place} {seen[place]}"), title, row)
    return lines


def imprint_of(pages: Mapping[str, Grid]) -> Iterator[str]:
    """The cells of the hidden page's one column."""
    yield _FIRST_LINE
    for page, grid in pages.items():
        for number, line in lines_of(page, grid).items():
            yield json.dumps([page, number, line.key, [(at, checksum(it)) for at, it in line.cells.items()]])


def read_imprint(grid: Grid) -> dict[str, dict[int, Printed]]:
    """By page and row. Empty if the hidden page itself was changed."""
    pages: dict[str, dict[int, Printed]] = {}
    try:
        for _, row in sorted(grid.rows.items())[1:]:
            page, number, key, sums = json.loads(label(row[1]))
            pages.setdefault(page, {})[int(number)] = Printed(int(key), {int(at): int(it) for at, it in sums})
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError):
        return {}
    return pages if 1 in pages.get(SHEET_NAMES[0], ()) else {}
