"""What the reader changed or doubted in a file.

A template gets `rows` as "row 3" or "rows 3 and 4", and `Rows` with a capital. `text`, `other` and `texts` get
quotation marks. `more` counts further cells of the same kind.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..value import as_text, listed
from .spelling import letters, quoted

_VOID = "read like the others: {rows}. Exclude them if they are void."
_READ_AS = "{text} was read as {value}{more}."
_LIMIT = "If it means {side} a limit, write the limit, as in {sign}0.05"
_ONE_HEADER = "{Rows} were read as one header."

_TEMPLATES = {
    # The file
    "western_encoding": "The file does not state its encoding and was read as Western European. Check {example}.",
    "mixed_encodings": "The file mixes two encodings. Check the {text} here.",
    "sheet_chosen": "The sheet {text} was read, and not {texts}.",
    "more_findings": "{count} more findings are not listed.",
    # The header
    "above_header": "Left out, as standing above the header: {rows}, {text}.",
    "units_row": "{Rows} was read as the units.",
    "joined_header": _ONE_HEADER,
    "joined_header_or_run": _ONE_HEADER + " If the last of them is a run, choose row {top} as the header.",
    "unnamed_column": "Column {letter} has values but no name; it is called {text}.",
    "header_used_twice": "The header {text} is used twice; column {letter} is called {other}.",
    "header_repeated": "{Rows} repeats the header; the rows under it join those above.",
    "header_renamed": "The header is repeated under other names in {rows}. Check that they agree.",
    # The extent of the table
    "other_table": "Another table starts in {rows} and was left out.",
    "only_columns": "Only columns {first} to {last} were read.",
    "annex_beside": "Columns {first} to {last} look like an analysis or a legend, not runs, and were left out.",
    "analysis_below": "An analysis starts in {rows} and was left out.",
    "spacers": "The table was read across the empty columns at {gaps}.",
    "runs_in_columns": "Each column from {first} on was read as a run.",
    "row_without_values": "{Rows} holds no values and was left out: {text}.",
    "column_is_no_run": "Column {letter} is no run and was left out.",
    "titles_kept": "The runs stand under several titles, which are kept in this column: {texts}.",
    # Rows
    "not_a_run": "{Rows} is not a run and was left out: {text}.",
    "footnote": "{Rows} was taken for a footnote and left out: {text}.",
    "summary_row": "{Rows} sums up other rows and was left out: {text}.",
    "unlabelled_summary": "{Rows} holds the {statistic} of the rows above and was left out.",
    "may_not_be_a_run": "{Rows} may not be a run: {text}. Exclude it if it is not.",
    "short_rows": "The last columns are empty, because the line ends early, in {rows}. Check that.",
    "hidden_runs": "Hidden runs were " + _VOID,
    "struck_runs": "Struck-through runs were " + _VOID,
    "struck_cards": "What is struck through on the card of {cards} was read like the rest. "
    "If a run is void, exclude it.",
    "hidden_column": "It is hidden in the sheet, and was read like the others. Set it aside if it is void.",
    # Cells
    "struck_cells": "Struck-through cells were read like the others: {rows}. Empty them if they are void.",
    "merged_cell": "A merged cell was given to each row that it covers.",
    "read_as": _READ_AS,
    "footnote_mark": _READ_AS + " The raised digit was taken for a footnote mark, not a power.",
    "minutes_or_hours": _READ_AS + " If it is hours and minutes, add (h:mm) to the header.",
    "beyond_limit": "Results such as {text} count, as lying beyond that limit.",
    "uncalculated": "A formula was saved without its result and is missing. "
    "Open the file in a spreadsheet and save it ({rows}).",
    "undetected": "{text} was read as not measured ({rows}). " + _LIMIT + ", and it counts.",
    "read_as_missing": "Read as missing: {texts} ({rows}).",
    "both_decimal_marks": "Both a point and a comma were read as the decimal mark.",
    "percentages": "Percentages were read as shown: {value}% is {value}.",
    "fractions": "Other cells have a percent sign, but not {rows}. Check for fractions among them.",
    "not_a_number": "{text} is not a number. Correct it, or leave it empty.",
    "limit_not_stated": "{text} is not a number. " + _LIMIT + "; otherwise leave it empty.",
    "more_not_numbers": "{count} more cells are not numbers ({rows}).",
    "numbers_with_units": "Values such as {text} stay text. For numbers, use one unit, in the header.",
    "levels_merged": "{text} was merged with {other} ({rows}).",
    "level_slip": "{text} ({rows}) and {other} are two levels. Is one a slip?",
    # From a table to runs
    "amounts_filled": "{cells} was read as {meaning}.",
    "mean_of_readings": "It is the mean of {columns}.",
    "excluded_by_file": "Excluded, as it says: {rows}.",
    "ids_used_twice": "IDs that are used twice got a number after them: {texts}.",
    "id_given": "This run has no ID and is called {text}.",
    "other_unit": "The file has this in {unit} and the study in {expected}; nothing was converted.",
}


def _worded(template: str, /, rows: Sequence[int] = (), across: bool = False, **arguments: Any) -> str:
    """`across` says that the runs stood in columns, so that `rows` are the numbers of columns."""
    noun = ("column" if across else "row") + ("s" if len(rows) > 1 else "")
    place = f"{noun} {listed(map(letters if across else str, rows), 5)}"
    fields = {name: _shown(name, value) for name, value in arguments.items()}
    if "sign" in fields:
        fields["side"] = "below" if fields["sign"] == "<" else "above"
    message = template.format(**fields, rows=place, Rows=place[0].upper() + place[1:])
    return f"Column {letters(rows[0])}: {message}" if across and rows and "{rows}" not in template.lower() else message


def _shown(name: str, value: Any) -> str:
    if name in ("text", "other"):
        return quoted(value)
    if name == "texts":
        return listed(map(quoted, value), 5)
    if name == "more":
        return f", and {value} more likewise" if value else ""
    return listed(value) if isinstance(value, list) else as_text(value)


WORDINGS: dict[str, Callable[..., str]] = {code: partial(_worded, template) for code, template in _TEMPLATES.items()}
