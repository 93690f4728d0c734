"""A sheet's filled cells by position, before anything is made of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from unicodedata import normalize

from ..study import Finding
from . import limits
from .limits import refuse_above

Raw = float | str
Row = dict[int, Raw]

STROKE = "\u0336"  # strikes through the character before it
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]"
)


class Percent(float):
    """A number from a percent-formatted cell, as it is shown: 79.8 for 79.8%."""


class Padded(float):
    """A whole number that its cell format shows with leading zeros. They matter only in an ID."""

    digits = 0


@dataclass
class Grid:
    """Sparse, so that a far-away cell costs no more than a near one. Positions count from 1."""

    rows: dict[int, Row] = field(default_factory=dict)
    columns: set[int] = field(default_factory=set)
    merges: list[tuple[int, int, int]] = field(default_factory=list)  # top row, bottom row, column
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # by row: the columns whose cells are struck through
    fields: dict[int, int] = field(default_factory=dict)  # text files only: the fields in each row, empty ones too
    formulas: dict[int, dict[int, set[int]]] = field(default_factory=dict)  # by column and row: the row's cells used
    separator: str = ""
    findings: list[Finding] = field(default_factory=list)
    characters: int = 0

    def put(self, row: int, column: int, value: Raw) -> None:
        if isinstance(value, str):
            self.characters += len(value)
            refuse_above(len(value), limits.MOST_CELL_CHARACTERS, f"characters in a cell of row {row}")
            refuse_above(self.characters, limits.MOST_CHARACTERS, "characters")
            if not (value := tidy(value)):
                return
        if row not in self.rows or column not in self.columns:
            self._grow(row, column)
        self.rows[row][column] = value

    def _grow(self, row: int, column: int) -> None:
        self.rows.setdefault(row, {})
        self.columns.add(column)
        refuse_above(len(self.rows), limits.MOST_ROWS, "rows")
        refuse_above(len(self.columns), limits.MOST_COLUMNS, "columns")
        refuse_above(len(self.rows) * len(self.columns), limits.MOST_CELLS, "cells")

    def strike(self, row: int, column: int) -> None:
        if column in self.rows.get(row, ()):
            self.struck.setdefault(row, set()).add(column)

    def hide_columns(self, spans: list[range]) -> None:
        """Call it once the cells are in: only filled columns are kept."""
        self.hidden_columns = {it for it in self.columns if any(it in span for span in spans[: limits.MOST_COLUMNS])}

    def merge(self, top: int, bottom: int, column: int) -> None:
        if bottom > top:
            self.merges.append((top, bottom, column))
            refuse_above(len(self.merges), limits.MOST_ROWS, "merged cells")


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook; it is read only when `load` is called."""

    name: str
    hidden: bool
    load: Callable[[], Grid]


def tidy(text: str) -> str:
    """Without outer spaces and invisible characters, and with one kind of line end and of accent."""
    if not text.isprintable():
        text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\xa0", " ")
    return normalize("NFC", text).strip()


def stretches(positions: list[int]) -> list[list[int]]:
    """Sorted positions in groups of neighbours."""
    groups = groupby(enumerate(positions), lambda pair: pair[1] - pair[0])
    return [[position for _, position in group] for _, group in groups]
