"""Excel workbooks since 2007.

General readers hand over a dense rectangle of values. That loses percent formats and error cells, and one far-away
cell makes the rectangle larger than memory; so the cells are streamed from the XML.
"""

import posixpath
import re
from dataclasses import dataclass
from functools import partial
from itertools import islice
from xml.etree.ElementTree import Element

from .. import limits
from ..grid import Grid, Raw, Sheet
from ..limits import refuse_above
from ..number_formats import BUILT_IN, NOT_CALCULATED, shown
from .archive import Archive
from .rich_text import Look, look_of, plain_text

WORKBOOK = "xl/workbook.xml"
_ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,7})")
_REFERENCE = re.compile(r"(?<![\w!$])(\$?[A-Z]{1,3}\d{1,7})(?::(\$?[A-Z]{1,3}\d{1,7}))?(?![\w(])")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
_MOST_ENTRIES = 10_000
_FEWEST_ZEROS = 3


@dataclass(frozen=True)
class _Book:
    archive: Archive
    strings: list[str]
    formats: list[str]  # by style number
    struck: set[int]  # the numbers of the styles whose font is struck through
    from_1904: bool
    stale: bool  # its writer asks for all formulas to be calculated when it is opened


def xlsx_sheets(archive: Archive) -> list[Sheet]:
    links = list(islice(archive.elements("xl/_rels/workbook.xml.rels", (), {"Relationship"}), _MOST_ENTRIES))
    by_id = {link.get("Id"): _target(link) for link in links}
    by_type = {posixpath.basename(link.get("Type", "")): _target(link) for link in links}
    entries = list(islice(archive.elements(WORKBOOK, (), {"sheet", "workbookPr", "calcPr"}), _MOST_ENTRIES))
    refuse_above(sum(entry.tag == "sheet" for entry in entries), limits.MOST_SHEETS, "sheets")
    book = _Book(
        archive,
        _strings(archive, by_type.get("sharedStrings", "")),
        *_styles(archive, by_type.get("styles", "")),
        from_1904=any(entry.get("date1904") in _TRUE for entry in entries),
        stale=any(entry.get("fullCalcOnLoad") in _TRUE for entry in entries),
    )
    return [
        Sheet(entry.attrib["name"], entry.get("state", "visible") != "visible", partial(_grid, book, part))
        for entry in entries
        if entry.tag == "sheet" and (part := by_id.get(entry.get("id")))
    ]


def _target(link: Element) -> str:
    return posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")


def _strings(archive: Archive, part: str) -> list[str]:
    strings, characters = [], 0
    for item in archive.elements(part, {"si"}) if part in archive else ():
        strings.append(_text(item))
        characters += len(strings[-1])
        refuse_above(characters, limits.MOST_CHARACTERS, "characters")
    return strings


def _text(item: Element) -> str:
    """Plain or rich text, without its phonetic guide."""
    pieces = [(it.findtext("t", ""), _look(it)) for it in item.findall("r")]
    return _unescaped(item.findtext("t", "") + (plain_text(pieces) if pieces else ""))


def _look(piece: Element) -> Look:
    places = [it.get("val") for it in piece.findall("rPr/vertAlign")]
    struck = any(map(_is_struck, piece.findall("rPr")))
    return look_of(struck=struck, raised="superscript" in places, lowered="subscript" in places)


def _is_struck(font: Element) -> bool:
    return any(it.get("val", "1") in _TRUE for it in font.findall("strike"))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _styles(archive: Archive, part: str) -> tuple[list[str], set[int]]:
    """The number format of each style, and the styles that are struck through."""
    codes, section = dict(BUILT_IN), ""
    styles: list[Element] = []
    struck_fonts: list[bool] = []
    sections = {"numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"}
    for element in archive.elements(part, {"font"}, {"numFmt", "xf", *sections}) if part in archive else ():
        if element.tag in sections:
            section = element.tag
        elif section == "numFmts":
            codes[int(element.attrib["numFmtId"])] = element.get("formatCode", "")
        elif section == "fonts":
            struck_fonts.append(_is_struck(element))
        elif section == "cellXfs":
            styles.append(element)
    fonts = {number for number, struck in enumerate(struck_fonts) if struck}
    struck = {number for number, style in enumerate(styles) if int(style.get("fontId", 0)) in fonts}
    return [codes.get(int(style.get("numFmtId", 0)), "") for style in styles], struck


