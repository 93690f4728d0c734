"""An editable table of runs. Cells are text, read by the file reader's rules."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.errors import InputError
from engine.intake.mending import problem_with, with_cells_mended
from engine.study import Cell, Run, Study, as_text
from engine.study.edits import set_cells
from engine.tables import parse_cell
from engine.tables.cells import limit_side
from ui.actions import on_edit
from ui.session import session
from ui.text import say_all

_UNTOUCHED: dict[str, Any] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


@dataclass
class _Grid:
    """Streamlit records edits by position against the table it was given, so that table must not change under it."""

    key: str
    base: pd.DataFrame
    expected: pd.DataFrame  # what the study should hold if nothing but this grid has edited it
    errors: list[str] = field(default_factory=list)


def runs_grid(name: str, runs: Sequence[Run], columns: Sequence[str], locked: Sequence[str] = ()) -> None:
    study, views = session().study, session().views
    ids = [run.id for run in runs]
    now, grid = _texts(study, ids, columns), views.get(f"grid:{name}")
    if grid is None or grid.key not in st.session_state or not now.equals(grid.expected):
        views["grids made"] = made = views.get("grids made", 0) + 1
        grid = views[f"grid:{name}"] = _Grid(f"grid:{name}:{session().key}:{made}", now, now)
    labels = {it.name: it.label for it in study.variables}
    st.data_editor(
        grid.base,
        key=grid.key,
        on_change=on_edit(grid.key, deepcopy(st.session_state.get(grid.key, _UNTOUCHED)), partial(_enter, grid)),
        hide_index=True,
        disabled=[study.id_column, *locked],
        column_config={
            column: st.column_config.TextColumn(labels.get(column, column), pinned=column == study.id_column)
            for column in now
        },
        height="content" if len(ids) <= 30 else 600,
        placeholder="",
        alt="The runs; double-click a cell to change it",
    )
    say_all("error", (f"Not saved: {error}" for error in grid.errors))


def _texts(study: Study, ids: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    values = {run.id: run.values for run in study.runs}
    cells = {column: [as_text(values.get(run_id, {}).get(column)) for run_id in ids] for column in columns}
    return pd.DataFrame({study.id_column: ids, **cells}, dtype=object)


def _enter(grid: _Grid, edits: dict[str, Any]) -> None:
    state, shown = session(), grid.base.copy()
    for row, cells in edits["edited_rows"].items():
        for column, text in cells.items():
            shown.loc[int(row), column] = text or ""
    ids, columns = list(shown.iloc[:, 0]), list(shown.columns[1:])
    changes: dict[str, dict[str, Cell]] = {}
    grid.errors = []
    for row, position in zip(*(shown != grid.expected).to_numpy().nonzero(), strict=True):
        run_id, column = ids[row], shown.columns[position]
        cell = _read(state.study, column, shown.iat[row, position])
        try:
            if problem := problem_with(state.study, column, cell, f"run {run_id}"):
                raise InputError(problem)
            set_cells(state.study, {run_id: {column: cell}})
            changes.setdefault(run_id, {})[column] = cell
        except InputError as error:
            grid.errors.append(str(error))
    what = "; ".join(
        f"{column} of {run} to {as_text(cell) or 'empty'}" for run in changes for column, cell in changes[run].items()
    )
    state.attempt(f"Set {what[:200]}", lambda study: with_cells_mended(study, changes))
    grid.expected = _texts(state.study, ids, columns)
    state.inbox.refusal = "\n".join(grid.errors)
    if state.refused:
        grid.expected = pd.DataFrame()


def _read(study: Study, column: str, text: str) -> Cell:
    numbers = [it.name for it in study.factors if it.numeric] + [it.name for it in study.measures]
    return parse_cell(text) if column in numbers and not limit_side(text.strip()) else text.strip() or None
