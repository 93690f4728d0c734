"""A simulated study of the paper's size: 23 runs and 141 columns, with a mixture, a category and a block."""

import numpy as np
from scipy.special import expit

from engine.models.coding import Axis
from engine.models.learner import Training

RUNS = 23
AXES = (
    Axis("PEG", False, low=0.01, high=0.05),
    *(Axis(name, False, low=0.1, high=0.8) for name in ("helper", "ionizable", "cholesterol")),
    Axis("lipid", False, ("L1", "L2", "L3")),
    Axis("ratio", False, low=6, high=14),
    Axis("flow", False, low=1, high=3),
    Axis("operator", True, ("A", "B")),
)


def recipes(count: int, rng: np.random.Generator) -> np.ndarray:
    """Feasible points, all made by the first operator."""
    peg = rng.uniform(0.01, 0.05, count)
    others = 0.1 + (0.7 - peg[:, None]) * rng.dirichlet([1.5] * 3, count)
    lipid = rng.permutation(count) % 3
    ratio, flow = rng.choice([6, 8, 10, 12, 14], count), rng.choice([1, 1.5, 2, 2.5, 3], count)
    return np.column_stack([peg, others, lipid, ratio, flow, np.zeros(count)])


def design(rng: np.random.Generator) -> np.ndarray:
    points = recipes(RUNS, rng)
    points[:, -1] = rng.permutation(RUNS) % 2
    return points


def responses(rng: np.random.Generator) -> tuple[list[Training], Training]:
    """Two measurements with signal and one of pure noise; and a pass/fail result."""
    points = design(rng)
    peg, helper, ionizable, _, lipid, ratio, flow, _ = points.T
    potency = 6 * ionizable - 20 * (helper - 0.35) ** 2 + (lipid == 1) + 0.1 * ratio
    size = -60 * peg + 1.5 * flow * helper - 0.8 * (lipid == 2)
    signals = [(truth - truth.mean()) / truth.std() for truth in (potency, size)]
    measured = [Training(AXES, points, truth + 0.33 * rng.normal(size=RUNS), False) for truth in (*signals, 0)]
    return measured, Training(AXES, points, rng.binomial(1, expit(2 * signals[0])).astype(float), True)
