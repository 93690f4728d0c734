"""Excel 97–2003 workbooks, through xlrd, which also gives the cell formats."""

import io
from functools import partial
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc

from ...errors import InputError
from ..grid import Grid, Raw, Sheet
from ..number_formats import BUILT_IN, shown
from .rich_text import Look, look_of, plain_text

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def xls_sheets(content: bytes) -> list[Sheet]:
    _check_container(CompDoc(content, logfile=io.StringIO()))
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    return [
        Sheet(name, bool(book._sheet_visibility[index]), partial(_grid, book, index))
        for index, name in enumerate(book.sheet_names())
    ]


def _check_container(container: CompDoc) -> None:
    """Refuse an encrypted workbook, and a ring of short sectors, which xlrd would follow for ever."""
    for entry in container.dirlist:
        if entry.name == "EncryptedPackage":
            raise InputError("It is protected by a password. Save a copy without one.")
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("the sectors form a ring")
                seen.add(sector)
                sector = container.SSAT[sector]


def _grid(book: xlrd.Book, index: int) -> Grid:
    sheet, grid = book.sheet_by_index(index), Grid()
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                cell, fonts = sheet.cell(row, column), sheet.rich_text_runlist_map.get((row, column))
                font = book.xf_list[cell.xf_index].font_index
                value = _rich_text(book, cell.value, [(0, font), *fonts]) if fonts else _value(book, cell)
                grid.put(row + 1, column + 1, value)
                if book.font_list[font].struck_out:
                    grid.strike(row + 1, column + 1)
    for top, bottom, left, _ in sheet.merged_cells:
        grid.merge(top + 1, bottom, left + 1)
    grid.hidden_rows.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
    grid.hide_columns([range(at + 1, at + 2) for at, info in sheet.colinfo_map.items() if info.hidden])
    book.unload_sheet(index)
    return grid


def _rich_text(book: xlrd.Book, text: str, fonts: list[tuple[int, int]]) -> str:
    """`fonts` say at which character each font starts."""
    looks: list[tuple[int, Look]] = [(start, _look(book.font_list[font])) for start, font in fonts]
    return plain_text((text[start:end], look) for (start, look), (end, _) in pairwise([*looks, (len(text), "plain")]))


def _look(font: xlrd.formatting.Font) -> Look:
    return look_of(struck=bool(font.struck_out), raised=font.escapement == 1, lowered=font.escapement == 2)


def _value(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Raw:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cell.value
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    number = book.xf_list[cell.xf_index].format_key
    code = book.format_map[number].format_str or BUILT_IN.get(number, "")
    return shown(float(cell.value), code, from_1904=bool(book.datemode))
