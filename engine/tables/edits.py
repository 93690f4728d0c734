"""The cells that were changed in a workbook since we wrote it, on any of its pages."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..study import Finding, as_text
from ..study.wording.spelling import letters
from .cards import AS_MADE, card_lines, struck_cards
from .grid import Grid
from .header import label
from .imprint import IMPRINT, Line, Printed, checksum, lines_of, read_imprint
from .names import SHEET_NAMES
from .table import Edit, Table

RUNS, STUDY, CARDS, MATERIALS = SHEET_NAMES
EDITED = "page_edited"  # the code of the reader's findings about them
_MOST_NAMED = 8


def is_ours(table: Table) -> bool:
    """Whether the table is in one of our workbooks: on its page of runs, or on one that stands in for it."""
    if IMPRINT in table.sheets:
        return table.sheet not in (STUDY, CARDS, MATERIALS, IMPRINT)
    return table.sheet == RUNS and CARDS in table.sheets


def with_edits(table: Table, pages: Mapping[str, Grid]) -> Table:
    """`pages` are all of the workbook's. The findings name the edits outside the table."""
    imprint = read_imprint(pages.get(IMPRINT, Grid()))
    edits: list[Edit] = []
    for page, grid in pages.items():
        if page == table.sheet:
            edits += _in_runs(table, grid, imprint[RUNS]) if imprint else []
        elif page in SHEET_NAMES and not imprint:
            edits += _never_printed(page, grid) if page != RUNS else []
        elif page != IMPRINT:
            edits += _on_page(page, lines_of(page, grid), imprint.get(page, {}))
    outside = [it for it in edits if it.cell is not None and not it.header]
    found = [
        Finding.of(EDITED, **cases(page, own)) for page in pages if (own := [e for e in outside if e.page == page])
    ]
    if struck := struck_cards(pages.get(CARDS, Grid())):
        found.append(Finding.of("struck_cards", kind="doubted", cards=struck))
    return replace(
        table,
        sheets=tuple(it for it in table.sheets if it != IMPRINT),
        findings=(*found, *(it for it in table.findings if it.code != "sheet_chosen" or table.sheet != RUNS)),
        cards=card_lines(pages.get(CARDS, Grid())),
        edits=tuple(edits),
        imprinted=bool(imprint),
    )


def cases(page: str, edits: Sequence[Edit]) -> dict[str, Any]:
    """The arguments of a finding that names these edits of one page."""
    named = [
        (f"{letters(it.column)}{it.row}", it.title, it.label, as_text(it.cell)[:200]) for it in edits[:_MOST_NAMED]
    ]
    return {"page": page, "cases": named, "count": len(edits)}


def _paired(lines: Mapping[int, Line], printed: Mapping[int, Printed]) -> dict[int, int]:
    """For each row that we wrote, its number then. One whose name was typed over is known by its place."""
    by_key = {it.key: number for number, it in printed.items()}
    pairs = {number: by_key[it.key] for number, it in lines.items() if it.key in by_key}
    lost = printed.keys() - pairs.values()
    return pairs | {number: number for number in lost if number in lines and number not in pairs}


def _removed(page: str, printed: Mapping[int, Printed], pairs: Mapping[int, int]) -> list[Edit]:
    return [Edit(page, number, 0, None) for number in sorted(printed.keys() - pairs.values())]


def _on_page(page: str, lines: Mapping[int, Line], printed: Mapping[int, Printed]) -> Iterator[Edit]:
    """A cell that has only moved along its row is unchanged."""
    pairs = _paired(lines, printed)
    for number, line in lines.items():
        before = printed[pairs[number]].sums if number in pairs else {}
        now = {column: checksum(cell) for column, cell in line.cells.items()}
        moved = [it for column, it in before.items() if now.get(column) != it]
        typed = [column for column, it in now.items() if it != before.get(column) and it not in moved]
        emptied = [column for column, it in before.items() if column not in now and it not in now.values()]
        for column in sorted([*typed, *emptied]):
            beside = label(line.cells.get(1, "")) if column > 1 else ""
            yield Edit(page, number, column, line.cells.get(column), line.title, beside)
    yield from _removed(page, printed, pairs)


def _in_runs(table: Table, grid: Grid, printed: Mapping[int, Printed]) -> Iterator[Edit]:
    """Columns are known by their headers. A column that is new, renamed or gone is the table's own business."""
    page, headers = table.sheet or "", grid.rows.get(table.header_row, {})
    places = {checksum(cell): column for column, cell in headers.items()}
    was_at = {places[it]: column for column, it in printed[1].sums.items() if it in places}
    lines = lines_of(RUNS, grid, next((now for now, then in was_at.items() if then == 1), 1))
    pairs, runs = _paired(lines, printed) | {table.header_row: 1}, set(table.row_numbers)
    for number, line in ((number, it) for number, it in lines.items() if number != table.header_row):
        before = printed[pairs[number]].sums if number in pairs else {}
        for column in sorted({*line.cells, *was_at}):
            cell, header = line.cells.get(column), label(headers.get(column, ""))
            read = number in runs and (header in table.columns or f"Column {letters(column)}" in table.columns)
            if (None if cell is None else checksum(cell)) != before.get(was_at.get(column, 0)):
                yield Edit(page, number, column, cell, header=(header or f"Column {letters(column)}") * read)
    yield from _removed(page, printed, pairs)


def _never_printed(page: str, grid: Grid) -> Iterator[Edit]:
    """For a workbook without checksums. These pages were given text alone, in their first few columns."""
    width = {STUDY: 2, CARDS: 4, MATERIALS: 4}[page]
    for number, line in lines_of(page, grid).items():
        for column, cell in line.cells.items():
            if (column > width and cell != AS_MADE) or not isinstance(cell, str):
                yield Edit(page, number, column, cell, line.title, label(line.cells.get(1, "")) if column > 1 else "")
