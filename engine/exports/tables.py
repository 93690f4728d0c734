"""The tables that commands print and Python callers get."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..intake.odd_values import odd_doubts
from ..intake.runs import match_columns
from ..report import choices
from ..report.nearest import nearest_ids
from ..report.sizing import too_few_warning
from ..report.words import grouped_doubts
from ..search.scoring import Scored
from ..study import Cell, Study, as_text, free_name, listed, typed_settings
from ..study.groups import with_groups
from ..study.references import as_number
from ..tables import Table
from ..workflow import Workflow

Warn = Callable[[str], None]


def checked_workflow(study: Study, warn: Warn) -> Workflow:
    flow = Workflow(study)
    for warning in flow.fits.run_warnings():
        warn(warning)
    return flow


def design_table(flow: Workflow, warn: Warn) -> pd.DataFrame:
    for doubt in odd_doubts(flow.study):
        warn(doubt.message)
    if warning := too_few_warning(flow.designs):
        warn(warning)
    return flow.designs.round().drop(columns=free_name("reason", [factor.name for factor in flow.study.factors]))


def size_table(flow: Workflow, warn: Warn) -> pd.DataFrame:
    """A row for each number of runs. `power` is empty unless a result has both `noise` and `difference`."""
    sizes, sought = flow.designs.sizes(), flow.designs.effect_to_find()
    if sought is None:
        warn("The power is left empty. For it, give a result its “noise” and the “difference” that matters.")
    columns = {
        "precision": [it.precision for it in sizes],
        "power": [it.power(sought[1]) if sought else None for it in sizes],
        "trend_precision": [it.trend_precision for it in sizes],
    }
    table = pd.DataFrame(columns, dtype=float).round(4)
    table.insert(0, "runs", [it.runs for it in sizes])
    return table.assign(groups=[it.groups for it in sizes]) if sizes[0].groups else table


def plan_table(flow: Workflow, warn: Warn) -> pd.DataFrame:
    plan, scored, headers = flow.planning.round(), flow.planning.scored_round(), flow.study.headers
    table = _scored_table(flow, scored) if scored else plan.recipes.copy()
    doubts = flow.doubts.of_recipes(plan.recipes)
    table[free_name("extrapolation", headers)] = flow.runs.extrapolates(plan.recipes).astype(int)
    table[free_name("reason", headers)] = plan.reasons
    table[free_name("doubt", headers)] = doubts
    table[free_name("nearest_run", headers)] = nearest_ids(flow, plan.recipes)
    for doubt in [*flow.advice.brief().cautions, *grouped_doubts("Recipe", range(1, len(doubts) + 1), doubts)]:
        warn(doubt)
    return with_groups(flow.study, table, plan.groups)


def options_rows(flow: Workflow, tell: Warn, warn: Warn) -> pd.DataFrame:
    """The options. Where no goals pull apart there is the recommended recipe alone, and without a signal no row."""
    advice, header = flow.advice.brief(), free_name("option", flow.study.headers)
    if advice.no_best and advice.no_best.code != "no_signal":
        raise InputError(advice.no_best.message)
    for doubt in advice.cautions:
        warn(doubt)
    if advice.best is None:
        return pd.DataFrame(columns=[header, *(it.name for it in flow.study.factors)])
    if options := choices.options_of(flow):
        names, scored = list(options.names), options.scored
        tell(f"{choices.options_sentence(options)} {choices.options_note(options)}")
        for name, found in zip(names, flow.choosing.differences(scored.recipes, options.rival), strict=True):
            if name != options.middle or flow.choosing.benchmark() is not None:
                tell(f"{name}. {choices.comparison_sentence(found)}")
    else:
        names, scored = ["Recommended"], advice.best
        tell(choices.NO_TRADE_OFF)
    for doubt in grouped_doubts("Option", names, flow.doubts.of_recipes(scored.recipes)):
        warn(doubt)
    table = _scored_table(flow, scored)
    table.insert(0, header, names)
    return table


def _scored_table(flow: Workflow, scored: Scored) -> pd.DataFrame:
    """With the chances of beating the benchmark, which like all chances in advice need a signal."""
    headers, signal = flow.study.headers, flow.claims.signal()
    better = flow.choosing.benchmark_columns(scored.recipes)
    columns = {free_name(name, headers): values if signal else np.nan for name, values in better.items()}
    return scored.table(reserved=headers).assign(**columns)


def table_of(frame: pd.DataFrame) -> Table:
    """A frame is no spreadsheet: each of its rows is a recipe, whatever it is labelled."""
    columns = tuple(str(name).strip() for name in frame.columns)
    if len(set(columns)) < len(columns):
        raise InputError("Two columns of the recipes have the same name. Rename or remove one.")
    rows = tuple(dict(zip(columns, map(_cell, row), strict=True)) for row in frame.itertuples(index=False))
    numbers = tuple(range(2, len(rows) + 2))  # as in a file, under a header
    return Table("the recipes", columns, rows, numbers, {}, (), sheets=(), sheet=None, header_row=1, decimal=".")


def _cell(value: Any) -> Cell:
    if pd.isna(value):
        return None
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    return str(value).strip() or None


def predictions_at(flow: Workflow, table: Table, warn: Warn) -> pd.DataFrame:
    """The table's rows with predictions."""
    table, recipes = _recipes_in(flow, table, warn)
    computed = flow.scores.predict(recipes).columns | flow.choosing.benchmark_columns(recipes)
    for doubt in [*flow.doubts.general(), *grouped_doubts("Row", table.row_numbers, flow.doubts.of_recipes(recipes))]:
        warn(doubt)
    return table.frame().assign(**{free_name(name, table.columns): values for name, values in computed.items()})


