"""Reading the files that labs save, and writing the sheets that they take to the bench."""

from .bench import bench_sheet, is_sheet_column
from .cells import parse_cell
from .csv_writer import CsvStyle, to_csv
from .reader import read_table
from .roles import guess_study
from .runs import match_columns, with_runs
from .table import AmbiguousFile, ReadOptions, Table
from .workbook_writer import to_workbook

__all__ = [
    "AmbiguousFile", "CsvStyle", "ReadOptions", "Table", "bench_sheet", "guess_study",
    "is_sheet_column", "match_columns", "parse_cell", "read_table", "to_csv", "to_workbook", "with_runs",
]  # fmt: skip
