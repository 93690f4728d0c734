"""What the command line and Python callers get: tables, and the files of a whole round."""

import json
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..intake.runs import match_columns
from ..report.document import report_html
from ..runtime.seeds import stream
from ..sheets import CsvStyle, bench_sheet, to_csv, to_workbook
from ..stages.plan import recommend, score_planned
from ..study import Study, free_name, listed, typed_settings
from ..study.edits import newest_round, next_ids
from ..tables import Table
from ..version import __version__
from ..workflow import Workflow

Warn = Callable[[str], None]


def checked_workflow(study: Study, warn: Warn) -> Workflow:
    flow = Workflow(study)
    for warning in flow.warnings():
        warn(warning)
    return flow


def design_table(flow: Workflow) -> pd.DataFrame:
    return flow.design().drop(columns=free_name("reason", [factor.name for factor in flow.study.factors]))


def plan_table(flow: Workflow) -> pd.DataFrame:
    plan, headers = recommend(flow), flow.study.headers
    table = plan.recipes.copy() if plan.best.empty else score_planned(flow, plan.recipes).table(reserved=headers)
    table[free_name("extrapolation", headers)] = flow.extrapolates(plan.recipes).astype(int)
    table[free_name("reason", headers)] = plan.reasons
    return table


def predictions_at(flow: Workflow, table: Table, warn: Warn) -> pd.DataFrame:
    """The table's rows with predictions. A block that the table leaves out is held at its reference."""
    factors = flow.dataset.factors
    flow.responses()
    table = match_columns(table, [factor.name for factor in factors], flow.study.former_names)
    if missing := [it.name for it in factors if it.name not in table.columns and not it.block]:
        raise InputError(f"{table.name} has no column for {listed(missing)}. Add it, under the study's name for it.")
    held = {it.name: it.reference for it in factors if it.name not in table.columns}
    places = [f"row {number} of {table.name}" for number in table.row_numbers]
    spelled = [
        it.changed(levels=list(dict.fromkeys([*axis.levels, *(it.levels or ())]))) if axis.levels else it
        for it, axis in zip(factors, flow.axes, strict=True)
    ]
    recipes = typed_settings(spelled, [held | row for row in table.rows], places)
    for factor, axis in zip(spelled, flow.axes, strict=True):
        for value, place in zip(recipes[factor.name], places, strict=True):
            if pd.isna(value):
                raise InputError(f"{factor.name} is empty in {place}. Fill it in, or remove the row.")
            if axis.levels and value not in (factor.levels or ()):
                raise InputError(f"{factor.name} in {place} is “{value}”, which no run has. Use {listed(axis.levels)}.")
        for level in sorted(set(recipes[factor.name]) - set(axis.levels)) if axis.levels else ():
            warn(f"No run has {factor.name} = “{level}”, so it is predicted as the average of the other levels.")
    computed = flow.predict(recipes).columns
    return table.frame().assign(**{free_name(name, table.columns): values for name, values in computed.items()})


def round_files(flow: Workflow, warn: Warn, style: CsvStyle = "plain", batch: float | None = None) -> dict[str, bytes]:
    """Fit, test, score and select. Nothing is written, so a failure leaves nothing half done."""
    study, seconds = flow.study, {}
    flow.pool()  # an empty region is refused before any fitting

    def timed(name: str, stage: Callable[[], Any]) -> Any:
        start = perf_counter()
        result = stage()
        seconds[name] = round(perf_counter() - start, 4)
        return result

    timed("fit", flow.models)
    signals = timed("test", flow.signals)
    pool, runs, candidates = timed("search", lambda: (flow.scored_pool(), flow.scored_runs(), flow.candidates()))
    notes = [*flow.fit_warnings(), *(f"{name}: {it.note}" for name, it in signals.items() if it.note)]
    for note in filter(None, [*notes, pool.why_unacceptable()]):
        warn(note)
    sheet = _candidate_sheet(study, candidates, batch)
    return {
        "candidates.csv": to_csv(sheet, style),
        "candidates.xlsx": to_workbook(study, sheet),
        "pool.csv": to_csv(pool.table(reserved=study.headers), style),
        "runs.csv": to_csv(runs.table(), style),
        "summary.json": json.dumps(_summary(flow, seconds), indent=1, ensure_ascii=False).encode(),
        "report.html": report_html(flow).encode(),
    }


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    """All are written under other names first, so that a full disk leaves the earlier files as they were."""
    drafts = {folder / name: folder / f".{name}.part" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, draft in drafts.items():
            if path.exists():
                path.open("ab").close()  # fails now if a spreadsheet program holds it
            draft.write_bytes(files[path.name])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        for draft in filter(Path.exists, drafts.values()):
            draft.unlink()
        raise InputError(
            f"Cannot write to {error.filename or folder}: {error.strerror}. Close the file, or choose another folder."
        ) from None


def _candidate_sheet(study: Study, candidates: pd.DataFrame, batch: float | None) -> pd.DataFrame:
    """The candidates in their order of merit, with IDs, a random run order and empty columns for the bench."""
    ids = candidates.get(study.id_column, pd.Series(None, index=candidates.index)).astype(object)
    new = ids.isna().to_numpy()
    order = np.full(len(ids), np.nan)
    order[new] = stream(study.seed, "run order").permutation(new.sum()) + 1
    fresh = next_ids(study, newest_round(study) + 1, new.sum())
    ids[new] = [fresh[int(place) - 1] for place in order[new]]
    settings = candidates[[factor.name for factor in study.factors]]
    bench = bench_sheet(study, settings.assign(**{study.id_column: ids}), batch=batch)
    bench[bench.columns[1]] = order
    extra = bench.drop(columns=[it.label for it in study.factors] + list(settings), errors="ignore")
    empty = [response.name for response in study.responses]
    kept = candidates.drop(columns=[study.id_column, *empty], errors="ignore")
    return pd.concat([kept, extra.drop(columns=list(kept), errors="ignore")], axis=1)


def _summary(flow: Workflow, seconds: dict[str, float]) -> dict[str, Any]:
    signals, multipliers = flow.signals(), flow.multipliers()
    responses = {
        it.name: {
            "runs_used": len(flow.training(it.name).y),
            "p_value": signals[it.name].p_value if it.name in signals else None,
            "multiplier": multipliers.get(it.name),
        }
        for it in flow.responses()
    }
    return {
        "name": flow.study.name,
        "version": __version__,
        "seed": flow.study.seed,
        "columns": flow.columns,
        "responses": responses,
        "seconds": seconds,
    }