def named_recipes(flow: Workflow, table: Table, warn: Warn) -> tuple[list[str], pd.DataFrame]:
    """The table's recipes, and for each a name: from its first column that is no factor or result, or else its row."""
    table, recipes = _recipes_in(flow, table, warn)
    modelled = [it.name for it in flow.study.variables]
    column = next((name for name in table.columns if name not in modelled), "")
    rows = zip(table.rows, table.row_numbers, strict=True)
    return [as_text(row.get(column)) or f"Row {number}" for row, number in rows], recipes


def _recipes_in(flow: Workflow, table: Table, warn: Warn) -> tuple[Table, pd.DataFrame]:
    """The table under the study's names, and its settings. A block that it leaves out is held at its reference."""
    factors = flow.runs.dataset.factors
    flow.fits.responses()
    table = match_columns(table, [factor.name for factor in factors], flow.study.former_names)
    if missing := [it.name for it in factors if it.name not in table.columns and not it.block]:
        raise InputError(f"{table.name} has no column for {listed(missing)}. Add it, under the study's name for it.")
    held = {it.name: it.reference for it in factors if it.name not in table.columns}
    places = [f"row {number} of {table.name}" for number in table.row_numbers]
    spelled = [
        it.changed(levels=list(dict.fromkeys([*axis.levels, *(it.levels or ())]))) if axis.levels else it
        for it, axis in zip(factors, flow.runs.axes, strict=True)
    ]
    numeric = {it.name for it in factors if it.numeric}
    rows = [{name: as_number(cell) if name in numeric else cell for name, cell in row.items()} for row in table.rows]
    recipes = typed_settings(spelled, [held | row for row in rows], places)
    for factor, axis in zip(spelled, flow.runs.axes, strict=True):
        for value, place in zip(recipes[factor.name], places, strict=True):
            if pd.isna(value):
                raise InputError(f"{factor.name} is empty in {place}. Fill it in, or remove the row.")
            if axis.levels and value not in (factor.levels or ()):
                raise InputError(f"{factor.name} in {place} is “{value}”, which no run has. Use {listed(axis.levels)}.")
        for level in sorted(set(recipes[factor.name]) - set(axis.levels)) if axis.levels else ():
            warn(f"No run has {factor.name} = “{level}”, so it is predicted as the average of the other levels.")
    return table, recipes
