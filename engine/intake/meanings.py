"""What a returned sheet says outside the cells that were meant to be filled, and what that probably means."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ..sheets.bench import NOTES, is_sheet_column
from ..study import Cell, Finding, Run, Study, as_text, fold, listed
from ..tables.edits import EDITED, MATERIALS, STUDY, cases
from ..tables.names import vocabulary, words
from ..tables.table import Edit, Table
from .changed_amounts import as_made, changed_amounts
from .mending import EXCLUDED, FAILED, Meaning, Mends
from .other_pages import ALL_ROWS, as_notes, as_results, emptied
from .typed_cards import CardEntry, card_entries, is_as_printed, rows_by_title
from .typed_over import TypedOver, typed_over
from .vocabulary import names_remarks

_FAILURE = vocabulary(
    r"(?<!not )(?<!no )\b(?:fail(?:s|ed|ure)?|abort\w+|discard\w+|spil(?:t|led)|scrapped|void|unusable|contaminated"
    r"|(?:could|did) ?n(?:o| )t|no (?:result|product|data)s?|not (?:made|possible)|fehlgeschlagen|misslungen|verworfen"
    r"|échec|échoué|fallid[oa]|falló|falhou|fallit[oa]|mislukt)\b|失败|失敗|실패"
)
_AMOUNTS_NOTE, _TYPED_OVER = "On the sheet:", "Typed over the prediction of"
_OUR_NOTES = (_AMOUNTS_NOTE, _TYPED_OVER)
_SETTLED = "settled: "  # in the place of a column, before a question's code: it has been answered for that row


@dataclass(frozen=True)
class Understood:
    table: Table  # with the entries of its cards, the answers so far, and stray words among its notes
    meanings: list[Meaning]  # what is still to be asked
    notes: list[Finding]


def understood(study: Study, table: Table, mends: Mends) -> Understood:
    """`table` is in the study's terms. Its rows are known by their IDs here; a row without one has no plan to leave."""
    known = {fold(run.id): run for run in study.runs}
    ids = zip(table.row_numbers, (fold(as_text(row.get(study.id_column))) for row in table.rows), strict=True)
    runs = {number: known[run_id] for number, run_id in ids if run_id in known}
    table = replace(table, findings=tuple(it for it in table.findings if it.code != EDITED))
    cards, edits = card_entries(study, table)
    notes = [Finding.of("emptied", page=page, places=places) for page, places in emptied(edits).items()]
    table, taken, conflicts = _with_cards(study, table, runs, cards)
    over = list(typed_over(study, table, runs))
    table = _with_notes(table, [(it.row, f"{it.header}: {as_text(it.cell)}") for it in over if not it.result])
    if taken:
        notes.append(Finding.of("from_cards", count="1 entry was" if taken == 1 else f"{taken} entries were"))
    amounts, recorded = _amounts(study, table, runs, cards)
    table = _with_notes(table.with_cells({**recorded, **mends}), [it for it in _noted(mends) if it[0] != ALL_ROWS])
    meanings = [*conflicts, *amounts, *_over_predictions(over, runs), *_other_pages(study, table, runs, edits)]
    meanings += _failures(study, table, runs)
    table = _with_notes(
        table, [(row, text) for at, text in _noted(mends) if at == ALL_ROWS for row in table.row_numbers]
    )
    return Understood(table, [it for it in meanings if _mark(it.question) not in mends], notes)


def unasked(study: Study, table: Table) -> Table:
    """Where nobody can be asked: with the entries of its cards, and each question as a finding."""
    read = understood(study.changed(runs=(), rounds=()), table, {})
    questions = [it.question for it in read.meanings]
    return read.table.with_columns({}, *read.notes, *questions, *[Finding.of("left_open")] * bool(questions))


def _mark(question: Finding) -> tuple[int, str]:
    return question.row or 0, f"{_SETTLED}{question.code} {question.column or question.args.get('page')}"


