"""Forward members against a plain least-squares search over whole terms."""

from itertools import pairwise

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from engine.models.svem import fit_members
from tests.models.simulated import QUADRATIC, awkward, frw, linear_predictor, prepared, surface, training


def with_a_category(seed):
    rng = np.random.default_rng(seed)
    points = np.column_stack([rng.uniform(-1, 1, (36, 2)), np.arange(36) % 4])
    y = points[:, 0] * np.array([0, 2, -1, 1])[points[:, 2].astype(int)] + points[:, 1] + 0.3 * rng.normal(size=36)
    return training(points, y, levels={2: 4})


def plain_forward(problem, y, uniforms, objective):
    """The fitted values and the size of the best step."""
    w, v, effective = frw(uniforms)
    price = {"wSSE": 0, "wAIC": 2, "wBIC": np.log(effective)}[objective]
    limit = len(y) if objective == "wSSE" else effective

    def fit(columns):
        x = np.column_stack([np.ones(len(y)), problem.x[:, columns]])
        b, _, rank, _ = np.linalg.lstsq(x * np.sqrt(w)[:, None], y * np.sqrt(w), rcond=1e-9)
        return x @ b, rank - 1

    chosen, steps = [], [fit([])]
    while True:
        fitted, k = steps[-1]
        gains = {}
        for term in (range(*ends) for ends in pairwise(problem.terms)):
            new, size = fit([*chosen, *term])
            if k < size < limit:
                gains[term] = round((w @ (y - fitted) ** 2 - w @ (y - new) ** 2) / (size - k), 12)
        if not gains:
            return min(steps, key=lambda step: len(y) * np.log(v @ (y - step[0]) ** 2) + price * step[1])
        chosen += max(gains, key=gains.get)
        steps.append(fit(chosen))


@pytest.mark.parametrize("objective", ["wAIC", "wBIC", "wSSE"])
@pytest.mark.parametrize(
    "runs", [surface(0), with_a_category(0), awkward("mixture", 0), awkward("factorial", 0)], ids=range(4)
)
def test_members_match_a_plain_search(runs, objective):
    problem, y = prepared(runs, QUADRATIC.changed(objective=objective))
    uniforms = np.random.default_rng(1).random((8, len(y)))

    members = fit_members(problem, y, uniforms, forward=True)

    for row, coefficients, size in zip(uniforms, members.coefficients, members.sizes, strict=True):
        fitted, k = plain_forward(problem, y, row, objective)
        assert size == k + 1
        assert linear_predictor(coefficients, problem.x) == pytest.approx(fitted, abs=1e-6)


def test_a_term_enters_whole_or_not_at_all():
    problem, y = prepared(with_a_category(1), QUADRATIC)
    used = fit_members(problem, y, np.random.default_rng(1).random((50, 36)), forward=True).coefficients != 0
    shares = {share for start, end in pairwise(problem.terms) for share in used[:, start:end].mean(axis=1)}
    assert shares == {0, 1}


def test_a_binomial_member_is_the_logistic_fit_on_its_support():
    problem, y = prepared(surface(2, 150, 3, binomial=True), QUADRATIC)
    uniforms = np.random.default_rng(1).random((5, 150))

    members = fit_members(problem, y, uniforms, binomial=True, forward=True)

    for row, coefficients in zip(uniforms, members.coefficients, strict=True):
        x = problem.x[:, coefficients[:-1] != 0]
        expected = LogisticRegression(C=1e10, tol=1e-10).fit(x, y, frw(row)[0]).decision_function(x)
        assert coefficients[0] > 0
        assert linear_predictor(coefficients, problem.x) == pytest.approx(expected, rel=0.01, abs=0.01)
