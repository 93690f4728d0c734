"""The one reader behind uploads, pasted cells and the command line."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..errors import InputError
from ..study import Finding, fold, listed
from . import limits
from .columns import Column, Notation, read_column
from .data_rows import runs_of
from .grid import Grid, Sheet, letters
from .header import column_names
from .layout import NoHeader, NoTable, UnclearLayout, find_table
from .limits import refuse_above
from .names import SHEET_NAMES
from .readers import ods, xls, xlsx
from .readers.archive import Archive
from .readers.delimited import read_text
from .readers.encoding import decode
from .table import AmbiguousFile, ReadOptions, Table, changed, doubted, quoted

_MOST_FINDINGS = 500
_DETECT = ReadOptions()


def read_table(content: bytes | str, name: str, options: ReadOptions = _DETECT) -> Table:
    """Read a file's bytes, or pasted text. The kind of file is told from its content; `name` is for messages."""
    with _named(name):
        size = -(-len(content) // limits.MEGABYTE)
        refuse_above(size, limits.MOST_BYTES // limits.MEGABYTE, "MB")
        if isinstance(content, str):
            return _table(read_text(content), name, options)
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06", xls.SIGNATURE)):
            return _from_workbook(_sheets(content), name, options)
        text, findings = decode(content, options)
        return _table(replace(read_text(text), findings=findings), name, options)


@contextmanager
def _named(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


@contextmanager
def _undamaged() -> Iterator[None]:
    """A damaged workbook can fail in the zip, XML and xlrd layers in any way at all."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            "It is damaged, or protected by a password. Open it in a spreadsheet and save a copy as xlsx or CSV."
        ) from error


def _sheets(content: bytes) -> list[Sheet]:
    with _undamaged():
        if content.startswith(xls.SIGNATURE):
            sheets = xls.xls_sheets(content)
        elif xlsx.WORKBOOK in (archive := Archive(content)):
            sheets = xlsx.xlsx_sheets(archive)
        else:
            sheets = ods.ods_sheets(archive) if ods.CONTENT in archive else []
    if not sheets:
        raise InputError("It is not an xlsx, xls or ods workbook. Save the table as one of these, or as CSV.")
    refuse_above(len(sheets), limits.MOST_SHEETS, "sheets")
    return sheets


def _from_workbook(sheets: list[Sheet], name: str, options: ReadOptions) -> Table:
    names = tuple(sheet.name for sheet in sheets)
    if options.sheet is not None:
        return replace(_from_sheet(_sheet_called(sheets, options.sheet), name, options), sheets=names)
    table = _first_table([sheet for sheet in sheets if not sheet.hidden] or sheets, name, options)
    others = [quoted(other) for other in names if other != table.sheet and (table.sheet, other) != SHEET_NAMES]
    notes = [doubted(f"The sheet {quoted(table.sheet or '')} was read, and not {listed(others)}.")] if others else []
    return replace(table, sheets=names, findings=(*notes, *table.findings))


def _sheet_called(sheets: list[Sheet], name: str) -> Sheet:
    found = [sheet for sheet in sheets if sheet.name == name] or [s for s in sheets if fold(s.name) == fold(name)]
    if not found:
        raise InputError(f"It has no sheet {quoted(name)}. Pick one of {listed(quoted(s.name) for s in sheets)}.")
    return found[0]


def _first_table(sheets: list[Sheet], name: str, options: ReadOptions) -> Table:
    """The first sheet with a column of numbers; a cover sheet or a list of settings has none."""
    outcomes: list[Table | InputError] = []
    for sheet in sheets:
        try:
            table = _from_sheet(sheet, name, options)
        except NoTable as error:
            outcomes.append(error)
        except AmbiguousFile as error:
            error.choices = _with_sheets(error, sheet, sheets, options)
            if not isinstance(error, NoHeader):
                raise
            outcomes.append(error)
        else:
            if _has_numbers(table):
                return table
            outcomes.append(table)
    best = min(outcomes, key=lambda found: (not isinstance(found, AmbiguousFile), -len(getattr(found, "columns", ()))))
    if isinstance(best, InputError):
        raise best
    return best


def _with_sheets(
    error: AmbiguousFile, sheet: Sheet, sheets: list[Sheet], options: ReadOptions
) -> dict[str, ReadOptions]:
    here = {answer: replace(choice, sheet=sheet.name) for answer, choice in error.choices.items()}
    others = [other.name for other in sheets if other is not sheet and isinstance(error, UnclearLayout)]
    return here | {f"The sheet {quoted(other)} instead": replace(options, sheet=other) for other in others}


def _has_numbers(table: Table) -> bool:
    counts = [sum(isinstance(cell, float) for cell in table.column(name)) for name in table.columns]
    enough = len(table.columns) > 2 or len(table.rows) > 2
    return enough and len(table.columns) > 1 and max(counts) > 0.6 * len(table.rows)


def _from_sheet(sheet: Sheet, name: str, options: ReadOptions) -> Table:
    with _named(f"sheet {quoted(sheet.name)}"):
        with _undamaged():
            grid = sheet.load()
        return replace(_table(grid, name, options), sheet=sheet.name)


def _table(grid: Grid, name: str, options: ReadOptions) -> Table:
    layout = find_table(grid, options)
    header = layout.header
    rows, left_out = runs_of(grid, header, layout.body)
    if not rows:
        raise NoTable(f"There are no runs under the header in row {header.row}. Add them, or pick another row.")
    positions = sorted(set(header.names).union(*rows.values()))
    names, renamed = column_names(header, positions)
    columns = [
        Column(title, {number: row[position] for number, row in rows.items() if position in row})
        for title, position in zip(names, positions, strict=True)
    ]
    notation = Notation(options, set().union(*(column.marks for column in columns)), grid.separator == ";")
    read = {column.name: read_column(column, notation) for column in columns}
    findings = [*grid.findings, *layout.findings, *_spacers(positions), *renamed, *left_out]
    findings += [finding for _, found in read.values() for finding in found]
    return Table(
        name=name,
        columns=tuple(names),
        rows=tuple({title: values.get(number) for title, (values, _) in read.items()} for number in rows),
        row_numbers=tuple(rows),
        units={title: header.units[at] for title, at in zip(names, positions, strict=True) if at in header.units},
        findings=_capped(findings),
        sheets=(),
        sheet=None,
        header_row=header.row,
        decimal=notation.decimal,
    )


def _spacers(positions: list[int]) -> list[Finding]:
    used = set(positions)
    gaps = [letters(position + 1) for position in positions[:-1] if position + 1 not in used]
    return [changed(f"The table was read across the empty columns at {listed(gaps)}.")] if gaps else []


def _capped(findings: list[Finding]) -> tuple[Finding, ...]:
    if len(findings) <= _MOST_FINDINGS:
        return tuple(findings)
    kept = sorted(findings, key=lambda finding: finding.kind != "doubted")[:_MOST_FINDINGS]
    return (*kept, doubted(f"{len(findings) - _MOST_FINDINGS:,} more findings are not listed."))