def _meaning(question: Finding, answers: Mapping[str, Mends], note: Mapping[int, str] | None = None) -> Meaning:
    """With `note`, the last answer keeps the cells' words among the notes of their rows."""
    *_, last = answers
    mark = _mark(question)
    noted = {(row, f"{mark[1]} note"): text for row, text in (note or {}).items()}
    return Meaning(
        question, {it: {**mends, **(noted if it == last else {}), mark: None} for it, mends in answers.items()}
    )


def _noted(mends: Mends) -> list[tuple[int, str]]:
    return [(row, as_text(text)) for (row, column), text in mends.items() if column.startswith(_SETTLED) and text]


def _with_notes(table: Table, notes: list[tuple[int, str]]) -> Table:
    if not notes:
        return table
    cells = {number: as_text(row.get(NOTES)) for number, row in zip(table.row_numbers, table.rows, strict=True)}
    for number, text in notes:
        cells[number] = (
            f"{cells[number]}; {text}" if cells[number] and text not in cells[number] else cells[number] or text
        )
    return table.with_columns({NOTES: [cell or None for cell in cells.values()]})


def _has_note(run: Run | None, text: str) -> bool:
    return run is not None and any(isinstance(it, str) and fold(text) in fold(it) for it in run.values.values())


def _with_cards(
    study: Study, table: Table, runs: Mapping[int, Run], cards: list[CardEntry]
) -> tuple[Table, int, list[Meaning]]:
    """With the results, settings and notes from the cards; how many those are; and where the two pages disagree."""
    rows, cells, conflicts = dict(zip(table.row_numbers, table.rows, strict=True)), {}, []
    notes = [(it.row, as_text(it.cell)) for it in cards if it.column == NOTES]
    for it in (it for it in cards if it.column in [variable.name for variable in study.variables]):
        own, run = rows[it.row].get(it.column), runs.get(it.row)
        before = [run.planned.get(it.column), run.values.get(it.column)] if run else [own]  # what the pages were given
        unchanged = it.printed and (run is None or any(is_as_printed(it.cell, cell) for cell in before))
        if unchanged or is_as_printed(it.cell, own) or (it.row, it.column) in cells:
            continue
        if own is None or (_is_factor(study, it) and any(is_as_printed(own, cell) for cell in before)):
            cells[it.row, it.column] = it.cell
        else:
            run_id = as_text(rows[it.row].get(study.id_column))
            asked = Finding.of("card_differs", row=it.row, column=it.column, run=run_id, sheet=own, card=it.cell)
            conflicts.append(
                _meaning(
                    asked,
                    {
                        f"{as_text(it.cell)} on the card": {(it.row, it.column): it.cell},
                        f"{as_text(own)} on “Runs”": {},
                    },
                )
            )
    missing = {column: [None] * len(rows) for _, column in cells if column not in table.columns}
    return _with_notes(table.with_columns(missing).with_cells(cells), notes), len(cells) + len(notes), conflicts


def _is_factor(study: Study, entry: CardEntry) -> bool:
    return any(it.name == entry.column for it in study.factors)


def _amounts(
    study: Study, table: Table, runs: Mapping[int, Run], cards: list[CardEntry]
) -> tuple[list[Meaning], Mends]:
    """The question about changed amounts, and the settings of those that the study has recorded already."""
    changed = list(changed_amounts(study, table, runs, cards))
    made = as_made(study, table, runs, changed)
    notes: dict[int, str] = {}
    for it in changed:
        text = f"{it.quantity.name} {as_text(it.given)} {it.quantity.unit}"
        notes[it.row] = f"{notes[it.row]}, {text}" if it.row in notes else f"{_AMOUNTS_NOTE} {text}"
    differing = {row for (row, name), cell in made.items() if row not in runs or runs[row].values.get(name) != cell}
    recorded = {place: cell for place, cell in made.items() if place[0] not in differing}
    notes = {row: text for row, text in notes.items() if not _has_note(runs.get(row), text)}
    notes = {row: text for row, text in notes.items() if row not in {number for number, _ in recorded}}
    if not notes:
        return [], recorded
    cases = [
        (it.row, it.quantity.name, f"{as_text(it.given)} {it.quantity.unit}", as_text(it.printed))
        for it in changed
        if it.row in notes
    ]
    unused = {
        (it.row, f"{_SETTLED}amount note"): notes[it.row]
        for it in changed
        if it.row in notes and not (it.printed and (it.row, it.quantity.name) in made)
    }
    answers = {"Record the recipes as made": {**made, **unused}} if made else {}
    asked = Finding.of("amounts_changed", cases=cases)
    return [_meaning(asked, {**answers, "Keep the plan, and note the amounts": {}}, notes)], recorded


