"""`svemlab predict`."""

from argparse import Namespace

from engine.exports.tables import checked_workflow, predictions_at
from engine.intake.loading import table_from
from engine.sheets import to_csv
from engine.tables import ReadOptions
from svemlab.commands.console import print_bytes, warn
from svemlab.commands.reading import read_options, report_findings
from svemlab.commands.study_options import chosen_study


def perform(options: Namespace) -> None:
    flow, reading = checked_workflow(chosen_study(options), warn), read_options(options)
    table = table_from(options.at, ReadOptions(decimal=reading.decimal) if options.data else reading)
    report_findings(table.findings, table.name)
    print_bytes(to_csv(predictions_at(flow, table, warn)))
