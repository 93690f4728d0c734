"""OpenDocument spreadsheets, streamed so that a repeat count is checked before it is acted on."""

import math
import re
from functools import partial
from xml.etree.ElementTree import Element

from .. import limits
from ..grid import Grid, Raw, Sheet, tidy
from ..limits import refuse_above
from ..number_formats import NOT_CALCULATED, clock, percent
from .archive import Archive

CONTENT = "content.xml"
_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}


def ods_sheets(archive: Archive) -> list[Sheet]:
    """All sheets are in one part, so they are read together and share the limits."""
    sheets: list[Sheet] = []
    hidden_styles: set[str | None] = set()
    grid, number, cells, characters = Grid(), 1, 0, 0
    for element in archive.elements(CONTENT, {"table-row", "style"}, {"table"}):
        if element.tag == "style":
            if element.find("table-properties[@display='false']") is not None:
                hidden_styles.add(element.get("name"))
        elif element.tag == "table":
            cells += len(grid.rows) * len(grid.columns)
            characters += grid.characters
            refuse_above(cells, limits.MOST_CELLS, "cells")
            refuse_above(characters, limits.MOST_CHARACTERS, "characters")
            refuse_above(len(sheets), limits.MOST_SHEETS, "sheets")
            grid, number = Grid(), 1
            hidden = element.get("style-name", "") in hidden_styles
            sheets.append(Sheet(element.get("name", ""), hidden, partial(_itself, grid)))
        else:
            number += _put_rows(grid, number, element)
    return sheets


def _itself(grid: Grid) -> Grid:
    return grid


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(attribute, 1)))


def _put_rows(grid: Grid, top: int, row: Element) -> int:
    """Returns how many rows the element stands for."""
    height, left = _count(row, "number-rows-repeated"), 1
    for cell in row:
        width = _count(cell, "number-columns-repeated")
        if cell.tag == "table-cell" and (value := _value(cell)) != "":
            refuse_above(height, limits.MOST_ROWS, "rows")
            refuse_above(width, limits.MOST_COLUMNS, "columns")
            refuse_above(height * width, limits.MOST_CELLS, "cells")
            for number in range(top, top + height):
                for column in range(left, left + width):
                    grid.put(number, column, value)
            grid.merge(top, top + _count(cell, "number-rows-spanned") - 1, left)
        left += width
    if row.get("visibility", "visible") != "visible" and top in grid.rows:
        grid.hidden_rows.update(range(top, top + height))
    return height


def _value(cell: Element) -> Raw:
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
    return tidy("\n".join(map(_text, paragraphs)))


def _text(element: Element) -> str:
    inner = (_SPACES.get(child.tag, "") + _text(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
