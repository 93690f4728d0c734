"""The simulations of Karl's SVEMnet paper at order 2, beside the figures that it reports.

python -m benchmarks.simulation [--replicates 100] [--only gaussian|boundary|binomial]

A replicate draws a new surface, design and noise for each run count and signal strength, and averages over them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np
from scipy.special import expit

from benchmarks.replicates import mean_and_error, parser, replicated
from engine.models.coding import Axis
from engine.models.learner import Training
from engine.models.model import Model
from engine.study import ModelSettings

AXES = (*(Axis(f"X{i}", False, low=-1, high=1) for i in range(1, 5)), Axis("X5", False, ("L1", "L2", "L3")))
SUM_CONTRASTS = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, -1.0]])
HOLDOUT = 10_000
EVERY_CELL = tuple(product(range(15, 51, 5), (0.5, 0.9)))  # runs, R²
SVEM = ModelSettings(factorial_order=2, polynomial_order=2, partial_cubic="none")
CV = SVEM.changed(kind="cv")


@dataclass(frozen=True)
class Experiment:
    measure: str
    score: Callable[[np.ndarray, np.ndarray], float]  # of predictions, against the truth
    cells: tuple[tuple[int, float], ...]
    methods: dict[str, tuple[ModelSettings, float]]  # with the published figure
    binomial: bool = False


def nrmse(predicted: np.ndarray, truth: np.ndarray) -> float:
    return float(np.sqrt(np.mean((predicted - truth) ** 2)) / truth.std())


def log_nrmse(predicted: np.ndarray, truth: np.ndarray) -> float:
    return float(np.log(nrmse(predicted, truth)))


def log_loss(predicted: np.ndarray, truth: np.ndarray) -> float:
    chance = np.clip(predicted, 1e-12, 1 - 1e-12)
    return float(-np.mean(truth * np.log(chance) + (1 - truth) * np.log1p(-chance)))


EXPERIMENTS = {
    "gaussian": Experiment(
        "log-NRMSE", log_nrmse, EVERY_CELL, {"wAIC, relaxed": (SVEM, -0.575), "cross-validation": (CV, -0.518)}
    ),
    "boundary": Experiment(
        "NRMSE at 25 runs and R² 0.5",
        nrmse,
        ((25, 0.5),),
        {
            "wAIC": (SVEM, 0.87),
            "wBIC": (SVEM.changed(objective="wBIC"), 0.86),
            "wSSE": (SVEM.changed(objective="wSSE"), 3.07),
            "cross-validation": (CV, 0.92),
        },
    ),
    "binomial": Experiment("log-loss", log_loss, EVERY_CELL, {"wBIC": (SVEM, 0.575)}, binomial=True),
}


def design(runs: int, rng: np.random.Generator) -> np.ndarray:
    """A Latin hypercube in four factors, and a balanced three-level one."""
    strata = rng.permuted(np.tile(np.arange(runs), (5, 1)), axis=1).T
    return np.column_stack([2 * (strata[:, :4] + rng.random((runs, 4))) / runs - 1, strata[:, 4] % 3])


def true_columns(points: np.ndarray) -> np.ndarray:
    """The 25 columns of the quadratic surface."""
    x, contrasts = points[:, :4].T, SUM_CONTRASTS[points[:, 4].astype(int)].T
    products = [a * b for a, b in (*combinations_with_replacement(x, 2), *product(x, contrasts))]
    return np.column_stack([np.ones(len(points)), *x, *contrasts, *products])


def sparse_coefficients(rng: np.random.Generator) -> np.ndarray:
    return rng.binomial(1, rng.beta(0.5, 0.5, 25)) * rng.laplace(size=25)


def simulate(
    runs: int, r2: float, holdout: np.ndarray, binomial: bool, rng: np.random.Generator
) -> tuple[Training, np.ndarray]:
    """The runs, and the truth at the holdout's columns. Drawn again if there is nothing to fit."""
    while True:
        coefficients, points = sparse_coefficients(rng), design(runs, rng)
        surface, truth = true_columns(points) @ coefficients, holdout @ coefficients
        strength = np.sqrt(r2 / (1 - r2))
        if binomial:
            y, truth = rng.binomial(1, expit(strength * surface)).astype(float), expit(strength * truth)
        else:
            y = surface + truth.std() / strength * rng.normal(size=runs)
        if coefficients[1:].any() and np.ptp(y) > 0:
            return Training(AXES, points, y, binomial), truth


def replicate(experiment: Experiment, rng: np.random.Generator) -> np.ndarray:
    """Each method's mean score. All methods see the same data."""
    holdout = design(HOLDOUT, rng)
    columns, scores = true_columns(holdout), []
    for runs, r2 in experiment.cells:
        training, truth = simulate(runs, r2, columns, experiment.binomial, rng)
        seed = int(rng.integers(2**31))
        models = (Model.of(training, settings, seed) for settings, _ in experiment.methods.values())
        scores.append([experiment.score(model.mean(holdout), truth) for model in models])
    return np.mean(scores, axis=0)


def main() -> None:
    arguments = parser(__doc__, replicates=100)
    arguments.add_argument("--only", choices=EXPERIMENTS)
    options = arguments.parse_args()
    for name in [options.only] if options.only else EXPERIMENTS:
        experiment = EXPERIMENTS[name]
        scores = replicated(partial(replicate, experiment), options)
        print(f"{name}: mean {experiment.measure} ± standard error, {len(scores) * len(experiment.cells)} data sets")
        for column, (method, (_, published)) in zip(scores.T, experiment.methods.items(), strict=True):
            behind = column - scores[:, 0]
            gap = f"   less the first {mean_and_error(behind)}" if behind.any() else ""
            print(f"  {method:18}{mean_and_error(column):>15}   paper {published:g}{gap}", flush=True)


if __name__ == "__main__":
    main()
