"""Studies from files."""

from pathlib import Path

from ..study import Study, parse_study
from ..tables import ReadOptions, Table, table_from
from ..tables.reader import file_content
from .meanings import unasked
from .mending import problem_with, refuse_problems
from .own_sheets import is_our_sheet
from .runs import in_terms_of, modelled_names, with_runs

__all__ = ["study_from", "table_from"]


def study_from(path: str | Path, data: str | Path | None, options: ReadOptions) -> Study:
    study = parse_study(file_content(Path(path)), Path(path).name)
    if data is None:
        return study
    table = table_from(data, options, modelled_names(study))
    if is_our_sheet(table):
        table = unasked(study, in_terms_of(study, table, modelled_names(study)))
    study = with_runs(study, table)
    refuse_problems(_problems(study, table))
    return study


def _problems(study: Study, table: Table) -> list[str]:
    """Here, unlike in a fit, a cell can still be named by its row in the file."""
    return [
        f"{table.name}: {table.worded(problem)}"
        for number, run in zip(table.row_numbers, study.runs, strict=True)
        for name, cell in run.values.items()
        if run.status == "ok"
        and isinstance(cell, str)
        and (problem := problem_with(study, name, cell, f"row {number}"))
    ]
