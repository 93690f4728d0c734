"""What the process found wrong with the runs, where it is clear enough to be named. All is on the model's scale."""

import numpy as np

from .learner import Training
from .process import Evidence

SLIPPED = ((0.9, 0.1), (0.6, 1.2))  # a result is named above such a chance, if it is off by so many of the results' SDs
CLEAR = 0.9  # the share of draws in which a shift or a drift must have one sign and outweigh the noise
FOLLOWS = 0.85  # the correlation between the run order and a factor at which they cannot be told apart


def slips(evidence: Evidence) -> np.ndarray:
    """Marks the runs whose results the others contradict."""
    misses = np.abs(evidence.completed - evidence.expected)
    sd = evidence.cleaned.std()
    return np.any([(evidence.slip_chances > chance) & (misses > size * sd) for chance, size in SLIPPED], axis=0)


def round_contrasts(evidence: Evidence) -> dict[int, np.ndarray]:
    """By round: draws of how much higher it reads than the rounds before it. The first round has no entry."""
    numbers, offsets = list(evidence.round_offsets), np.array(list(evidence.round_offsets.values()))
    return {numbers[i]: offsets[i] - offsets[:i].mean(axis=0) for i in range(1, len(numbers))}


def shifts(evidence: Evidence) -> dict[int, float]:
    """The rounds that clearly read higher or lower than those before them, and by how much."""
    contrasts = round_contrasts(evidence)
    return {number: float(draws.mean()) for number, draws in contrasts.items() if _clear(draws, evidence.scatter)}


def drift(evidence: Evidence) -> float | None:
    """The change from the first run to the last, if it is clear."""
    return float(evidence.drift.mean()) if _clear(evidence.drift, evidence.scatter) else None


def followed_by_order(training: Training) -> list[str]:
    """The factors that rose or fell so steadily over the runs that a drift would pass for their effect."""
    if training.order is None or not np.ptp(training.order):
        return []
    order, found = training.order - training.order.mean(), []
    for axis, coded in zip(training.axes, training.points.T, strict=True):
        if axis.block or not np.ptp(coded):
            continue
        columns = axis.indicators(coded).T if axis.levels else coded[:, None]
        columns = columns - columns.mean(axis=0)
        explained = columns @ np.linalg.lstsq(columns, order)[0]
        freedom = len(order) - 1
        unexplained = (order - explained).var() / max(freedom - np.linalg.matrix_rank(columns), 1e-9)
        if 1 - unexplained / (order.var() / freedom) > FOLLOWS**2 and columns.shape[1] < freedom:
            found.append(axis.name)
    return found


def _clear(draws: np.ndarray, scatter: float) -> bool:
    return bool(np.mean(np.sign(draws.mean()) * draws > scatter) >= CLEAR)
