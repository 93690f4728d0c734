"""`svemlab guess`."""

from argparse import Namespace
from pathlib import Path

from engine.intake.first_study import first_study
from engine.study import dump_study
from engine.tables import refuse_rivals, table_from
from svemlab.commands.console import print_bytes
from svemlab.commands.reading import read_options, report_findings


def perform(options: Namespace) -> None:
    table = table_from(options.file, read_options(options))
    refuse_rivals(table, read_options(options))
    study = first_study(table, Path(options.file).stem)
    report_findings(study.findings, table.name)
    print_bytes(f"{dump_study(study)}\n".encode())
