"""Studies and tables from files."""

import re
from pathlib import Path

from svemlab.engine.errors import InputError
from svemlab.engine.space import suggest_steps
from svemlab.engine.study import Dataset, Study, as_text, fold, parse_study
from svemlab.engine.study.file import MOST_BYTES
from svemlab.engine.tables import ReadOptions, Table, guess_study, read_table, with_runs


def table_from(path: str | Path, options: ReadOptions) -> Table:
    return read_table(_content(Path(path)), Path(path).name, options)


def study_from(path: str | Path, data: str | Path | None, options: ReadOptions) -> Study:
    study = parse_study(_content(Path(path)), Path(path).name)
    return study if data is None else with_runs(study, table_from(data, options))


def first_study(table: Table, name: str) -> Study:
    """An uploaded table with guessed roles and, where the runs allow, suggested steps."""
    study = _with_rounds(guess_study(table, name))
    try:
        return with_suggested_steps(study)
    except InputError:  # the pages name the fault, and the user can ask for steps once it is mended
        return study


def _with_rounds(study: Study) -> Study:
    """A block called "round" whose levels are 1, 2, ... or R1, R2, ... says which round each run belongs to."""
    name = next((it.name for it in study.factors if it.block and fold(it.name) == "round"), None)
    if name is None:
        return study
    found = [re.fullmatch(r"\D*([1-9]\d?)", as_text(run.values.get(name))) for run in study.runs]
    if not all(found):
        return study
    runs = [run.changed(round=int(match[1])) for run, match in zip(study.runs, found, strict=True) if match]
    return study.changed(runs=runs, round_factor=name)


def with_suggested_steps(study: Study) -> Study:
    steps = suggest_steps(study, Dataset.of(study))
    return study.changed(factors=[it.changed(step=steps.get(it.name, it.step)) for it in study.factors])


def _content(path: Path) -> bytes:
    """One byte past the largest limit is enough for the parser to refuse the file."""
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None
