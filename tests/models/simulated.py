"""Simulated runs, and the ways into the solvers, that the tests share."""

import numpy as np
from scipy.special import expit

from engine.models.coding import Axis
from engine.models.learner import Training
from engine.models.linear import Columns, standardised
from engine.study import ModelSettings

LINEAR = ModelSettings(factorial_order=1, polynomial_order=1, members=40)
QUADRATIC = ModelSettings(factorial_order=2, polynomial_order=2, partial_cubic="none", members=40)
CUBIC = ModelSettings(members=40)


def training(points, y, *, binomial=False, levels=None, blocks=()):
    """`levels` maps the position of each categorical factor to its number of levels."""
    points, levels = np.asarray(points, dtype=float), levels or {}
    axes = [
        Axis(f"x{i}", i in blocks, tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ"[: levels[i]]))
        if i in levels
        else Axis(f"x{i}", i in blocks, low=column.min(), high=column.max())
        for i, column in enumerate(points.T)
    ]
    return Training(tuple(axes), points, np.asarray(y, dtype=float), binomial)


def truth(points):
    return 2 * points[:, 0] - 2 * points[:, 1] * points[:, 2]


def measured(points, rng, *, binomial=False, noise=0.3, **roles):
    if binomial:
        y = rng.random(len(points)) < expit(2 * (truth(points) - truth(points).mean()))
        y[:2] = True, False
    else:
        y = truth(points) + noise * rng.normal(size=len(points))
    return training(points, y, binomial=binomial, **roles)


def surface(seed, runs=30, factors=4, **how):
    rng = np.random.default_rng(seed)
    return measured(rng.uniform(-1, 1, (runs, factors)), rng, **how)


def awkward(design, seed, *, binomial=False):
    """Designs whose expansions hold exact aliases, and two that hold none."""
    rng = np.random.default_rng(seed)
    points = {
        "tall": lambda: rng.uniform(-1, 1, (45, 3)),
        "wide": lambda: rng.uniform(1, 2, (40, 8)),
        "two_level": lambda: rng.choice([0.0, 1.0], (14, 5)),
        "factorial": lambda: np.indices((2,) * 4).reshape(4, -1).T * 2.0 - 1,
        "mixture": lambda: rng.dirichlet(np.ones(4), 25),
        "duplicates": lambda: np.repeat(rng.uniform(0, 1, (5, 3)), 4, axis=0),
        "twin_factors": lambda: rng.uniform(0, 1, (16, 3))[:, [0, 1, 2, 0]] * [1, 1, 1, -3],
    }[design]()
    return measured(points, rng, binomial=binomial)


DESIGNS = ["tall", "wide", "two_level", "factorial", "mixture", "duplicates", "twin_factors"]


def prepared(runs, settings):
    """The problem and the response, as the kernels take them."""
    return Columns.of(runs, settings).problem(runs, settings), standardised(runs)[0]


def frw(uniforms):
    """Training weights that sum to 1, validation weights that average 1, and the effective size."""
    w, v = -np.log(uniforms), -np.log1p(-uniforms)
    return w / w.sum(), v / v.mean(), np.clip(v.sum() ** 2 / (v @ v), 2, len(v))


def weighted_sd(values, w):
    return np.sqrt(w @ (values - w @ values) ** 2)


def linear_predictor(coefficients, x):
    return coefficients[..., :-1] @ x.T + coefficients[..., -1:]
