"""Which sheet of a workbook holds the runs."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import combinations

from ..errors import InputError
from ..study import Cell, fold, listed
from ..study.wording.spelling import quoted
from . import limits
from .grid import Sheet
from .imprint import IMPRINT
from .layout import NoHeader, NoTable, UnclearLayout
from .names import SHEET_NAMES
from .table import AmbiguousFile, ReadOptions, Table, doubted

_FEWEST_RUNS = 6
_MOST_COMPARED = 30  # columns
_DWARFED = 4  # a later sheet with so many times fewer cells is no rival to the first


def chosen_table(
    sheets: list[Sheet], read: Callable[[Sheet], Table], options: ReadOptions, wanted: Collection[str]
) -> Table:
    if options.sheet is not None:
        return read(_sheet_called(sheets, options.sheet))
    if sheets[0].name == SHEET_NAMES[0] or any(sheet.name == IMPRINT for sheet in sheets):
        sheets = [sheet for sheet in sheets if sheet.name not in (*SHEET_NAMES[1:], IMPRINT)] or sheets
    table = _likeliest([sheet for sheet in sheets if not sheet.hidden] or sheets, read, options, wanted)
    others = [sheet.name for sheet in sheets if sheet.name != table.sheet]
    notes = [doubted("sheet_chosen", text=table.sheet or "", texts=others)] if others else []
    return replace(table, findings=(*notes, *table.findings))


def refuse_rivals(table: Table, options: ReadOptions) -> None:
    """For a new study, where nothing but the values says which sheet is meant."""
    if table.rivals:
        glimpses = [f"{quoted(sheet)} ({glimpse})" for sheet, glimpse in table.rivals.items()]
        raise AmbiguousFile(
            f"{table.name}: Several sheets may hold the runs: {listed(glimpses, 12)}. Choose one with --sheet.",
            "Which sheet holds the runs?",
            {f"{sheet}: {glimpse}": replace(options, sheet=sheet) for sheet, glimpse in table.rivals.items()},
        )


def _sheet_called(sheets: list[Sheet], name: str) -> Sheet:
    found = [sheet for sheet in sheets if sheet.name == name] or [s for s in sheets if fold(s.name) == fold(name)]
    if not found:
        raise InputError(f"It has no sheet {quoted(name)}. Pick one of {listed(quoted(s.name) for s in sheets)}.")
    return found[0]


def _likeliest(
    sheets: list[Sheet], read: Callable[[Sheet], Table], options: ReadOptions, wanted: Collection[str]
) -> Table:
    """The sheet with the wanted columns; else one with a design; else the first with numbers."""
    outcomes: dict[str, Table | InputError] = {}
    cells = 0
    for sheet in sheets:
        try:
            outcomes[sheet.name] = table = read(sheet)
        except InputError as error:
            if isinstance(error, AmbiguousFile):
                error.choices = _with_sheets(error, sheet, sheets, options)
            elif not isinstance(error, NoTable) and not any(map(_has_numbers, outcomes.values())):
                raise
            outcomes[sheet.name] = error
            cells += 0 if isinstance(error, NoTable | AmbiguousFile) else limits.MOST_CELLS
        else:
            if wanted and _share_named(table, wanted) == 1:
                return table
            cells += len(table.rows) * len(table.columns)
        if cells >= limits.MOST_CELLS:
            break
    tables = [it for it in outcomes.values() if isinstance(it, Table)]
    if wanted and tables and _share_named(named := max(tables, key=lambda it: _share_named(it, wanted)), wanted) > 0.5:
        return named
    unclear = {name: it for name, it in outcomes.items() if isinstance(it, AmbiguousFile) and type(it) is not NoHeader}
    numeric = [it for it in tables if _has_numbers(it)]
    designs = [it for it in numeric if _holds_design(it)]
    first = next((it for name, it in outcomes.items() if name in unclear or _has_numbers(it)), None)
    best = designs[0] if designs else first or min(outcomes.values(), key=_last_resort)
    if isinstance(best, InputError):
        raise best
    return _with_rivals(best, designs or [it for it in numeric if it is best or _is_sizeable(it)], unclear, first)


def _last_resort(found: Table | InputError) -> tuple[bool, int]:
    return not isinstance(found, AmbiguousFile), -len(getattr(found, "columns", ()))


def _with_rivals(
    best: Table, peers: list[Table], unclear: dict[str, AmbiguousFile], first: Table | InputError | None
) -> Table:
    """A sheet that raises a question of its own may be the one, if it comes first."""
    size = len(best.rows) * len(best.columns)
    peers = [it for it in peers if best is not first or _DWARFED * len(it.rows) * len(it.columns) > size]
    rivals = {name: "several tables, or none that is plain" for name, error in unclear.items() if error is first}
    rivals |= {it.sheet or "": _glimpse(it) for it in peers}
    return replace(best, rivals=rivals if len(rivals) > 1 else {})


def _glimpse(table: Table) -> str:
    return f"{len(table.rows):,} rows of {listed((name[:30] for name in table.columns), 6)}"


def _with_sheets(
    error: AmbiguousFile, sheet: Sheet, sheets: list[Sheet], options: ReadOptions
) -> dict[str, ReadOptions]:
    here = {answer: replace(choice, sheet=sheet.name) for answer, choice in error.choices.items()}
    others = [other.name for other in sheets if other is not sheet and isinstance(error, UnclearLayout)]
    return here | {f"The sheet {quoted(other)} instead": replace(options, sheet=other) for other in others}


def _share_named(table: Table, wanted: Collection[str]) -> float:
    names = {fold(text) for name in table.columns for text in (name, name.rpartition("(")[0])}
    return sum(fold(name) in names for name in wanted) / len(wanted)


def _has_numbers(table: Table | InputError) -> bool:
    if not isinstance(table, Table):
        return False
    counts = [sum(isinstance(cell, float) for cell in table.column(name)) for name in table.columns]
    enough = len(table.columns) > 2 or len(table.rows) > 2
    return enough and len(table.columns) > 1 and max(counts) > 0.6 * len(table.rows)


def _is_sizeable(table: Table) -> bool:
    return len(table.rows) >= _FEWEST_RUNS and len(table.columns) > 2


def _holds_design(table: Table) -> bool:
    """Two columns whose few values are crossed with each other, or some that add up to a constant."""
    if not _is_sizeable(table):
        return False
    columns = [cells for name in table.columns[:_MOST_COMPARED] if len(set(cells := table.column(name)[:500])) > 1]
    stepped = [cells for cells in columns if 2 * len(set(cells)) <= len(cells) and cells.count(None) < len(cells) / 10]
    return any(_crossed(*pair) for pair in combinations(stepped, 2)) or _add_up(columns)


def _crossed(one: list[Cell], other: list[Cell]) -> bool:
    """The commonest value of each comes with most values of the other, and is not nearly all that there is."""
    for own, others in [(one, other), (other, one)]:
        ((usual, count),) = Counter(own).most_common(1)
        beside = {second for first, second in zip(own, others, strict=True) if first == usual}
        if count > 0.75 * len(own) or len(beside) < max(2, min(len(set(others)), count) / 2):
            return False
    return len(set(zip(one, other, strict=True))) >= 1.5 * max(len(set(one)), len(set(other))) or len(one) < 12


def _add_up(columns: list[list[Cell]]) -> bool:
    for first in range(len(columns)):
        sums = [0.0] * len(columns[first])
        for cells in columns[first:]:
            sums = [total + (cell if isinstance(cell, float) else 0) for total, cell in zip(sums, cells, strict=True)]
            if any(all(abs(total - whole) < 0.015 * whole for total in sums) for whole in (1, 100)):
                return cells is not columns[first]
    return False
