"""The workbook's pages for the printer: a card for each run, and what the round uses of each material."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from ..study import Factor, Study, as_setting, as_text, listed, with_unit
from ..study.groups import groups_in, hard_names
from ..tables.cards import AS_MADE
from .bench import CHANCE, DOUBT, RUN_ORDER, SCORE, WEIGHING_NOTE, WHY_PICKED, our_column, setting_column
from .materials import material_names, material_totals, quantities
from .pages import BORDER, DOUBTFUL, HEADER, IF_FAILED, TO_FILL, Styles, height_of, set_up_printing
from .weighing import Quantity, group_blend

_WIDTHS = (30, 15, 14, 17, 14)  # characters
_PAGE_HEIGHT = 730  # points between the margins of a portrait page
_GAP = 16
_LEFT = {**BORDER, "align": "left", "text_wrap": True, "indent": 1}
_PLAIN = {**BORDER, "text_wrap": True}
_BOLD = {**_PLAIN, "bold": True}
_HEADING = {"bg_color": "#E8EDF2", "italic": True}
_TITLE = {**HEADER, "align": "left", "indent": 1}
_IN_GROUP = {**_TITLE, "bg_color": "#D3DFEC", "font_color": "#1F3A5F"}
_BLANK = {**BORDER, **TO_FILL}


class _Cell(NamedTuple):
    text: str
    look: dict[str, Any]
    span: int = 1


_Line = list[_Cell]


def has_cards(study: Study, sheet: pd.DataFrame) -> bool:
    settings = all(it.name in sheet or it.label in sheet for it in study.factors)
    return bool(len(sheet) and study.factors and settings and study.id_column in sheet)


def write_cards(book: Any, name: str, study: Study, sheet: pd.DataFrame, doubts: Sequence[str]) -> None:
    """In run order, and never split between two pages of paper."""
    page, styles = book.add_worksheet(name), Styles(book)
    for column, width in enumerate(_WIDTHS):
        page.set_column(column, column, width)
    intro = [
        _across(
            f"Cards to print. Type results here or on the page “Runs”. {IF_FAILED}", {"italic": True, "text_wrap": True}
        )
    ]
    cards: list[list[_Line]] = [intro + [_across(it, {**_LEFT, **DOUBTFUL}) for it in doubts], *_Cards(study, sheet)]
    row, filled, breaks = 0, 0.0, []
    for card in cards:
        heights = [_height(line) for line in card]
        if filled and filled + sum(heights) > _PAGE_HEIGHT:
            breaks.append(row)
            filled = 0
        for line, height in zip([*card, []], [*heights, _GAP], strict=True):
            _write_line(page, styles, row, line, height)
            row, filled = row + 1, filled + height
    set_up_printing(page, study)
    page.set_h_pagebreaks(breaks)
    page.hide_gridlines(2)


def write_materials(book: Any, name: str, study: Study, sheet: pd.DataFrame) -> None:
    totals = material_totals(study, sheet)
    if totals.empty:
        return
    page, styles = book.add_worksheet(name), Styles(book)
    page.set_column(0, 0, _WIDTHS[0])
    page.set_column(1, 3, _WIDTHS[1])
    lines = [[_Cell(header, HEADER) for header in totals]]
    lines += [[_Cell(first, _LEFT), *(_Cell(it, _PLAIN) for it in rest)] for first, *rest in totals.to_numpy()]
    lines += [[], [_Cell("The sums of the amounts on the sheet. Add your own margin for losses.", {"italic": True}, 4)]]
    for row, line in enumerate(lines):
        _write_line(page, styles, row, line, _height(line))
    set_up_printing(page, study)


class _Cards:
    """A card for each run. A group's runs follow a card with what they share, which theirs then leave out."""

    def __init__(self, study: Study, sheet: pd.DataFrame) -> None:
        self._study, sheet = study, sheet.reset_index(drop=True)
        self._found = quantities(study, sheet)
        self._shown = {(it.name, it.stock): _with_digits(column, it.unit) for it, column in self._found.items()}
        self._weighed = {it.name: material_names(study, sheet, it.name) for it in self._found}
        self._settings = {it.name: setting_column(study, sheet, it.name) for it in study.factors}
        self._ids, self._order = sheet[study.id_column], our_column(study, sheet, RUN_ORDER)
        self._notes = {it: our_column(study, sheet, it) for it in (WHY_PICKED, SCORE, CHANCE, DOUBT, WEIGHING_NOTE)}
        self._groups = groups_in(study, sheet) or [""] * len(sheet)
        self._names = list(dict.fromkeys([*self._weighed, *self._settings]))

    def __iter__(self) -> Iterator[list[_Line]]:
        """What is best kept on one page: a card, or all of a group's."""
        rows = self._order.sort_values(kind="stable").index
        for group, found in groupby(rows, self._groups.__getitem__):
            members = list(found)
            if not group:
                yield from (self._of_run(row, self._names) for row in members)
                continue
            first, blend = min(members), group_blend(self._study)  # the sheet has the amounts in that row
            shared = [it for it in self._names if it in blend or it in hard_names(self._study)]
            cards = [self._of_group(group, members, first, shared)]
            for row in members:
                alike = all(self._share(name, row) == self._share(name, first) for name in shared)
                cards.append(self._of_run(row, [it for it in self._names if it not in shared or not alike]))
            together = [line for card in cards for line in card]
            yield from [together] if sum(map(_height, together)) <= _PAGE_HEIGHT else cards

    def _of_group(self, group: str, members: Sequence[int], first: int, shared: Sequence[str]) -> list[_Line]:
        runs = listed([self._ids[row] for row in members], 6)
        once = "weigh and set up once" if set(group_blend(self._study)) & set(self._weighed) else "set up once"
        return [_across(f"Group {group}   ·   {once}, for {runs}", _TITLE), *self._to_make(first, shared)]

    def _of_run(self, row: int, names: Sequence[str]) -> list[_Line]:
        order = self._order
        place = f"   ·   make as number {order[row]:g} of {order.count()}" if pd.notna(order[row]) else ""
        group = f"   ·   group {self._groups[row]}" if self._groups[row] else ""
        to_fill = [*(it.label for it in self._study.measures), "Notes"]
        return [
            _across(f"{self._ids[row]}{place}{group}", _IN_GROUP if group else _TITLE),
            *self._to_make(row, names),
            *([_Cell(label, _LEFT), _Cell("", _BLANK, 4)] for label in to_fill),
            *_remarks({header: column[row] for header, column in self._notes.items()}),
        ]

    def _to_make(self, row: int, names: Sequence[str]) -> Iterator[_Line]:
        if weighed := [name for name in names if name in self._weighed]:
            yield _headings([it for it in self._found if it.name in weighed])
        for name in weighed:
            amount, volume = (self._shown[name, it][row] if (name, it) in self._shown else "" for it in (False, True))
            cells = [_Cell(self._share(name, row), _PLAIN), _Cell(amount, _PLAIN if volume else _BOLD)]
            yield [_Cell(self._weighed[name][row], _LEFT), *cells, _Cell(volume, _BOLD), _Cell("", _BLANK)]
        for name in (name for name in names if name not in weighed):
            yield [_Cell(name, _LEFT), _Cell(self._share(name, row), _BOLD, 3), _Cell("", _BLANK)]

    def _share(self, name: str, row: int) -> str:
        if name in self._settings:
            return _setting(self._study.factor(name), self._settings[name][row])
        return as_text(next(it.fixed[name] for it in self._study.mixtures if name in it.fixed))


