"""The one reader behind uploads, pasted cells and the command line."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..study import Finding
from ..study.wording.spelling import letters, quoted
from . import limits
from .columns import Column, Notation, read_column, written
from .data_rows import runs_of, unseen_and_struck
from .edits import is_ours, with_edits
from .extent import find_table
from .grid import Grid, Percent, Row, Sheet
from .header import column_names
from .layout import NoTable
from .limits import refuse_above
from .readers import ods, xls, xlsx
from .readers.archive import Archive
from .readers.delimited import read_text
from .readers.encoding import decode
from .sections import title_column
from .sheet_choice import chosen_table
from .table import ReadOptions, Table, changed, doubted
from .turning import turned

_MOST_FINDINGS = 500
_DETECT = ReadOptions()


def read_table(content: bytes | str, name: str, options: ReadOptions = _DETECT, wanted: Collection[str] = ()) -> Table:
    """Read a file's bytes, or pasted text. The kind of file is told from its content; `name` is for messages.

    Among the sheets of a workbook, one with the `wanted` columns comes first.
    """
    with _named(name):
        size = -(-len(content) // limits.MEGABYTE)
        refuse_above(size, limits.MOST_BYTES // limits.MEGABYTE, "MB")
        if isinstance(content, str):
            return _table(read_text(content), name, options)
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06", xls.SIGNATURE)):
            return _from_workbook(_sheets(content), name, options, wanted)
        text, findings = decode(content, options)
        return _table(replace(read_text(text), findings=findings), name, options)


def table_from(path: str | Path, options: ReadOptions, wanted: Collection[str] = ()) -> Table:
    return read_table(file_content(Path(path)), Path(path).name, options, wanted)


def file_content(path: Path) -> bytes:
    """One byte past the limit is enough for a parser to refuse the file."""
    try:
        with path.open("rb") as file:
            return file.read(limits.MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None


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


def _from_workbook(sheets: list[Sheet], name: str, options: ReadOptions, wanted: Collection[str]) -> Table:
    def read(sheet: Sheet) -> Table:
        with _named(f"sheet {quoted(sheet.name)}"):
            with _undamaged():
                grid = sheet.load()
            return replace(_table(grid, name, options), sheet=sheet.name)

    table = replace(chosen_table(sheets, read, options, wanted), sheets=tuple(sheet.name for sheet in sheets))
    return with_edits(table, {sheet.name: _page(sheet) for sheet in sheets}) if is_ours(table) else table


def _page(sheet: Sheet) -> Grid:
    """One that cannot be read, such as an instrument's log that is too long, must not cost the results."""
    try:
        with _undamaged():
            return sheet.load()
    except InputError as error:
        return Grid({1: {1: f"(not read) {error}"}})


def pages_of(content: bytes) -> dict[str, Grid]:
    return {sheet.name: _page(sheet) for sheet in _sheets(content)}


def _table(grid: Grid, name: str, options: ReadOptions) -> Table:
    if (turn := turned(grid, options)) is None:
        return _upright_table(grid, name, options)
    table = _upright_table(
        turn.grid, name, replace(options, header_row=min(turn.grid.rows), first_column=None, join=True)
    )
    rows = sorted(turn.grid.columns)
    table = replace(table, turned=dict(zip(table.columns, rows, strict=False)))
    findings = [table.placed(it) for it in table.findings if it.code != "spacers"]
    headings = {column: turn.headings[row] for column, row in table.turned.items() if row in turn.headings}
    return replace(table, findings=(*turn.findings, *findings), headings=headings, header_row=rows[0])


def _upright_table(grid: Grid, name: str, options: ReadOptions) -> Table:
    layout = find_table(grid, options)
    header = layout.header
    rows, titles, left_out = runs_of(grid, layout)
    if not rows:
        raise NoTable(f"There are no runs under the header in row {header.row}. Add them, or pick another row.")
    positions = sorted(set(header.names).union(*rows.values()))
    names, renamed = column_names(header, positions)
    called = dict(zip(positions, names, strict=True))
    columns = [
        Column.of(title, {number: row[position] for number, row in rows.items() if position in row})
        for position, title in called.items()
    ]
    findings = [*grid.findings, *layout.findings, *_spacers(positions), *renamed, *left_out]
    findings += unseen_and_struck(grid, rows, called)
    if titles:
        title, note = title_column(titles, names)
        columns.insert(0, Column(title, dict(titles)))
        findings.append(note)
    notation = Notation(options, set().union(*(column.marks for column in columns)), grid.separator == ";")
    read = {column.name: read_column(column, notation) for column in columns}
    findings += [finding for _, found in read.values() for finding in found]
    units = {title: header.units[at] for at, title in called.items() if at in header.units}
    return Table(
        name=name,
        columns=tuple(read),
        rows=tuple({title: values.get(number) for title, (values, _) in read.items()} for number in rows),
        row_numbers=tuple(rows),
        units=units | {column.name: column.dress.unit for column in columns if column.dress.unit},
        findings=_capped(findings),
        sheets=(),
        sheet=None,
        header_row=header.row,
        decimal=notation.decimal,
        headings={title: header.headings[at] for at, title in called.items() if header.headings.get(at)},
        written={column.name: texts for column in columns if (texts := written(column, read[column.name][0]))},
        formulas=_calculated(grid, rows, called),
        percents=tuple(it.name for it in columns if any(isinstance(cell, Percent) for cell in it.cells.values())),
    )


def _calculated(grid: Grid, rows: dict[int, Row], names: dict[int, str]) -> dict[str, tuple[str, ...]]:
    """The columns that are formulas in nearly every run, with the columns that they use."""
    found = {}
    for column, formulas in grid.formulas.items():
        own = [used for number, used in formulas.items() if number in rows]
        sources = sorted(set().union(*own) & (names.keys() - {column}))
        if column in names and sources and len(own) >= 0.8 * len(rows):
            found[names[column]] = tuple(names[source] for source in sources)
    return found


def _spacers(positions: list[int]) -> list[Finding]:
    used = set(positions)
    gaps = [letters(position + 1) for position in positions[:-1] if position + 1 not in used]
    return [changed("spacers", gaps=gaps)] if gaps else []


def _capped(findings: list[Finding]) -> tuple[Finding, ...]:
    if len(findings) <= _MOST_FINDINGS:
        return tuple(findings)
    kept = sorted(findings, key=lambda finding: finding.kind != "doubted")[:_MOST_FINDINGS]
    return (*kept, doubted("more_findings", count=len(findings) - _MOST_FINDINGS))
