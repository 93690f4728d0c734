"""The Matérn 5/2 correlation. Most of a forecast's time goes here."""

import numpy as np

from .jit import inner, kernel
from .linalg import smaller
from .logarithm import LOG_2

FURTHEST = 700.0  # the decay is all but 0 here, and still a normal number


@inner
def decay(x: float) -> float:
    """exp(-x) to 14 digits, in a form that the compiler can work out for several numbers at once. x is not below 0."""
    halvings = np.floor(x * (1 / LOG_2) + 0.5)
    r = halvings * LOG_2 - x
    tail = 1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880 + r * (1 / 3628800 + r * (1 / 39916800)))))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * tail)))))
    return float(series * np.int64((1023 - int(np.int32(halvings))) << 52).view(np.float64))


@inner
def matern(square: float) -> float:
    """The correlation at a squared distance, which rounding may have taken just below 0."""
    root = smaller(np.sqrt(5 * abs(square)), FURTHEST)
    return (1 + root * (1 + root * (1 / 3))) * decay(root)


@kernel
def add_surface_and_quadratic(
    total: np.ndarray,
    products: np.ndarray,
    ones: np.ndarray,
    others: np.ndarray,
    surface: np.ndarray,
    quadratic: np.ndarray,
) -> None:
    """`total` and `products` are (draws, ones, others). `ones` and `others` hold each recipe's product with itself."""
    for draw in range(len(total)):
        height, weight, theirs = surface[draw], quadratic[draw], others[draw]
        for i in range(total.shape[1]):
            out, shared, own = total[draw, i], products[draw, i], ones[draw, i]
            for j in range(len(out)):
                out[j] += height * matern(own + theirs[j] - 2 * shared[j]) + weight * shared[j] * shared[j]