def _grid(book: _Book, part: str) -> Grid:
    grid, number = Grid(), 0
    zeros: dict[int, set[int]] = {}
    hidden: list[range] = []
    for element in book.archive.elements(part, {"row"}, {"mergeCell", "col"}):
        if element.tag == "col":
            if element.get("hidden") in _TRUE:
                hidden.append(range(int(element.attrib["min"]), int(element.attrib["max"]) + 1))
            continue
        if element.tag == "mergeCell":
            corners = [_position(corner) for corner in element.attrib["ref"].split(":")]
            grid.merge(corners[0][0], corners[-1][0], corners[0][1])
            continue
        number, column = int(element.get("r", number + 1)), 0
        refuse_above(number, limits.LAST_ROW, "rows")
        for cell in element.findall("c"):
            column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            if len(cell):
                grid.put(number, column, _value(book, cell))
                if book.struck and int(cell.get("s", 0)) in book.struck:
                    grid.strike(number, column)
            if (formula := cell.find("f")) is not None and column in grid.rows.get(number, ()):
                grid.formulas.setdefault(column, {})[number] = _used_columns(formula.text or "", number)
                if cell.findtext("v") == "0" and cell.get("t", "n") == "n":
                    zeros.setdefault(column, set()).add(number)
        if element.get("hidden") in _TRUE and number in grid.rows:
            grid.hidden_rows.add(number)
    grid.hide_columns(hidden)
    _without_placeholders(grid, zeros, stale=book.stale)
    return grid


def _without_placeholders(grid: Grid, zeros: dict[int, set[int]], *, stale: bool) -> None:
    """Some writers store 0 as the result of every formula. One other result shows that they were calculated."""
    blank = [column for column, rows in zeros.items() if len(rows) == len(grid.formulas[column])]
    if stale or (len(blank) == len(grid.formulas) and sum(map(len, zeros.values())) >= _FEWEST_ZEROS):
        for column in blank:
            for number in zeros[column]:
                grid.rows[number][column] = NOT_CALCULATED


def _used_columns(formula: str, row: int) -> set[int]:
    """The columns of its own row that a formula refers to."""
    used: set[int] = set()
    for first, last in _REFERENCE.findall(formula[:1000]):
        (top, left), (bottom, right) = _position(first), _position(last or first)
        if top == bottom == row and right - left < limits.MOST_COLUMNS:
            used.update(range(left, right + 1))
    return used


def _position(address: str) -> tuple[int, int]:
    match = _ADDRESS.fullmatch(address.upper())
    if match is None:
        raise ValueError(f"not a cell address: {address}")
    return int(match[2]), sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(match[1])))


def _value(book: _Book, cell: Element) -> Raw:
    kind, stored = cell.get("t", "n"), cell.findtext("v", "")
    if (inline := cell.find("is")) is not None:
        return _text(inline)
    if not stored.strip():
        return NOT_CALCULATED if cell.find("f") is not None and kind != "str" else ""
    if kind == "s":
        return book.strings[int(stored)]
    if kind == "b":
        return "TRUE" if stored in _TRUE else "FALSE"
    if kind == "d":
        return stored.removesuffix("Z").removesuffix("T00:00:00").replace("T", " ")
    if kind != "n":
        return _unescaped(stored)
    style = int(cell.get("s", 0))
    return shown(float(stored), book.formats[style] if style < len(book.formats) else "", from_1904=book.from_1904)
