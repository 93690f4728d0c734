"""Small simulated tables of known roles."""

from itertools import product

import numpy as np
import pandas as pd

from engine.intake.first_study import first_study
from engine.tables import read_table

CUBE = list(product([-1, 1], repeat=3))
COMPOSITE = np.array([*CUBE, *(1.682 * np.vstack([np.eye(3), -np.eye(3)])), *[[0, 0, 0]] * 4])
RUNS = len(COMPOSITE)
SETTINGS = ["Kap", "Lum", "Vor"]


def design():
    """Names that mean nothing, so that only the values can tell."""
    return pd.DataFrame((np.array([60, 4, 250]) + COMPOSITE * [10, 1, 50]).round(2), columns=SETTINGS)


def result(seed=0, noise=1.0):
    truth = 60 + COMPOSITE @ [6, -4, 3] - 3 * COMPOSITE[:, 0] ** 2
    return (truth + np.random.default_rng(seed).normal(0, noise, RUNS)).round(1)


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(50, 9, count).round(1)


def shuffled(count=RUNS, seed=0):
    return np.random.default_rng(seed).permutation(count) + 1


def around(before=None, between=None, after=None):
    """The design and its result Zet, with other columns."""
    return pd.DataFrame({**(before or {}), **design(), **(between or {}), "Zet": result(), **(after or {})})


def study_of(content):
    text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    return first_study(read_table(text, "runs"), "Simulated")


def varied(study):
    return [it.name for it in study.factors if not it.block]


def blocks(study):
    return [it.name for it in study.factors if it.block]


def measured(study):
    return [it.name for it in study.responses]


def found(study, kind):
    return {it.column: it.message for it in study.findings if it.kind == kind}


def column(study, name):
    return [run.values.get(name) for run in study.runs]
