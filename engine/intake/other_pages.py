"""What was typed on a returned workbook outside its table and the boxes of its cards, and what it probably means."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby

from ..sheets.bench import NOTES
from ..study import Cell, Study, as_text, fold
from ..tables.cells import parse_cell
from ..tables.table import Edit

ALL_ROWS = 0  # in the place of a row's number
_LONGEST_NOTE = 500

Rows = Mapping[str, Sequence[int]]  # the table's rows, by the folded ID of a run or title of a group


def as_notes(edits: Sequence[Edit], rows: Rows) -> dict[int, str]:
    """For one page's edits. A line goes to the rows of its card, or of the runs that it names; the rest to all."""
    lines: dict[int, list[str]] = {}
    for _, found in groupby(edits, lambda it: it.row):
        first, *_ = line = list(found)
        words = [as_text(it.cell) for it in line]
        text = ", ".join(words) if first.column == 1 or not first.label else f"{first.label}: {', '.join(words)}"
        named = [fold(first.title)] if first.title else [it for it in rows if _names(fold(text), it)]
        numbers = [number for name in named for number in rows.get(name, ())]
        for number in dict.fromkeys(numbers or [ALL_ROWS]):
            lines.setdefault(number, []).append(text)
    return {number: _cut(f"On the page {edits[0].page}: {'; '.join(texts)}") for number, texts in lines.items()}


def _names(text: str, name: str) -> bool:
    """An ID that is a bare number or letter would be found in any text."""
    plain = len(name) > 2 and not name.isdigit() and name in text
    return plain and re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text) is not None


def _cut(note: str) -> str:
    return note if len(note) <= _LONGEST_NOTE else note[:_LONGEST_NOTE] + "…"


def as_results(study: Study, edits: Sequence[Edit], rows: Rows) -> dict[tuple[int, str], Cell]:
    """The cells of one page that stand under the name of a result, in a line that names a run; and its notes."""
    names = {fold(NOTES): NOTES} | {fold(text): it.name for it in study.measures for text in (it.name, it.label)}
    columns: dict[int, str] = {}
    results = {}
    for _, found in groupby(edits, lambda it: it.row):
        cells = {it.column: it.cell for it in found}
        texts = {column: fold(as_text(cell)) for column, cell in cells.items()}
        run = next((rows[it] for it in texts.values() if len(rows.get(it, ())) == 1), None)
        if run is None:
            columns |= {column: names[it] for column, it in texts.items() if it in names}
            continue
        for column, cell in cells.items():
            if column in columns and cell is not None:
                results[run[0], columns[column]] = parse_cell(cell) if isinstance(cell, str) else float(cell)
    return results if any(name != NOTES for _, name in results) else {}


def emptied(edits: Sequence[Edit]) -> dict[str, list[str]]:
    """By page, where something that we printed is gone."""
    places: dict[str, list[str]] = {}
    for it in (it for it in edits if it.cell is None):
        what = f"{it.header or it.label or 'a cell'} in row {it.row}" if it.column else f"what was row {it.row}"
        places.setdefault(it.page, []).append(what)
    return places
