"""`svemlab read`."""

from argparse import Namespace

from engine.sheets import to_csv
from engine.tables import table_from
from svemlab.commands.console import print_bytes
from svemlab.commands.reading import read_options, report_findings


def perform(options: Namespace) -> None:
    table = table_from(options.file, read_options(options))
    report_findings(table.findings, table.name)
    print_bytes(to_csv(table.frame()))
