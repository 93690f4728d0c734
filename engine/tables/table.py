"""A table as it was understood, and the options that steer the reader."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeVar

import pandas as pd

from ..errors import InputError
from ..study import Cell, Finding
from ..study.wording.spelling import letters

Mark = Literal[".", ","]
T = TypeVar("T")

_ROWS = re.compile(r"“[^”]*”|\b([Rr]ow)(s? \d+(?:(?:, | and )\d+(?: more)?)*)")


@dataclass(frozen=True)
class ReadOptions:
    """What is left out is detected. Rows and columns count as the spreadsheet does, from 1."""

    sheet: str | None = None
    header_row: int | None = None  # also picks one of several tables that stand above each other
    decimal: Mark | None = None
    encoding: str | None = None
    first_column: int | None = None  # picks one of several tables that stand side by side
    join: bool = False  # what looks like several tables is one
    runs_in: Literal["rows", "columns"] | None = None


class AmbiguousFile(InputError):
    """The file can be read in several ways. `choices` maps each answer to the options that read it so."""

    def __init__(self, message: str, question: str, choices: dict[str, ReadOptions]) -> None:
        super().__init__(message)
        self.question = question
        self.choices = choices


class Edit(NamedTuple):
    """A cell of one of our workbooks that is not as we wrote it."""

    page: str
    row: int
    column: int  # 0 for a whole row that was removed
    cell: float | str | None
    title: str = ""  # of the card that it is on
    label: str = ""  # the first cell of its row
    header: str = ""  # if it was read as a cell of the table


class CardLine(NamedTuple):
    row: int
    title: str  # a run's ID, or "Group" and a group's name
    label: str
    cells: dict[int, float | str]  # by the sheet's column


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    rows: tuple[dict[str, Cell], ...]  # each has every column
    row_numbers: tuple[int, ...]
    units: dict[str, str]
    findings: tuple[Finding, ...]
    sheets: tuple[str, ...]  # empty for text
    sheet: str | None
    header_row: int
    decimal: Mark
    headings: dict[str, str] = field(default_factory=dict)  # what stands over a column's name, such as "Factor 1"
    written: dict[str, dict[int, str]] = field(default_factory=dict)  # by row number: `12 ± 3`, `-`, `ND` and such
    formulas: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the columns that a column is calculated from
    percents: tuple[str, ...] = ()  # the columns whose cells are formatted as percentages
    turned: dict[str, int] = field(default_factory=dict)  # if the runs stood in columns: the row that each name had
    cards: tuple[CardLine, ...] = ()  # if it is one of our workbooks: the lines on its page of cards
    edits: tuple[Edit, ...] = ()  # and the cells that were changed on any page
    imprinted: bool = False  # those are all of them, since it has its checksums
    rivals: dict[str, str] = field(default_factory=dict)  # if several sheets may hold the runs: a glimpse of each

    def column(self, name: str) -> list[Cell]:
        return [row[name] for row in self.rows]

    def as_written(self, name: str) -> list[Cell]:
        written = self.written.get(name, {})
        return [written.get(number, row[name]) for number, row in zip(self.row_numbers, self.rows, strict=True)]

    def with_columns(self, columns: Mapping[str, Sequence[Cell]], *findings: Finding) -> "Table":
        """With these columns replaced, or added at the end."""
        return replace(
            self,
            columns=tuple(dict.fromkeys([*self.columns, *columns])),
            rows=tuple(row | {name: cells[at] for name, cells in columns.items()} for at, row in enumerate(self.rows)),
            findings=(*self.findings, *map(self.placed, findings)),
        )

    def with_cells(self, cells: Mapping[tuple[int, str], Cell]) -> "Table":
        """With cells corrected, by row number and column. What was doubted about them goes."""
        rows = {number: dict(row) for number, row in zip(self.row_numbers, self.rows, strict=True)}
        written = {name: dict(texts) for name, texts in self.written.items()}
        for (number, name), cell in cells.items():
            if name in rows.get(number, ()):
                rows[number][name] = cell
                written.get(name, {}).pop(number, None)
        findings = tuple(it for it in self.findings if (it.row, it.column) not in cells)
        return replace(self, rows=tuple(rows.values()), written=written, findings=findings)

    def renamed(self, names: Mapping[str, str]) -> "Table":
        new = {column: names.get(column, column) for column in self.columns}

        def keyed(by_column: Mapping[str, T]) -> dict[str, T]:
            return {new.get(column, column): value for column, value in by_column.items()}

        return replace(
            self,
            columns=tuple(new.values()),
            rows=tuple(map(keyed, self.rows)),
            units=keyed(self.units),
            headings=keyed(self.headings),
            written=keyed(self.written),
            formulas={name: tuple(new.get(it, it) for it in used) for name, used in keyed(self.formulas).items()},
            percents=tuple(new.get(it, it) for it in self.percents),
            turned=keyed(self.turned),
            edits=tuple(it._replace(header=new.get(it.header, it.header)) for it in self.edits),
            findings=tuple(it.changed(column=new[it.column]) if it.column in new else it for it in self.findings),
        )

    def worded(self, message: str) -> str:
        """Messages count runs as rows. Where they stood in columns, they get the spreadsheet's letters instead."""
        return _ROWS.sub(_as_columns, message) if self.turned else message

    def placed(self, finding: Finding) -> Finding:
        """If the runs stood in columns, the finding's rows are columns, and its column stood in a row."""
        if not self.turned:
            return finding
        return finding.changed(args={**finding.args, "across": True}, row=self.turned.get(finding.column or ""))

    def frame(self) -> pd.DataFrame:
        """Columns without text are floats, NaN where missing; the others hold the cells as they are."""
        return pd.DataFrame({name: _series(self.column(name)) for name in self.columns})


def _as_columns(found: re.Match[str]) -> str:
    if not found[1]:
        return found[0]
    places = re.sub(r"\d+(?!\d| more)", lambda number: letters(int(number[0])), found[2])
    return ("Column" if found[1] == "Row" else "column") + places


def _series(cells: list[Cell]) -> pd.Series:
    return pd.Series(cells, dtype=object if any(isinstance(cell, str) for cell in cells) else float)


def changed(code: str, rows: Iterable[int] = (), column: str | None = None, **arguments: Any) -> Finding:
    """A note of something that the reader changed in these rows. `study/wording/reading.py` has the codes."""
    return _finding("changed", code, list(rows), column, arguments)


def doubted(code: str, rows: Iterable[int] = (), column: str | None = None, **arguments: Any) -> Finding:
    return _finding("doubted", code, list(rows), column, arguments)


def _finding(kind: str, code: str, rows: list[int], column: str | None, arguments: dict[str, Any]) -> Finding:
    return Finding.of(code, kind=kind, row=rows[0] if rows else None, column=column, rows=rows, **arguments)
