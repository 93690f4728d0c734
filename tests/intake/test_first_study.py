"""An uploaded table becomes a study whose next round can be made."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from engine.intake.first_study import first_study
from engine.tables import read_table


def study_of(table):
    measured = table.assign(Yield=np.random.default_rng(0).uniform(10, 90, len(table)).round(1))
    return first_study(read_table(measured.to_csv(index=False), "runs.csv"), "Runs")


def kinds(study):
    return {factor.name: factor.kind for factor in study.factors}


def test_coded_copies_and_point_types_are_no_factors():
    coded = np.array([*product([-1, 1], repeat=2), (-1.414, 0), (1.414, 0), (0, -1.414), (0, 1.414), (0, 0), (0, 0)])
    table = pd.DataFrame({"Type": ["Factorial"] * 4 + ["Axial"] * 4 + ["Centre"] * 2, "x1": coded[:, 0]})
    study = study_of(table.assign(x2=coded[:, 1], Temp=(60 + 10 * coded[:, 0]).round(1), Time=30 + 5 * coded[:, 1]))
    assert list(kinds(study)) == ["Temp", "Time"]
    assert [it.column for it in study.findings if "follows from" in it.message] == ["x1", "x2"]
    assert study.runs[0].values["x1"] == -1


def test_a_subtotal_of_a_mixture_is_no_factor():
    parts = pd.DataFrame(np.random.default_rng(1).integers(5, 30, (16, 3)), columns=["Oil", "Wax", "Gum"])
    study = study_of(parts.assign(Water=100 - parts.sum(axis=1), **{"Fat dose": parts.Oil + parts.Wax}))
    assert list(kinds(study)) == ["Oil", "Wax", "Gum", "Water"]
    assert "follows from Oil and Wax" in study.findings[0].message


@pytest.mark.parametrize("rows", [slice(None), [0, 3, 5, 6, 9, 10, 12, 15]])
def test_a_factorial_or_a_fraction_leaves_room_between_its_levels(rows):
    table = pd.DataFrame(product([-1, 1], repeat=4), columns=list("ABCD")).iloc[rows]
    assert kinds(study_of(table)) == dict.fromkeys("ABCD", "continuous")


@pytest.mark.parametrize(
    ("more", "rounds"),
    [
        ({"Run ID": [*"abcd", "R2-01", "R2-02", "R2-03", "R2-04"]}, [1] * 4 + [2] * 4),
        ({"Round": [1] * 5 + [2] * 3}, [1] * 5 + [2] * 3),
        ({"Run ID": [f"R{number}-1" for number in range(1, 9)]}, [1] * 8),
    ],
)
def test_rounds_are_recognised(more, rounds):
    study = study_of(pd.DataFrame({**more, "Temp": [21, 35, 28, 44, 52, 39, 61, 47]}))
    assert [run.round for run in study.runs] == rounds
