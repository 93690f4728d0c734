"""From the bytes of a file that a lab saved to a table. Nothing here knows of a study's roles or runs."""

from .cells import parse_cell
from .reader import read_table, table_from
from .sheet_choice import refuse_rivals
from .table import AmbiguousFile, ReadOptions, Table

__all__ = ["AmbiguousFile", "ReadOptions", "Table", "parse_cell", "read_table", "refuse_rivals", "table_from"]
