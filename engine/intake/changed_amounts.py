"""Amounts on a returned sheet that are not those that were printed, and the recipe that they make."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..sheets.weighing import Quantity, group_blend, weigh
from ..study import Cell, Run, Study, as_text
from ..study.groups import group_header
from ..tables.table import Table
from .steps import precision
from .typed_cards import CardEntry

Row = Mapping[str, Cell]


@dataclass(frozen=True)
class ChangedAmount:
    row: int
    quantity: Quantity
    given: float
    printed: float | None  # None if the study can no longer work it out


def changed_amounts(
    study: Study, table: Table, runs: Mapping[int, Run], cards: Sequence[CardEntry]
) -> Iterator[ChangedAmount]:
    """`runs` are by row. An amount is unchanged if it is that of the run's plan, or of the settings in its row."""
    quantities = {header: it for header in table.columns if (it := Quantity.of(header))}
    rows = dict(zip(table.row_numbers, table.rows, strict=True))
    plans = [{**row, **(runs[number].planned if number in runs else {})} for number, row in rows.items()]
    planned, as_set = (_amounts(study, it, list(quantities.values())) for it in (plans, list(rows.values())))
    edited = {(it.row, it.header) for it in table.edits}
    for header, quantity in quantities.items():
        if quantity not in planned or quantity not in as_set:
            typed = {number: row[header] for number, row in rows.items() if (number, header) in edited}
            typed |= {it.row: it.cell for it in cards if it.column == header and not it.printed}
            yield from (ChangedAmount(row, quantity, it, None) for row, it in typed.items() if isinstance(it, float))
            continue
        digit = precision([cell for cell in table.column(header) if isinstance(cell, float)]) or 0
        digit = 1.01 * min(max(digit, precision(planned[quantity]) or 0), 0.005 * np.nanmax([0, *planned[quantity]]))
        for at, (number, row) in enumerate(rows.items()):
            said = [it.cell for it in cards if (it.row, it.column) == (number, header)]
            said += [row[header]] if (number, header) in edited or not table.imprinted else []
            expected = np.array([planned[quantity][at], as_set[quantity][at]])
            if other := [it for it in said if isinstance(it, float) and np.all(np.abs(it - expected) > digit)]:
                yield ChangedAmount(number, quantity, other[0], float(expected[0]))


def _amounts(study: Study, rows: Sequence[Row], quantities: Sequence[Quantity]) -> dict[Quantity, np.ndarray]:
    """For the batch that the sheet's headers name, which may not be the study's any more."""
    recipes = pd.DataFrame([{it.name: row.get(it.name) for it in study.factors} for row in rows])
    size, unit, *_ = next((it.per.split() for it in quantities if it.per.endswith(" batch")), ["", ""])
    with suppress(InputError, ValueError):  # a header that was edited names no batch
        return weigh(study, recipes, float(size) if size else None, unit).columns if quantities else {}
    return {}


def as_made(
    study: Study, table: Table, runs: Mapping[int, Run], changed: Sequence[ChangedAmount]
) -> dict[tuple[int, str], Cell]:
    """The settings that these amounts make, by row and column. A group's blend is weighed once for all its rows."""
    rows = dict(zip(table.row_numbers, table.rows, strict=True))
    factors, settings = [it.name for it in study.factors], dict[tuple[int, str], Cell]()
    for number in dict.fromkeys(it.row for it in changed):
        plan = {**rows[number], **(runs[number].planned if number in runs else {})}
        ratios = {it.quantity.name: it.given / it.printed for it in changed if it.row == number and it.printed}
        made = {name: it * ratios.get(name, 1) for name in factors if isinstance(it := plan.get(name), float)}
        moved = {name for name in ratios if name in made}
        for mixture in (it for it in study.mixtures if moved & set(it.components)):
            whole = sum(made[name] for name in mixture.components) or 1
            made |= {name: made[name] * mixture.total / whole for name in mixture.components}
            moved |= set(mixture.components)
        group = as_text(rows[number].get(group_header(study)))
        together = [it for it, row in rows.items() if group and as_text(row.get(group_header(study))) == group]
        for name in moved:
            for row in together if name in group_blend(study) and together else [number]:
                settings[row, name] = float(f"{made[name]:.5g}")
    return settings
