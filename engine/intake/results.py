"""Merging a sheet of results into a study's runs."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from ..errors import InputError
from ..sheets.bench import RUN_ORDER, is_sheet_column
from ..study import Cell, Factor, Finding, Response, Run, Study, as_text, fold, listed
from ..study.edits import newest_round, next_ids, round_level, set_status
from ..tables.cells import limit_side
from ..tables.levels import level_key, meant
from ..tables.table import Table
from .matching import Matcher, Row
from .meanings import Understood, unasked, understood
from .mending import EXCLUDED, FAILED, Mends, Repairs, Slip, problem_with, refuse_problems, repairs_of
from .odd_values import OddValue, kept, unconfirmed
from .own_sheets import as_planned, unopened_round, with_chances_as_shares, with_rounds_opened
from .runs import as_modelled, in_terms_of, other_units, refuse_too_many, with_runs

ChangeKind = Literal["result", "overwritten", "setting", "note", "failed", "excluded"]

_REMARKS = re.compile(r"(?:note|comment|remark|observation)s?\b")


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
    odd: dict[int, list[OddValue]]  # by row: what the sheet brings that can hardly be right, and was not confirmed


def preview_results(study: Study, table: Table, mends: Mends | None = None) -> ResultsPreview:
    """An empty cell never erases, and the same table a second time changes nothing."""
    try:
        return _preview(study, _in_own_terms(study, table, mends or {}), mends or {})
    except InputError as error:
        raise InputError(table.worded(str(error))) from None


def _preview(study: Study, read: Understood, mends: Mends) -> ResultsPreview:
    before, (study, sheet) = study, _with_order_as_made(study, read.table)
    table = _own_columns(study, sheet)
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
    added = _new_runs(study, new_rows, sheet)
    after = with_rounds_opened(study, added).changed(runs=[*(merged.get(run.id, run) for run in study.runs), *added])
    places = {row.number: run for row, run in [*matched, *zip(new_rows, added, strict=True)]}
    for (number, column), cell in mends.items():
        if column in (FAILED, EXCLUDED) and number in places and places[number].status == "ok":
            status: Literal["failed", "excluded"] = "failed" if column == FAILED else "excluded"
            after = set_status(after, places[number].id, status, as_text(cell))
            changes.setdefault(number, []).append(Change(places[number].id, "", None, as_text(cell), status))
    opened = sorted({run.round for run in added if run.planned})
    notes = [
        *(_located(finding) for finding in findings if finding.kind == "doubted"),
        *doubts,
        *(it.message for it in read.notes),
        *(it.question.message for it in read.meanings),
        *(note for row, run in matched for note in _run_notes(run, changes[row.number])),
        *(f"Round {number} was never accepted, so it is opened from this sheet." for number in opened),
        *(_added_note(matcher, row, run) for row, run in zip(new_rows, added, strict=True) if not run.planned),
        *(_skipped_note(row, missing) for row in unmatched if (missing := matcher.missing(row))),
        *_novelties(study, after),
    ]
    every_change = tuple(change for found in changes.values() for change in found)
    after, odd = _with_odd_values(before, after, {run.id: number for number, run in places.items()}, mends)
    return ResultsPreview(after, every_change, tuple(run.id for run in added), tuple(map(table.worded, notes)), odd)


def _with_odd_values(
    before: Study, after: Study, rows: Mapping[str, int], mends: Mends
) -> tuple[Study, dict[int, list[OddValue]]]:
    """The study with a record of those that the user has confirmed, and the others by row."""
    old = {(it.run, it.column, it.value) for it in unconfirmed(before)}
    confirmed, odd = [], defaultdict(list)
    for it in (it for it in unconfirmed(after) if it.run in rows and (it.run, it.column, it.value) not in old):
        if mends.get((rows[it.run], it.column)) == it.value:  # the user has typed it, or said that it is right
            confirmed.append(kept(it))
        else:
            odd[rows[it.run]].append(it)
    return after.changed(findings=[*after.findings, *confirmed]), dict(odd)


def _with_order_as_made(study: Study, sheet: Table) -> tuple[Study, Table]:
    """If the sheet's run order was changed, the study keeps it, as the order in which the runs were made."""
    places = {fold(run.id): at for at, run in enumerate(study.runs)}
    given = [(places.get(fold(as_text(row.get(study.id_column)))), row.get(RUN_ORDER)) for row in sheet.rows]
    known = sorted((at, order) for at, order in given if at is not None and isinstance(order, float))
    orders = [order for _, order in known]
    if orders == sorted(orders) or len({study.runs[at].round for at, _ in known}) > 1 or RUN_ORDER in study.all_columns:
        return study, sheet
    column = study.order_column if study.order_column in study.all_columns else RUN_ORDER
    study = study.changed(
        columns=list(dict.fromkeys([*study.columns, column])), order_column=study.order_column or column
    )
    return study, sheet.with_columns({column: sheet.column(RUN_ORDER)})


def sheet_repairs(study: Study, table: Table, mends: Mends) -> Repairs:
    """What to ask before the sheet is entered, each kind once the last is settled. The places are its row numbers."""
    read = _in_own_terms(study, table, mends)
    if found := _unreadable(study, read.table, mends):
        return found
    if read.meanings:
        return Repairs([], [], [], meanings=read.meanings)
    odd = preview_results(study, table, mends).odd
    return Repairs([], [], [], odd={(str(row), it.column): it for row, found in odd.items() for it in found})


