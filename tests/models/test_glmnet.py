"""Member by member against R's glmnet. golden/members.R makes the file."""

import json
from pathlib import Path

import numpy as np
import pytest

from engine.models.linear import standardised
from engine.models.svem import fit_members
from tests.models.simulated import LINEAR, linear_predictor, prepared, training

GOLDEN = json.loads((Path(__file__).parent / "golden" / "members.json").read_text())
CASES = [
    pytest.param(problem, case, id=f"{name}-{case['objective']}-{'relaxed' if case['relaxed'] else 'plain'}")
    for name, problem in GOLDEN.items()
    for case in problem["cases"]
]


@pytest.mark.parametrize(("golden", "case"), CASES)
def test_each_member_is_glmnets(golden, case):
    runs = training(golden["x"], golden["y"], binomial=golden["family"] == "binomial")
    problem, y = prepared(runs, LINEAR.changed(objective=case["objective"], relaxed=case["relaxed"]))
    _, centre, spread = standardised(runs)

    members = fit_members(problem, y, np.array(golden["uniforms"]), binomial=runs.binomial)

    expected = linear_predictor(np.roll(case["coefficients"], -1, axis=1), runs.points)
    tolerance = 2e-2 if runs.binomial and case["relaxed"] else 1e-5  # our logistic refit has a slight ridge
    assert members.sizes.tolist() == case["sizes"]
    assert linear_predictor(members.coefficients, problem.x) == pytest.approx(
        (expected - centre) / spread, abs=tolerance
    )
    assert members.losses * spread**2 == pytest.approx(case["losses"], rel=tolerance)


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_the_golden_members_come_from_both_alphas(family):
    cases = [case for problem in GOLDEN.values() if problem["family"] == family for case in problem["cases"]]
    assert {alpha for case in cases for alpha in case["alphas"]} == {0.5, 1}
