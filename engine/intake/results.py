"""Merging a sheet of results into a study's runs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from ..errors import InputError
from ..sheets.bench import is_sheet_column
from ..study import Cell, Factor, Finding, Run, Study, as_text, fold, listed
from ..study.dataset import check_cell
from ..study.edits import newest_round, next_ids, round_level
from ..tables.columns import level_key
from ..tables.table import Table
from .matching import Matcher, Row
from .runs import match_columns, with_runs

ChangeKind = Literal["result", "overwritten", "setting", "note"]

_REMARKS = re.compile(r"(?:note|comment|remark|observation)s?\b")
_MOST_PROBLEMS = 8


@dataclass(frozen=True)
class Change:
    run: str
    column: str
    old: Cell
    new: Cell
    kind: ChangeKind  # a new result, a result replaced, a setting made differently, or a carried column's cell


@dataclass(frozen=True)
class ResultsPreview:
    study: Study  # after the merge
    changes: tuple[Change, ...]  # to the runs that were there
    added: tuple[str, ...]
    notes: tuple[str, ...]


def preview_results(study: Study, table: Table) -> ResultsPreview:
    """An empty cell never erases, and the same table a second time changes nothing."""
    table = _own_columns(study, table)
    rows, findings = _rows(study, table)
    matcher = Matcher(study, rows, table.name)
    matches, doubts = matcher.matches()
    matched = [(row, matches[row.number]) for row in rows if row.number in matches]
    changes = {row.number: list(_changes(matcher, row, run)) for row, run in matched}
    unmatched = [row for row in rows if row.number not in matches]
    new_rows = [row for row in unmatched if not matcher.missing(row)]
    entered = {number: {change.column: change.new for change in found} for number, found in changes.items()}
    _check_cells(study, table.name, entered | {row.number: row.cells for row in new_rows})
    merged = {run.id: run.changed(values=run.values | entered[row.number]) for row, run in matched}
    added = _new_runs(study, new_rows)
    after = study.changed(runs=[*(merged.get(run.id, run) for run in study.runs), *added])
    notes = [
        *(_located(finding) for finding in findings if finding.kind == "doubted"),
        *doubts,
        *(note for row, run in matched for note in _run_notes(run, changes[row.number])),
        *(_added_note(matcher, row, run) for row, run in zip(new_rows, added, strict=True)),
        *(_skipped_note(row, missing) for row in unmatched if (missing := matcher.missing(row))),
        *_novelties(study, after),
    ]
    every_change = tuple(change for found in changes.values() for change in found)
    return ResultsPreview(after, every_change, tuple(run.id for run in added), tuple(notes))


def _own_columns(study: Study, table: Table) -> Table:
    """Under the study's names, and without what our sheets print for reading only."""
    known = study.all_columns
    table = match_columns(table, [*known, study.id_column], study.former_names)
    responses = [response.name for response in study.responses]
    if not set(responses) & set(table.columns):
        raise InputError(
            f"{table.name} has no column for any of the study's results ({listed(responses) or 'it has none yet'}). "
            f"Its columns are {listed(table.columns, 20)}. Check the file, or make the names agree."
        )
    kept = [c for c in table.columns if c != study.round_factor and (c in known or not is_sheet_column(study, c))]
    return _only(table, kept)


def _only(table: Table, columns: list[str]) -> Table:
    return replace(table, columns=tuple(columns), rows=tuple({c: row[c] for c in columns} for row in table.rows))


def _rows(study: Study, table: Table) -> tuple[list[Row], tuple[Finding, ...]]:
    """Cells are typed, and levels spelled, as when a table is first loaded."""
    factors = [_with_known_levels(study, factor) for factor in study.factors if factor.name in table.columns]
    responses = [response for response in study.responses if response.name in table.columns]
    modelled = [factor.name for factor in factors] + [response.name for response in responses]
    typed = with_runs(
        Study(id_column=study.id_column, factors=tuple(factors), responses=tuple(responses)), _only(table, modelled)
    )
    id_column = _id_column(study, table, modelled)
    carried = [column for column in table.columns if column not in (*modelled, id_column)]
    rows = [
        Row(number, as_text(row.get(id_column)), run.values | {c: row[c] for c in carried if row[c] is not None})
        for number, row, run in zip(table.row_numbers, table.rows, typed.runs, strict=True)
    ]
    return [row for row in rows if row.cells], typed.findings


