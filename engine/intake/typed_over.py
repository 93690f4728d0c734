"""What was typed in the columns of a returned sheet that are only for reading."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..sheets.bench import CHANCE, DOUBT, RUN_ORDER, SCORE, WHY_PICKED, is_sheet_column
from ..sheets.weighing import Quantity
from ..study import Cell, Run, Study, as_text, fold
from ..tables.cells import is_word
from ..tables.table import Table


@dataclass(frozen=True)
class TypedOver:
    row: int
    header: str
    cell: Cell
    result: str  # the one that it may be: it stands in place of its prediction, and the row lacks it


def typed_over(study: Study, table: Table, runs: Mapping[int, Run]) -> Iterator[TypedOver]:
    """Amounts and the run order are left out while they are numbers, since those have a meaning of their own."""
    edited = {(it.row, it.header) for it in table.edits}
    predicted = {header: _predicted(study, header) for header in table.columns if is_sheet_column(study, header)}
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        for header, name in predicted.items():
            if (cell := row[header]) is None:
                continue
            if Quantity.of(header) or header.startswith(RUN_ORDER):
                changed = is_word(cell)
            else:
                changed = (
                    (number, header) in edited if table.imprinted else _differs(runs.get(number), header, name, cell)
                )
            if changed:
                yield TypedOver(number, header, cell, name if isinstance(cell, float) and row.get(name) is None else "")


def _predicted(study: Study, header: str) -> str:
    names = (it.name for it in study.measures if not it.binomial)
    return next((it for it in names if re.match(rf"Predicted {re.escape(it)}(?:$| \(|, (?:low|high) )", header)), "")


def _differs(run: Run | None, header: str, predicted: str, cell: float | str) -> bool:
    """For a sheet without checksums, by what the run has kept of its plan. Predictions are printed to four digits."""
    if isinstance(cell, str):
        printed = {WHY_PICKED: run.purpose, DOUBT: run.doubt}.get(header) if run else None
        return fold(cell) != fold(as_text(printed)) if printed else header.startswith("Predicted ") and is_word(cell)
    if run is None:
        return False
    if forecast := run.forecasts.get(predicted):
        ends = [it for it in (forecast.mean, forecast.lower, forecast.upper) if it is not None]
        return all(abs(cell - it) > 1e-3 * abs(it) for it in ends)
    if header == SCORE and run.score is not None:
        return abs(cell - run.score) > 0.01
    return header == CHANCE and run.p_pass is not None and min(abs(cell / it - run.p_pass) for it in (1, 100)) > 0.01