def _unreadable(study: Study, table: Table, mends: Mends) -> Repairs:
    typed = [it for it in _variables(study) if it.name in table.columns]
    cells = {it.name: dict(zip(map(str, table.row_numbers), as_modelled(it, table), strict=True)) for it in typed}
    for name in (it.name for it in study.measures if it.name in table.columns and not it.binomial):
        cells[name] |= {str(number): text for number, text in table.written.get(name, {}).items() if limit_side(text)}
    slips = [
        Slip(it.name, text, usual, tuple(place for place, cell in cells[it.name].items() if cell == text))
        for it in typed
        if isinstance(it, Factor) and not it.numeric and it.name != study.round_factor
        for text in dict.fromkeys(cells[it.name].values())
        if isinstance(text, str)
        and text not in (it.levels or ())
        and (usual := meant(text, map(as_text, it.levels or ())))
    ]
    return repairs_of(study, cells, [it for it in slips if (int(it.places[0]), it.column) not in mends])


def raises_questions(study: Study, table: Table) -> bool:
    """Whether the sheet says something whose meaning only its user knows."""
    return bool(_in_own_terms(study, table, {}).meanings)


def with_first_round(study: Study, table: Table) -> Study:
    """For a study without runs. Unlike a preview it takes bad cells, which are then mended in the study."""
    study = with_runs(study, unasked(study, _in_terms_of(study, table)))
    own = [name for name in study.columns if not is_sheet_column(study, name)]
    runs = [
        as_planned(study, it.id, {c: it.values[c] for c in own if c in it.values}, it.values, 1) for it in study.runs
    ]
    return with_rounds_opened(study, runs).changed(runs=runs, columns=own)


def likeliest_owners(studies: Mapping[str, Study], table: Table) -> dict[str, Study]:
    """The studies that one of our sheets fits best. Its file name, which we gave it, settles a tie."""
    called = level_key(re.sub(r"\W+", "", table.name))
    ranks = {
        key: (_belonging(study, table), called.startswith(level_key(re.sub(r"\W+", "", study.name)) + "round"))
        for key, study in studies.items()
    }
    return {key: studies[key] for key, rank in ranks.items() if rank[0] and rank == max(ranks.values())}


def _belonging(study: Study, table: Table) -> int:
    """How surely one of our sheets is this study's: 2 if it knows the runs, 1 if they are its next round, else 0."""
    try:
        table = _own_columns(study, _in_own_terms(study, table, {}).table)
        rows, _ = _rows(study, table)
        known, _ = Matcher(study, rows, table.name).matches()
    except InputError:
        return 0
    if any(factor.name not in table.columns for factor in study.factors if not factor.block):
        return 0
    return 2 if 2 * len(known) > len(rows) else int(any(unopened_round(study, row.id) for row in rows))


def _in_terms_of(study: Study, table: Table) -> Table:
    refuse_too_many(table)
    return in_terms_of(study, with_chances_as_shares(table), [*study.all_columns, study.id_column])


def _in_own_terms(study: Study, table: Table, mends: Mends) -> Understood:
    read = understood(study, _in_terms_of(study, table), mends)
    rows = dict(zip(read.table.row_numbers, read.table.rows, strict=True))
    failed = [(number, it.name) for number, column in mends if column == FAILED for it in study.measures]
    words = {(number, name): None for number, name in failed if problem_with(study, name, rows[number].get(name), "")}
    return replace(read, table=read.table.with_cells(words))


def _own_columns(study: Study, table: Table) -> Table:
    """Without what our sheets print for reading only."""
    responses = [response.name for response in study.measures]
    if not set(responses) & set(table.columns):
        raise InputError(
            f"{table.name} has no column for any of the study's results ({listed(responses) or 'it has none yet'}). "
            f"Its columns are {listed(table.columns, 20)}. Check the file, or make the names agree."
        )
    known = study.all_columns
    kept = [c for c in table.columns if c != study.round_factor and (c in known or not is_sheet_column(study, c))]
    return replace(
        table,
        columns=tuple(kept),
        rows=tuple({column: row[column] for column in kept} for row in table.rows),
        findings=tuple(it for it in table.findings if it.column is None or it.column in kept),
    )


def _variables(study: Study) -> list[Factor | Response]:
    return [*(_with_known_levels(study, factor) for factor in study.factors), *study.measures]


def _rows(study: Study, table: Table) -> tuple[list[Row], list[Finding]]:
    """Cells are typed, and levels spelled, as when a table is first loaded."""
    variables = [it for it in _variables(study) if it.name in table.columns]
    id_column = _id_column(study, table, [it.name for it in variables])
    table = table.with_columns({it.name: as_modelled(it, table) for it in variables})
    rows = [
        Row(number, as_text(row.get(id_column)), {c: it for c, it in row.items() if it is not None and c != id_column})
        for number, row in zip(table.row_numbers, table.rows, strict=True)
    ]
    return [row for row in rows if row.cells], [*table.findings, *other_units(variables, table)]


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
    refuse_problems(
        [
            f"{source}: {problem}"
            for number, cells in sorted(entered.items())
            for column, cell in cells.items()
            if (problem := problem_with(study, column, cell, f"row {number}"))
        ]
    )


def _new_runs(study: Study, rows: list[Row], sheet: Table) -> list[Run]:
    number, printed = max(newest_round(study), 1), dict(zip(sheet.row_numbers, sheet.rows, strict=True))
    reserved = study.changed(retired_ids=[*study.retired_ids, *(row.id for row in rows if row.id)])
    free, level = iter(next_ids(reserved, number, len(rows))), round_level(study, number)
    return [
        as_planned(study, row.id, row.cells, printed[row.number], unopened)
        if (unopened := unopened_round(study, row.id))
        else Run(id=row.id or next(free), values=row.cells | level, round=number)
        for row in rows
    ]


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
    if alike := [it.id for it in matcher.same_recipe(row)]:
        why += f", though it has the recipe of {listed(alike, 3)}. If it is that run, give the row that ID"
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
