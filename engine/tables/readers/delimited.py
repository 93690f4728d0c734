"""CSV, TSV, columns set apart by spaces, and pasted cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ...errors import InputError
from .. import limits
from ..cells import is_quantity
from ..grid import Grid
from ..limits import refuse_above

_SEPARATORS = "\t;|,"  # a tie goes to the first: commas are also found in numbers and names
_DECLARED = re.compile(r'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|%PDF|\{\s*\"|\[\s*\{|\{\\rtf)", re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exporters keep Excel from dropping leading zeros
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 300


def read_text(text: str) -> Grid:
    text = re.sub(r"\r+\n|[\r\x85\u2028]", "\n", re.sub(r"\r{2,}\n?", _line_ends, text.lstrip("\ufeff")))
    if _MARKUP.match(text):
        raise InputError("It holds a web page, a document or JSON, not a table. Save the table as xlsx or CSV.")
    refuse_above(text.count("\n"), limits.LAST_ROW, "lines")
    if declared := _DECLARED.match(text):
        return _grid(text[declared.end() :], declared[1])
    separator = _separator(text[:_SAMPLE_CHARACTERS])
    if separator == " ":
        aligned = _rows_split(_sample(_tabbed(text[:_SAMPLE_CHARACTERS]), "\t"))
        if aligned >= _rows_split(_sample(text[:_SAMPLE_CHARACTERS], " ")):
            return _grid(_tabbed(text), "\t")
    return _grid(text, separator)


def _line_ends(match: re.Match[str]) -> str:
    return "\n" if match[0].endswith("\n") else "\n" * len(match[0])


def _tabbed(text: str) -> str:
    return "\n".join(re.sub(r" {2,}", "\t", line.strip()) for line in text.split("\n"))


def _records(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text)
    source = (line.strip() + "\n" for line in lines) if separator == " " else lines
    return csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict)


def _sample(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(filter(any, _records(text, separator)), _SAMPLE_ROWS))
    return rows


def _rows_split(rows: list[list[str]]) -> int:
    """How many rows are split into the commonest number of fields."""
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _merit(rows: list[list[str]]) -> int:
    return _rows_split(rows) + sum(is_quantity(cell.strip()) for row in rows if len(row) > 1 for cell in row)


def _separator(text: str) -> str:
    samples = {separator: _sample(text, separator) for separator in _SEPARATORS}
    best = max(samples, key=lambda separator: _merit(samples[separator]))
    lines = [line.strip() for line in text.split("\n") if line.strip()][:_SAMPLE_ROWS]
    if lines and best not in lines[0] and all(is_quantity(line) for line in lines[1:]):
        return "\t"  # one column of numbers, whose commas are their own
    spaced = max(_sample(text, " "), _sample(_tabbed(text), "\t"), key=_merit)
    in_header = len(samples[best]) > 0 and len(samples[best][0]) > 1
    has_numbers = _merit(spaced) > _rows_split(spaced) > len(lines) / 2
    return " " if has_numbers and not in_header and _merit(spaced) > _merit(samples[best]) else best


def _grid(text: str, separator: str) -> Grid:
    if separator != " ":
        refuse_above(text.count(separator), 2 * limits.MOST_CELLS, "separators")
    refuse_above(max(map(len, io.StringIO(text)), default=0), limits.MEGABYTE, "characters in a line")
    grid = Grid(separator=separator)
    number = 0
    try:
        for number, record in enumerate(_records(text, separator), 1):
            for column, cell in enumerate(record, 1):
                if cell:
                    wrapped = _TEXT_FORMULA.fullmatch(cell) if cell[0] == "=" else None
                    grid.put(number, column, wrapped[1] if wrapped else cell)
            if number in grid.rows:
                grid.fields[number] = len(record)
    except csv.Error:
        raise _open_quote(number + 1) from None
    if '"' in text:
        _check_quotes(text, separator)
    return grid


def _check_quotes(text: str, separator: str) -> None:
    """A quote that is never closed swallows the lines after it; spaces after a closing quote are harmless."""
    if not any("\n" in cell for record in _records(text, separator) for cell in record):
        return
    snug = text if separator == " " else re.sub(rf'" +(?=[{re.escape(separator)}\n])', '"', text)
    whole = 0
    try:
        for _ in _records(snug, separator, strict=True):
            whole += 1
    except csv.Error:
        raise _open_quote(whole + 1) from None


def _open_quote(row: int) -> InputError:
    return InputError(f'Row {row} opens a quotation mark (") and does not close it. Close it or remove it.')
