"""Reading the files that labs save, and writing the sheets that they take to the bench."""

from svemlab.engine.tables.bench import bench_sheet, is_sheet_column
from svemlab.engine.tables.cells import parse_cell
from svemlab.engine.tables.csv_writer import CsvStyle, to_csv
from svemlab.engine.tables.reader import read_table
from svemlab.engine.tables.roles import guess_study
from svemlab.engine.tables.runs import match_columns, with_runs
from svemlab.engine.tables.table import AmbiguousFile, ReadOptions, Table
from svemlab.engine.tables.workbook_writer import to_workbook

__all__ = [
    "AmbiguousFile", "CsvStyle", "ReadOptions", "Table", "bench_sheet", "guess_study",
    "is_sheet_column", "match_columns", "parse_cell", "read_table", "to_csv", "to_workbook", "with_runs",
]  # fmt: skip
