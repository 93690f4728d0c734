"""A table as it was understood, and the options that steer the reader."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ..errors import InputError
from ..study import Cell, Finding

Mark = Literal[".", ","]


@dataclass(frozen=True)
class ReadOptions:
    """What is left out is detected. Rows and columns count as the spreadsheet does, from 1."""

    sheet: str | None = None
    header_row: int | None = None  # also picks one of several tables that stand above each other
    decimal: Mark | None = None
    encoding: str | None = None
    first_column: int | None = None  # picks one of several tables that stand side by side
    join: bool = False  # what looks like several tables is one


class AmbiguousFile(InputError):
    """The file can be read in several ways. `choices` maps each answer to the options that read it so."""

    def __init__(self, message: str, question: str, choices: dict[str, ReadOptions]) -> None:
        super().__init__(message)
        self.question = question
        self.choices = choices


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

    def column(self, name: str) -> list[Cell]:
        return [row[name] for row in self.rows]

    def frame(self) -> pd.DataFrame:
        """Columns without text are floats, NaN where missing; the others hold the cells as they are."""
        return pd.DataFrame({name: _series(self.column(name)) for name in self.columns})


def _series(cells: list[Cell]) -> pd.Series:
    return pd.Series(cells, dtype=object if any(isinstance(cell, str) for cell in cells) else float)


def changed(message: str, row: int | None = None, column: str | None = None) -> Finding:
    return Finding(kind="changed", message=message, row=row, column=column)


def doubted(message: str, row: int | None = None, column: str | None = None) -> Finding:
    return Finding(kind="doubted", message=message, row=row, column=column)


def quoted(text: str, most: int = 60) -> str:
    return f"“{text}”" if len(text) <= most else f"“{text[:most]}…”"