def _with_known_levels(study: Study, factor: Factor) -> Factor:
    if factor.numeric:
        return factor
    levels = [*(factor.levels or ()), *(run.values.get(factor.name) for run in study.runs)]
    spelling = {fold(text): text for level in reversed(levels) if (text := as_text(level).strip())}
    return factor.changed(levels=list(spelling.values()) or None)


def _id_column(study: Study, table: Table, modelled: list[str]) -> str:
    """The study's own header or, if that was changed, a column that plainly holds its IDs."""
    if study.id_column in table.columns:
        return study.id_column
    ids, known = {level_key(run.id) for run in study.runs}, {*modelled, *study.all_columns}
    for column in table.columns:
        hits = sum(isinstance(cell, str) and level_key(cell) in ids for cell in table.column(column))
        if column not in known and hits > len(table.rows) / 2:
            return column
    return study.id_column


def _changes(matcher: Matcher, row: Row, run: Run) -> Iterator[Change]:
    for column, new in row.cells.items():
        old = run.values.get(column)
        if matcher.same(column, old, new):
            continue
        if column in matcher.responses:
            yield Change(run.id, column, old, new, "result" if old is None else "overwritten")
        elif column in matcher.factors:
            yield Change(run.id, column, old, new, "setting")
        elif (note := _joined(old, new) if _REMARKS.match(fold(column)) else new) != old:
            yield Change(run.id, column, old, note, "note")


def _joined(old: Cell, new: Cell) -> Cell:
    """A new remark is added to the old one, unless one of them holds the other."""
    if old is None or _holds(new, old):
        return new
    return old if _holds(old, new) else f"{as_text(old)}; {as_text(new)}"


def _holds(whole: Cell, part: Cell) -> bool:
    return re.search(rf"(?<!\w){re.escape(fold(as_text(part)))}(?!\w)", fold(as_text(whole))) is not None


def _check_cells(study: Study, source: str, entered: dict[int, dict[str, Cell]]) -> None:
    problems = []
    for number, cells in sorted(entered.items()):
        for column, cell in cells.items():
            try:
                check_cell(study, column, cell, f"row {number}")
            except InputError as error:
                problems.append(f"{source}: {error}")
    if problems:
        more = len(problems) - _MOST_PROBLEMS
        raise InputError("\n".join([*problems[:_MOST_PROBLEMS], *([f"And {more} more."] if more > 0 else [])]))


def _new_runs(study: Study, rows: list[Row]) -> list[Run]:
    number = max(newest_round(study), 1)
    reserved = study.changed(retired_ids=[*study.retired_ids, *(row.id for row in rows if row.id)])
    free, level = iter(next_ids(reserved, number, len(rows))), round_level(study, number)
    return [Run(id=row.id or next(free), values=row.cells | level, round=number) for row in rows]


def _located(finding: Finding) -> str:
    place = ", ".join(filter(None, [f"Row {finding.row}" if finding.row else "", finding.column]))
    return f"{place}: {finding.message}" if place else finding.message


def _run_notes(run: Run, changes: list[Change]) -> Iterator[str]:
    if any(change.kind in ("result", "overwritten") for change in changes):
        if run.status != "ok":
            yield f"{run.id} is marked as {run.status}, so its results count only once it is restored."
        if run.simulated:
            yield f"{run.id} held simulated results and stays marked as simulated."


def _added_note(matcher: Matcher, row: Row, run: Run) -> str:
    why = "its ID is new" if row.id else "it has no ID"
    if twins := [twin.id for twin in matcher.twins(row)]:
        why += f", though it has the recipe of {listed(twins, 3)}. If it is that run, give the row that ID"
    return f"Row {row.number} is added as the new run {run.id}: {why}."


def _skipped_note(row: Row, missing: list[str]) -> str:
    why = f"the study has no run “{row.id}”" if row.id else "it has no ID"
    return f"Row {row.number} is left out: {why}, and a new run would need a value for {listed(missing)}."


def _novelties(before: Study, after: Study) -> Iterator[str]:
    known = before.all_columns
    if columns := [name for name in after.all_columns if name not in known and not _REMARKS.match(fold(name))]:
        yield f"New to the study, and kept but not modelled: {listed(columns)}."
    for factor in (factor for factor in before.factors if not factor.numeric and factor.name != before.round_factor):
        old = {fold(as_text(level)) for level in _with_known_levels(before, factor).levels or ()}
        now = map(as_text, _with_known_levels(after, factor).levels or ())
        if levels := [f"“{level}”" for level in now if fold(level) not in old]:
            yield f"New as a level of {factor.name}: {listed(levels)}. Check the spelling."