def _headings(found: Sequence[Quantity]) -> _Line:
    batch = next((f"For a {it.per}" for it in found if not it.stock), "")
    stock = "Stock to pipette" * any(it.stock for it in found)
    texts = ("In the recipe", "Amount", stock, AS_MADE)
    return [_Cell(batch, {**_LEFT, **_HEADING}), *(_Cell(text, {**_PLAIN, **_HEADING}) for text in texts)]


def _remarks(cells: dict[str, Any]) -> Iterator[_Line]:
    given = {header: cell for header, cell in cells.items() if pd.notna(cell) and cell != ""}
    words = {WHY_PICKED: "{}", SCORE: "Score {:.2f}", CHANCE: "Chance of meeting all specs {}"}
    if parts := [words[it].format(given[it]) for it in words if it in given]:
        yield _across("  ·  ".join(parts), {**_LEFT, "font_color": "#505A64"})
    yield from (_across(given[it], {**_LEFT, **DOUBTFUL}) for it in (DOUBT, WEIGHING_NOTE) if it in given)


def _setting(factor: Factor, cell: Any) -> str:
    if pd.isna(cell):
        return ""
    return cell if isinstance(cell, str) else with_unit(as_setting(cell), factor.unit)


def _with_digits(column: pd.Series, unit: str) -> list[str]:
    """All with as many decimals as any has, as on an instrument's display."""
    places = max((len(f"{value:.12f}".rstrip("0").partition(".")[2]) for value in column.dropna()), default=0)
    return ["" if pd.isna(value) else f"{value:.{places}f} {unit}" if value else "none" for value in column]


def _across(text: str, look: dict[str, Any]) -> _Line:
    return [_Cell(text, look, len(_WIDTHS))]


def _height(line: _Line) -> float:
    heights, column = [20.0], 0
    for cell in line:
        heights.append(height_of(cell.text, sum(_WIDTHS[column : column + cell.span]) - 1) + 5)
        column += cell.span
    return min(max(heights), 400)


def _write_line(page: Any, styles: Styles, row: int, line: _Line, height: float) -> None:
    page.set_row(row, height)
    column = 0
    for text, look, span in line:
        if span > 1:
            page.merge_range(row, column, row, column + span - 1, "", styles.of(look))
        page.write_string(row, column, text, styles.of(look))
        column += span
