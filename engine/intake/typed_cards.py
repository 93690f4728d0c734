"""What was typed on the cards of a returned workbook, as cells of its table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..sheets.bench import NOTES
from ..sheets.weighing import Quantity
from ..study import Cell, Study, as_setting, as_text, fold
from ..study.groups import group_header
from ..tables.cells import parse_cell
from ..tables.edits import CARDS
from ..tables.grid import Raw
from ..tables.table import CardLine, Edit, Table

_SHARE, _AMOUNT, _VOLUME, _AS_MADE = 2, 3, 4, 5  # a card's columns
_WITH_UNIT = re.compile(r"([-−]?[\d.,]+(?:e[-+]?\d+)?) ?\D.*")


@dataclass(frozen=True)
class CardEntry:
    row: int  # of the table
    column: str
    cell: Cell
    printed: bool = False  # the card came with a value here, so it may be unchanged


def rows_by_title(study: Study, table: Table) -> dict[str, list[int]]:
    """By a run's ID, and by the title of a group's card; both folded."""
    rows: dict[str, list[int]] = {}
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        group = as_text(row.get(group_header(study)))
        for title in filter(None, [as_text(row.get(study.id_column)), group and f"Group {group}"]):
            rows.setdefault(fold(title), []).append(number)
    return rows


def card_entries(study: Study, table: Table) -> tuple[list[CardEntry], list[Edit]]:
    """`table` is in the study's terms. Also gives the workbook's edits that are no entry on a card."""
    rows, entries = rows_by_title(study, table), []
    others = {(it.page, it.row, it.column): it for it in table.edits}
    for line in table.cards:
        for place, column, cell, printed in _cells(study, table, line):
            typed = (at := (CARDS, line.row, place)) in others or not printed
            if fold(line.title) in rows and not (Quantity.of(column) and isinstance(cell, str)):
                others.pop(at, None)
                if typed or not table.imprinted:
                    entries += [CardEntry(number, column, cell, not typed) for number in rows[fold(line.title)]]
            elif typed:
                others[at] = Edit(*at, line.cells[place], line.title, line.label)
    return entries, list(others.values())


def _cells(study: Study, table: Table, line: CardLine) -> Iterator[tuple[int, str, Cell, bool]]:
    """For the line's cells: the place, the table's column, the value, and whether one was printed there."""
    called = {fold(former): name for former, name in study.former_names.items()}
    called |= {fold(text): it.name for it in study.variables for text in (it.label, it.name)}
    label = fold(line.label)
    name = called.get(label) or called.get(label.rpartition(" (")[0]) or called.get(label.rpartition(": ")[0])
    first = line.cells[place := min(line.cells)]
    if line.label == NOTES:
        yield place, NOTES, as_text(first), False
    elif name and name in (it.name for it in study.measures):
        yield place, name, parse_cell(first) if isinstance(first, str) else float(first), False
    else:
        headers = {it.stock: c for c in table.columns if (it := Quantity.of(c)) and it.name == (name or line.label)}
        made = headers.get(_VOLUME in line.cells, name)
        columns = {_SHARE: name, _AMOUNT: headers.get(False), _VOLUME: headers.get(True), _AS_MADE: made}
        for place, cell in sorted(line.cells.items(), reverse=True):
            if column := columns.get(place):
                level = any(it.name == column and not it.numeric for it in study.factors)
                yield place, column, as_text(cell) if level else _number(cell), place != _AS_MADE


def _number(cell: Raw) -> Cell:
    """Without the unit that a card prints after it."""
    if not isinstance(cell, str):
        return float(cell)
    found = _WITH_UNIT.fullmatch(cell)
    if cell == "none" or isinstance(plain := parse_cell(cell), float) or not found:
        return 0.0 if cell == "none" else plain
    return parse_cell(found[1])


def is_as_printed(cell: Cell, known: Cell) -> bool:
    """Whether a card's cell shows this value, to the digits that cards have."""
    if isinstance(cell, float) and isinstance(known, float):
        return as_setting(cell) == as_setting(known)
    return fold(as_text(cell)) == fold(as_text(known))
