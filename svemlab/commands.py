"""What each command of `svemlab` does."""

import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from engine.errors import InputError
from engine.exports.round_files import round_files
from engine.exports.tables import checked_workflow, design_table, plan_table, predictions_at
from engine.exports.writing import write_files
from engine.intake.loading import study_from, table_from
from engine.report.words import expectation_sentence, recipe_phrase
from engine.runtime.threads import limit_threads
from engine.sheets import CsvStyle, bench_sheet, to_csv, to_workbook
from engine.stages.warmup import warm_up
from engine.study import Finding, Study, dump_study
from engine.study.rounds import Origin, preview_round
from engine.tables import ReadOptions
from sample_data import SAMPLES

MOST_FINDINGS = 30


def perform(options: Namespace) -> None:
    limit_threads(getattr(options, "jobs", None))
    _COMMANDS[options.command](options)


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def _warn(message: str) -> None:
    tell(f"Warning: {message}")


def _print(content: bytes) -> None:
    """As bytes, so that the output is UTF-8 whatever the console's code page."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content)
    else:
        sys.stdout.write(content.decode())
    sys.stdout.flush()


def _report(findings: tuple[Finding, ...], source: str) -> None:
    for finding in sorted(findings, key=lambda it: it.kind != "doubted")[:MOST_FINDINGS]:
        tell(f"{'Warning' if finding.kind == 'doubted' else 'Note'}: {finding.located(source)}")
    if len(findings) > MOST_FINDINGS:
        tell(f"Note: {source}: {len(findings) - MOST_FINDINGS} more; the app's Data page lists them all.")


def _reading(options: Namespace) -> ReadOptions:
    chosen = {name: getattr(options, name) for name in ("sheet", "header_row", "encoding", "first_column", "join")}
    return ReadOptions(**chosen, decimal="." if options.decimal == "point" else "," if options.decimal else None)


def _study(options: Namespace) -> Study:
    study = study_from(options.study, options.data, _reading(options))
    if options.data:
        _report(study.findings, Path(options.data).name)
    return study if options.seed is None else study.changed(seed=options.seed)


def _given(options: Namespace, *names: str) -> dict[str, int]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _style(options: Namespace) -> CsvStyle:
    return options.csv.replace("-", "_")


def _write(options: Namespace, folder: Path, files: dict[str, bytes]) -> None:
    for source in filter(None, [options.study, options.data]):
        if any((folder / name).exists() and (folder / name).samefile(source) for name in files):
            raise InputError(f"Writing there would replace {source}, which is an input. Choose another --out.")
    write_files(folder, files)


def _write_sheet(options: Namespace, study: Study, recipes: pd.DataFrame, origin: Origin) -> None:
    if options.out is None:
        if options.batch is not None or options.csv != "plain":
            raise InputError("--batch and --csv shape the run sheet. Name its file with --out.")
        return
    path = Path(options.out)
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--out {path}: the run sheet's name must end in .xlsx or .csv.")
    sheet = bench_sheet(study, preview_round(study, recipes, origin), batch=options.batch)
    content = to_workbook(study, sheet) if path.suffix.lower() == ".xlsx" else to_csv(sheet, _style(options))
    _write(options, path.parent, {path.name: content})


def _app(options: Namespace) -> None:
    from ui.server import serve  # only the app needs Streamlit

    serve(options.host, options.port, team=options.team, open_browser=not options.no_browser)


def _read(options: Namespace) -> None:
    table = table_from(options.file, _reading(options))
    _report(table.findings, table.name)
    _print(to_csv(table.frame()))


def _run(options: Namespace) -> None:
    files = round_files(checked_workflow(_study(options), _warn), _warn, _style(options), options.batch)
    _write(options, Path(options.out), files)
    tell(f"Wrote {', '.join(files)} to {options.out}.")


def _predict(options: Namespace) -> None:
    flow, reading = checked_workflow(_study(options), _warn), _reading(options)
    table = table_from(options.at, ReadOptions(decimal=reading.decimal) if options.data else reading)
    _report(table.findings, table.name)
    _print(to_csv(predictions_at(flow, table, _warn)))


def _design(options: Namespace) -> None:
    study = _study(options)
    study = study.changed(design=study.design.changed(**_given(options, "runs", "replicates", "blocks")))
    flow = checked_workflow(study, _warn)
    _write_sheet(options, study, flow.designs.round(), "design")
    _print(to_csv(design_table(flow)))


def _plan(options: Namespace) -> None:
    study = _study(options)
    flow = checked_workflow(study.changed(plan=study.plan.changed(**_given(options, "runs"))), _warn)
    plan = flow.planning.round()
    _write_sheet(options, study, flow.planning.recipes(), "plan")
    tell(plan.message)
    if not plan.best.empty:
        expected = expectation_sentence(study, flow.planning.score(plan.best))
        tell(f"Today's best recipe: {recipe_phrase(study, plan.best)}. It should give {expected}")
    _print(to_csv(plan_table(flow)))


_COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "app": _app,
    "read": _read,
    "run": _run,
    "predict": _predict,
    "design": _design,
    "plan": _plan,
    "sample": lambda options: _print(dump_study(SAMPLES[options.name].study()).encode()),
    "warm-up": lambda options: warm_up(),
}
