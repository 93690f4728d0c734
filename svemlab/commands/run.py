"""`svemlab run`."""

from argparse import Namespace
from pathlib import Path

from engine.exports.round_files import FILES, round_files
from engine.exports.tables import checked_workflow
from engine.exports.writing import write_files
from svemlab.commands.console import tell, warn
from svemlab.commands.study_options import check_output, chosen_study, csv_style


def perform(options: Namespace) -> None:
    study, folder = chosen_study(options), Path(options.out)
    check_output(options, folder, FILES)
    files = round_files(checked_workflow(study, warn), warn, csv_style(options), options.batch)
    write_files(folder, files)
    tell(f"Wrote {', '.join(files)} to {options.out}.")
