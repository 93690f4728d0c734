"""Independent replicates of a simulation, one core each."""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
from joblib import Parallel, delayed  # type: ignore[import-untyped]

from engine.runtime.threads import Monitor, monitored

Replicate = Callable[[np.random.Generator], Any]


def parser(description: str | None, replicates: int) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("--replicates", type=int, default=replicates)
    options.add_argument("--jobs", type=int, default=-1, help="worker processes (default: one a core)")
    options.add_argument("--seed", type=int, default=1)
    return options


def replicated(replicate: Replicate, options: argparse.Namespace) -> np.ndarray:
    """A row for each replicate. Each has its own random stream, so the number of workers changes nothing."""
    tasks = (delayed(_on_one_core)(replicate, options.seed, index) for index in range(options.replicates))
    return np.array(Parallel(options.jobs)(tasks))


def mean_and_error(values: np.ndarray) -> str:
    return f"{values.mean():.3f} ± {values.std(ddof=1) / np.sqrt(len(values)):.3f}"


def _on_one_core(replicate: Replicate, seed: int, index: int) -> Any:
    with monitored(Monitor(jobs=1)):
        return replicate(np.random.default_rng([seed, index]))