def _over_predictions(over: list[TypedOver], runs: Mapping[int, Run]) -> Iterator[Meaning]:
    for name in dict.fromkeys(it.result for it in over if it.result):
        typed = {it.row: it.cell for it in over if it.result == name}
        if typed := {row: cell for row, cell in typed.items() if not _has_note(runs.get(row), _over(name, cell))}:
            where = f"row{'s' if len(typed) > 1 else ''} {listed(map(str, typed), 5)}"
            results = {(row, name): cell for row, cell in typed.items()}
            answers = {"They are the results": results, "Keep them as notes": {}}
            notes = {row: _over(name, cell) for row, cell in typed.items()}
            yield _meaning(Finding.of("over_prediction", column=name, where=where), answers, notes)


def _over(name: str, cell: Cell) -> str:
    return f"{_TYPED_OVER} {name}: {as_text(cell)}"


def _other_pages(study: Study, table: Table, runs: Mapping[int, Run], edits: list[Edit]) -> Iterator[Meaning]:
    """One question for each page, unless the study has what is on it already."""
    rows, typed = rows_by_title(study, table), [it for it in edits if it.cell is not None and not it.header]
    for page in dict.fromkeys(it.page for it in typed):
        own = sorted((it for it in typed if it.page == page), key=lambda it: (it.row, it.column))
        notes, results = as_notes(own, rows), as_results(study, own, rows)
        noted = all(_has_note(runs.get(row or table.row_numbers[0]), text) for row, text in notes.items())
        entered = all(row in runs and runs[row].values.get(name) == it for (row, name), it in results.items())
        if noted or (results and entered):
            continue
        likely = "results" if results else {STUDY: "study", MATERIALS: "materials"}.get(page, "notes")
        answers: dict[str, Mends] = {"They are the results": results} if results else {}
        answers["Keep as notes"] = {(row, f"{_SETTLED}page {page} note"): text for row, text in notes.items()}
        yield _meaning(Finding.of("page_meaning", likely=likely, **cases(page, own)), answers | {"Leave out": {}})


def _failures(study: Study, table: Table, runs: Mapping[int, Run]) -> Iterator[Meaning]:
    """A note that speaks of a failure, or that stands alone in its row while other rows have results."""
    measured = [any(row.get(it.name) is not None for it in study.measures) for row in table.rows]
    for number, row, has_result in zip(table.row_numbers, table.rows, measured, strict=True):
        run = runs.get(number)
        alone = any(measured) and not has_result and not (run and study.has_result(run))
        said = [
            text
            for name, text in row.items()
            if isinstance(text, str) and _is_carried(study, name) and not _has_note(run, text)
            if _FAILURE.search(words(text)) or (alone and names_remarks(name) and not text.startswith(_OUR_NOTES))
        ]
        if said and (not run or run.status == "ok"):
            run_id = as_text(row.get(study.id_column)) or "without an ID"
            answers: dict[str, Mends] = {
                "The run failed": {(number, FAILED): said[0]},
                "A mishap: exclude it": {(number, EXCLUDED): said[0]},
                "Only a note": {},
            }
            yield _meaning(Finding.of("note_of_failure", row=number, run=run_id, text=said[0][:200]), answers)


def _is_carried(study: Study, name: str) -> bool:
    return name not in (study.id_column, *(it.name for it in study.variables)) and not is_sheet_column(study, name)
