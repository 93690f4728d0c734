"""The advice on the screen keeps its IDs, and keeps to the user's own goals."""

import re

import numpy as np
import pandas as pd

from engine.study import Study
from tests.stages.simulated import square


def test_a_dropped_repeat_and_medoids_with_a_held_factor(open_study, tmp_path):
    truth = {"y": lambda at: 5 - 0.08 * ((at["A"] - 6) ** 2 + (at["B"] - 4) ** 2)}
    selections = [
        {"label": "good", "by": "score", "k": 3, "top_count": 6},
        {"label": "unsure", "by": "uncertainty_measure", "k": 1},
    ]
    study = square(truth, [{"name": "y", "goal": "max"}], noise=0.02, count=40, selections=selections)
    tab, _ = open_study(study, "candidates")
    before = [row[:3] for row in tab.rows()]
    assert [row[0] for row in before] == [f"R2-0{it}" for it in range(1, 7)]
    repeats = [row for row in before if [other[1:] for other in before].count(row[1:]) == 3]
    assert "3 runs make the best recipe" in tab.text
    assert "first 3 runs" not in tab.text or sorted(row[0] for row in repeats) == ["R2-01", "R2-02", "R2-03"]
    tab.press("More options")
    tab.choose("A run that you cannot make", repeats[0][0], close=False)
    tab.press("Drop it and get another")
    after = [row[:3] for row in tab.rows()]
    assert [row[1:] for row in after].count(repeats[0][1:]) == 2
    assert (after[:5], after[5][0]) == ([row for row in before if row != repeats[0]], "R2-07")

    tab.key_in({"B": 2})
    tab.press("Pick medoids yourself", "tab")
    assert {row[2] for row in tab.rows()} == {"2"}
    others = [float(row[1]) for row in tab.rows() if "another kind" in row[-1].lower()]
    assert [it for it in others if abs(it - 6) < 1] == []
    tab.key_in({"Medoids": 2})
    sheet = pd.read_csv(tab.download("CSV", tmp_path), encoding="utf-8-sig")
    tab.settle()
    assert "Predicted uncertainty" in sheet and list(sheet["Run ID"]) == [row[0] for row in tab.rows()]


def test_goals_over_decades_and_goals_that_a_chance_leaves_out(open_study):
    truths = {
        "Viscosity": lambda at: 10 ** (1 + 0.7 * at["A"]),
        "Strength (MPa)": lambda at: 40 + 2 * at["A"] + at["B"],
    }
    responses = [
        {"name": "Viscosity", "transform": "log", "spec": {"upper": 100}},
        {"name": "Strength (MPa)", "unit": "MPa", "goal": "max"},
        {"name": "Stable", "family": "binomial", "goal": "max", "weight": 0.1},
    ]
    fields = square(truths, responses[:2], plan={"runs": 3}).model_dump(exclude_defaults=True) | {
        "responses": responses
    }
    for run, noise in zip(fields["runs"], np.random.default_rng(1).lognormal(0, 0.1, 24), strict=True):
        run["values"] |= {"Viscosity": run["values"]["Viscosity"] * noise, "Stable": float(run["values"]["B"] > 3)}
    tab, saved = open_study(Study.build(fields), "summary")
    assert re.findall(r"\(MPa\) [\d.]+ MPa", tab.text) == []
    assert "The chance leaves out Strength (MPa) and Stable" in tab.text
    tab.go("Candidates")
    assert np.median([10 ** (1 + 0.7 * float(row[1])) for row in tab.rows()]) < 150

    tab.go("Goals")
    viscosity, stable = tab.part("goal-0"), tab.part("goal-2")
    tab.choose("Goal", "target", viscosity)
    tab.type("Target", "5000", viscosity)
    assert "The target for Viscosity, 5000, is above the upper limit of its own spec" in tab.text
    assert "Spec: at least" not in stable.inner_text()
    tab.choose("Spec", "A batch must pass", stable)
    assert saved().response("Stable").spec.lower == 0.5
