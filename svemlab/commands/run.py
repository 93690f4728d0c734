"""`svemlab run`."""

from argparse import Namespace
from pathlib import Path

from engine.exports.round_files import round_files
from engine.exports.tables import checked_workflow
from svemlab.commands.console import tell, warn
from svemlab.commands.study_options import chosen_study, csv_style, write


def perform(options: Namespace) -> None:
    files = round_files(checked_workflow(chosen_study(options), warn), warn, csv_style(options), options.batch)
    write(options, Path(options.out), files)
    tell(f"Wrote {', '.join(files)} to {options.out}.")
