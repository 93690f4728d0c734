"""`svemlab warm-up`."""

from argparse import Namespace

from engine.stages.warmup import warm_up


def perform(options: Namespace) -> None:
    warm_up()
