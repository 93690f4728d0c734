"""Bench sheets, and CSV files and workbooks out."""

from .bench import bench_sheet, is_sheet_column
from .csv_writer import CsvStyle, to_csv
from .workbook_writer import to_workbook

__all__ = ["CsvStyle", "bench_sheet", "is_sheet_column", "to_csv", "to_workbook"]
