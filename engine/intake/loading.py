"""Studies and tables from files."""

from pathlib import Path

from ..errors import InputError
from ..study import Study, parse_study
from ..study.file import MOST_BYTES
from ..tables import ReadOptions, Table, read_table
from .runs import with_runs


def table_from(path: str | Path, options: ReadOptions) -> Table:
    return read_table(_content(Path(path)), Path(path).name, options)


def study_from(path: str | Path, data: str | Path | None, options: ReadOptions) -> Study:
    study = parse_study(_content(Path(path)), Path(path).name)
    return study if data is None else with_runs(study, table_from(data, options))


def _content(path: Path) -> bytes:
    """One byte past the largest limit is enough for the parser to refuse the file."""
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None
