"""Which of the rows under a header are runs."""

import re
from bisect import bisect_right
from math import isclose

from svemlab.engine.errors import InputError
from svemlab.engine.study import Finding, fold, listed
from svemlab.engine.tables.cells import is_missing, is_quantity, is_word, readings
from svemlab.engine.tables.grid import Grid, Raw, Row
from svemlab.engine.tables.header import Header, label
from svemlab.engine.tables.names import words
from svemlab.engine.tables.table import changed, doubted, quoted

_SUMMARY = re.compile(
    r"(?:(?:grand|overall|column|round \d+) )?(?:means?|averages?|avg|(?:sub ?)?totals?|sum|mittelwert|summe|gesamt"
    r"|moyenne|somme|media|média|promedio|suma|totale|gemiddelde|totaal|среднее|итого|平均值?|合[计計])"
    r"(?: (?:values?|all|of .+|n \d+|round \d+|sd))?"
)
_STATISTIC = re.compile(
    r"s ?d|st(?:d|andard)? ?(?:dev(?:iation)?|err(?:or)?)|std|sem?|r ?sd|cv|var(?:iance)?|median|range|count|n"
    r"|min(?:imum)?|max(?:imum)?|stabw|standardabweichung"
)


def runs_of(grid: Grid, header: Header, body: dict[int, Row]) -> tuple[dict[int, Row], list[Finding]]:
    rows = {number: dict(row) for number, row in body.items()}
    findings = _fill_merged(grid, header, rows)
    for left_out in (_notes, _summaries, _unlabelled_summary):
        for number, finding in left_out(header, rows).items():
            del rows[number]
            findings.append(finding)
    findings += _ragged(grid, header, rows)
    if hidden := sorted(grid.hidden_rows & rows.keys()):
        message = f"Hidden rows were read like the others: {listed(map(str, hidden))}. Exclude them if they are void."
        findings.append(doubted(message, hidden[0]))
    return rows, findings


def _fill_merged(grid: Grid, header: Header, rows: dict[int, Row]) -> list[Finding]:
    """A cell merged over several rows holds for each of them."""
    numbers = list(rows)
    reached: dict[int, int] = {}
    first: dict[int, int] = {}
    for top, bottom, column in sorted(grid.merges):
        if column in rows.get(top, {}) and top > reached.get(column, 0):
            for number in numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number][column] = rows[top][column]
            reached[column] = bottom
            first.setdefault(column, top)
    message = "A merged cell was given to each row that it covers."
    return [changed(message, top, header.names.get(column)) for column, top in first.items()]


def _shape(cell: Raw) -> str:
    return re.sub(r"\d+", "0", fold(label(cell)))


def _text_of(row: Row) -> str:
    return quoted(", ".join(map(label, row.values())))


def _notes(header: Header, rows: dict[int, Row]) -> dict[int, Finding]:
    """Section titles, footnotes and stray cells. An ID or a level on its own is a run that is not filled in yet."""
    lone = {number: row for number, row in rows.items() if _is_remark(row)}
    full = [row for number, row in rows.items() if number not in lone]
    columns = {min(row) for row in lone.values()}
    shapes = {column: {_shape(row[column]) for row in full if column in row} for column in columns}
    titles = {
        number
        for number, row in lone.items()
        if full and len(header.names) > 1 and _shape(row[min(row)]) not in shapes[min(row)]
    }
    if not any(is_quantity(cell) for row in full for cell in row.values()):
        titles = {number for number in titles if " " in label(rows[number][min(rows[number])])}
    outside = {number for number, row in rows.items() if not row.keys() & header.names.keys()}
    errors = {number for number, row in rows.items() if len(header.names) > 1 and all(map(_is_error, row.values()))}
    return {
        number: changed(f"Row {number} is not a run and was left out: {_text_of(rows[number])}.", number)
        for number in sorted(titles | outside | errors)
    }


