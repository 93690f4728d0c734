"""Whole multiples of a step, and listed levels, without float dust."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

TOLERANCE = 1e-11  # always relative to the size of what is compared


@lru_cache(maxsize=1024)
def exact(step: float) -> Fraction:
    """The number that was meant: 0.1 is a tenth, and 0.3333333333333333 a third."""
    if float(short := f"{step:.12g}") == step:
        return Fraction(short)
    simple = Fraction(step).limit_denominator(10_000)
    return simple if abs(simple - step) <= 1e-14 * step else Fraction(f"{step:.15g}")


def multiples(counts: np.ndarray, step: float) -> np.ndarray:
    """The floats nearest to counts * step: a division of two whole numbers rounds only once."""
    fraction = exact(float(step))
    return counts * float(fraction.numerator) / float(fraction.denominator) + 0.0


def rounded(values: np.ndarray, step: float) -> np.ndarray:
    return multiples(np.rint(values / step), step)


def on_step(values: np.ndarray, step: float) -> np.ndarray:
    counts = values / step
    return np.abs(counts - np.rint(counts)) <= _dust(counts)


def floor(counts: np.ndarray) -> np.ndarray:
    """Rounds down, except that 2.9999999999999996 is 3."""
    return np.floor(counts + _dust(counts))


def ceil(counts: np.ndarray) -> np.ndarray:
    return -floor(-counts)


def nearest(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, values)]


def among(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return np.abs(nearest(values, levels) - values) <= TOLERANCE * np.abs(values)


def _dust(counts: np.ndarray) -> np.ndarray:
    return np.minimum(1e-9 + 1e-13 * np.abs(counts), 0.25)
