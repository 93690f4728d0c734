"""`svemlab sample`."""

from argparse import Namespace

from engine.study import dump_study
from sample_data import SAMPLES
from svemlab.commands.console import print_bytes


def perform(options: Namespace) -> None:
    print_bytes(dump_study(SAMPLES[options.name].study()).encode())