def _is_error(cell: Raw) -> bool:
    return is_missing(cell) and label(cell).startswith("#")


def _is_remark(row: Row) -> bool:
    first = row[min(row)]
    return is_word(first) and (len(row) == 1 or (len(row) == 2 and label(first).endswith(":")))


def _caption(row: Row) -> tuple[int, str] | None:
    """The column and words of a row's leading text, if it has no other."""
    column = min(row)
    if not is_word(row[column]) or any(
        is_word(cell) and "±" not in label(cell) for c, cell in row.items() if c != column
    ):
        return None
    return column, words(label(row[column]))


def _summaries(header: Header, rows: dict[int, Row]) -> dict[int, Finding]:
    """Rows labelled Mean, Total, SD and so on, at the foot of the table or of a part of it."""
    captions = {number: caption for number, row in rows.items() if (caption := _caption(row))}
    labelled = {n for n, (_, text) in captions.items() if _SUMMARY.fullmatch(text) or _STATISTIC.fullmatch(text)}
    runs = [row for number, row in rows.items() if number not in labelled]
    if not labelled or not runs:
        return {}
    always = set(runs[0]).intersection(*runs)
    numeric = {column for column in always if all(is_quantity(row[column]) for row in runs)}
    foot: set[int] = set()
    for number in sorted(labelled, reverse=True):
        if (
            number + 1 not in rows
            or number + 1 in foot
            or (always - numeric - {captions[number][0]}) - rows[number].keys()
        ):
            foot.add(number)
    levels = {captions[number] for number in labelled - foot}
    found: set[int] = set()
    for number in sorted(labelled):
        column, text = captions[number]
        at_foot = number in foot and captions[number] not in levels
        apart = number - 1 in found or number - 1 not in rows or always - rows[number].keys()
        if column in numeric or (at_foot and (_SUMMARY.fullmatch(text) or apart or number + 1 in foot)):
            found.add(number)
    return {
        number: changed(f"Row {number} sums up other rows and was left out: {_text_of(rows[number])}.", number)
        for number in sorted(found)
    }


def _unlabelled_summary(header: Header, rows: dict[int, Row]) -> dict[int, Finding]:
    """A last row without a label, whose numbers are all the sums or all the means of their columns."""
    if len(rows) < 4:
        return {}
    *runs, last = rows.values()
    number, always = max(rows), set(runs[0]).intersection(*runs)
    if not always or min(always) in last or not all(map(is_quantity, last.values())):
        return {}
    for divide in (False, True):
        if all(_sums_up(cell, [row[c] for row in runs if c in row], divide=divide) for c, cell in last.items()):
            kind = "means" if divide else "totals"
            return {number: doubted(f"Row {number} holds the {kind} of the rows above and was left out.", number)}
    return {}


def _sums_up(cell: Raw, above: list[Raw], *, divide: bool) -> bool:
    values = [value for other in above if (value := readings(other).value) is not None]
    found = readings(cell).value
    if found is None or len(values) < 3:
        return False
    return isclose(found, sum(values) / (len(values) if divide else 1), rel_tol=2e-3)


def _ragged(grid: Grid, header: Header, rows: dict[int, Row]) -> list[Finding]:
    """In a text file, a row with too many fields has its values under the wrong names."""
    if not grid.fields:
        return []
    width = max(grid.fields[header.row], *header.names)
    regular = grid.separator == "," and 2 * sum(grid.fields[number] == width for number in rows) > len(rows)
    for number, row in rows.items():
        if max(row) > width or (regular and grid.fields[number] > width and width in row):
            raise InputError(
                f"Row {number} has {grid.fields[number]} values but the header in row {header.row} has {width} names. "
                "Put quotation marks around any value that holds the separator, or name every column."
            )
    short = [number for number in rows if grid.fields[number] < max(header.names)]
    if not short:
        return []
    message = f"These rows end early, so their last columns are empty: {listed(map(str, short))}. Check them."
    return [doubted(message, short[0])]
