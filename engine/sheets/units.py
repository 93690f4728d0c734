"""The units that a batch can be given in, and what balances and pipettes read. Base units are g, mL and mol."""

from math import floor, log10

import numpy as np

MASSES = {"kg": 1e3, "g": 1.0, "mg": 1e-3, "µg": 1e-6}
VOLUMES = {"L": 1e3, "mL": 1.0, "µL": 1e-3, "nL": 1e-6}
MOLES = {"mol": 1.0, "mmol": 1e-3, "µmol": 1e-6, "nmol": 1e-9}
UNITS = MASSES | VOLUMES | MOLES

FINEST_BALANCE = 1e-4
FEWEST_DIGITS = 100  # of a balance, in an amount that it weighs to about 1%
FINEST_PIPETTE = 1e-5
LEAST_VOLUME = 2e-3


def known_unit(unit: str) -> str | None:
    """Our spelling of a unit. No two of them differ by case alone."""
    wanted = unit.strip().casefold().replace("u", "μ")
    return next((known for known in UNITS if known.casefold() == wanted), None)


def unit_like(unit: str, family: dict[str, float]) -> str:
    """The unit of `family` that is as large: mL for g."""
    return next(name for name, size in family.items() if size == UNITS[unit])


def decade(value: float) -> float:
    return 10.0 ** floor(log10(value) + 1e-9)


def last_digit(whole: float, amounts: np.ndarray, digits: int, finest: float) -> float:
    """`digits` places below the whole, or lower if the smallest amount needs it, but never below `finest`."""
    smallest = amounts[amounts > 0].min(initial=whole)
    return max(min(decade(whole) / 10**digits, decade(smallest) / FEWEST_DIGITS), finest)


def as_pipetted(volumes: np.ndarray) -> np.ndarray:
    """To 0.01 µL up to 20 µL, to 0.1 µL up to 200 µL, and so on. What no pipette can take keeps three digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        places = np.floor(np.log10(np.where(volumes < LEAST_VOLUME, volumes, volumes / 2))) - 2
        return np.where(volumes > 0, np.rint(volumes / 10**places) * 10**places, volumes)


def adding_up(amounts: np.ndarray, digit: float) -> np.ndarray:
    """Multiples of `digit`, each less than one from its amount, whose sum in each row is nearest the true one."""
    counts = np.round(amounts / digit, 6)
    whole = np.floor(counts)
    spare = np.rint(counts.sum(axis=1) - whole.sum(axis=1))
    ranks = np.argsort(np.argsort(whole - counts, axis=1, kind="stable"), axis=1)
    return (whole + (ranks < spare[:, None])) * digit
