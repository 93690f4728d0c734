"""OpenDocument spreadsheets, streamed so that a repeat count is checked before it is acted on."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element

from .. import limits
from ..grid import Grid, Raw, Sheet, tidy
from ..limits import refuse_above
from ..number_formats import NOT_CALCULATED, clock, percent
from .archive import Archive
from .rich_text import Piece, look_of, plain_text

CONTENT = "content.xml"
_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}


@dataclass
class _Styles:
    """The names of those that hide a sheet, or strike through, raise or lower text."""

    hidden: set[str] = field(default_factory=set)
    struck: set[str] = field(default_factory=set)
    raised: set[str] = field(default_factory=set)
    lowered: set[str] = field(default_factory=set)

    def add(self, style: Element) -> None:
        name = style.get("name", "")
        if style.find("table-properties[@display='false']") is not None:
            self.hidden.add(name)
        for text in style.findall("text-properties"):
            if any(text.get(f"text-line-through-{it}", "none") != "none" for it in ("style", "type")):
                self.struck.add(name)
            if re.match("super|[1-9]", text.get("text-position", "")):
                self.raised.add(name)
            if re.match("sub|-[1-9]", text.get("text-position", "")):
                self.lowered.add(name)


def ods_sheets(archive: Archive) -> list[Sheet]:
    """All sheets are in one part, so they are read together and share the limits."""
    sheets: list[Sheet] = []
    styles = _Styles()
    hidden_columns: list[list[range]] = []  # for each sheet
    grid, number, column, cells, characters = Grid(), 1, 1, 0, 0
    for element in archive.elements(CONTENT, {"table-row", "style"}, {"table", "table-column"}):
        if element.tag == "style":
            styles.add(element)
        elif element.tag == "table-column":
            first, column = column, column + _count(element, "number-columns-repeated")
            if element.get("visibility", "visible") != "visible":
                hidden_columns[-1].append(range(first, column))
        elif element.tag == "table":
            cells += len(grid.rows) * len(grid.columns)
            characters += grid.characters
            refuse_above(cells, limits.MOST_CELLS, "cells")
            refuse_above(characters, limits.MOST_CHARACTERS, "characters")
            refuse_above(len(sheets), limits.MOST_SHEETS, "sheets")
            grid, number, column = Grid(), 1, 1
            hidden_columns.append([])
            hidden = element.get("style-name", "") in styles.hidden
            sheets.append(Sheet(element.get("name", ""), hidden, partial(_finished, grid, hidden_columns[-1])))
        else:
            number += _put_rows(grid, number, element, styles)
    return sheets


def _finished(grid: Grid, hidden_columns: list[range]) -> Grid:
    grid.hide_columns(hidden_columns)
    return grid


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(attribute, 1)))


def _put_rows(grid: Grid, top: int, row: Element, styles: _Styles) -> int:
    """Returns how many rows the element stands for."""
    height, left = _count(row, "number-rows-repeated"), 1
    for cell in row:
        width = _count(cell, "number-columns-repeated")
        if cell.tag == "table-cell" and (value := _value(cell, styles)) != "":
            refuse_above(height, limits.MOST_ROWS, "rows")
            refuse_above(width, limits.MOST_COLUMNS, "columns")
            refuse_above(height * width, limits.MOST_CELLS, "cells")
            for number in range(top, top + height):
                for column in range(left, left + width):
                    grid.put(number, column, value)
                    if cell.get("style-name") in styles.struck:
                        grid.strike(number, column)
            grid.merge(top, top + _count(cell, "number-rows-spanned") - 1, left)
        left += width
    if row.get("visibility", "visible") != "visible" and top in grid.rows:
        grid.hidden_rows.update(range(top, top + height))
    return height


def _value(cell: Element, styles: _Styles) -> Raw:
    kind = cell.get("value-type")
    if kind == "float" and (text := cell.findtext("p")) in ("TRUE", "FALSE"):
        return text
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib["value"])
        if not math.isfinite(number * 100):
            return "#NUM!"
        return percent(number) if kind == "percentage" else number
    if kind == "boolean":
        return cell.attrib["boolean-value"].upper()
    if kind == "date":
        return cell.attrib["date-value"].removesuffix("T00:00:00").replace("T", " ")
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get("time-value", ""))):
        return clock(3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]))
    paragraphs = cell.findall("p")
    if not paragraphs:
        return NOT_CALCULATED if "formula" in cell.attrib and kind is None else tidy(cell.get("string-value", ""))
    return tidy("\n".join(plain_text(_pieces(it, styles)) for it in paragraphs))


def _pieces(element: Element, styles: _Styles) -> Iterator[Piece]:
    name = element.get("style-name")
    look = look_of(struck=name in styles.struck, raised=name in styles.raised, lowered=name in styles.lowered)
    if text := _SPACES.get(element.tag, "") + (element.text or ""):
        yield text, look
    for child in element:
        yield from _pieces(child, styles)
        if child.tail:
            yield child.tail, look
