"""What matters: how far a prediction moves along each factor, from recipes all over the region."""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from ..space import Region
from ..space.frames import frame_of
from ..study import Factor
from .sweeps import Sweeps

Direction = Literal["up", "down", "peak", "trough", "mixed", "none"]

STARTS = 64
STOPS = 9
SLIGHT = 0.02  # a share below which no direction is named
TURN = 0.25  # of a curve's span: a smaller turn at one end is only a levelling off
CONSISTENT = 0.4  # of a factor's effect that its average curve must account for
TANGLED = 0.9  # the correlation over the runs at which two factors cannot be told apart
_SHAPES: dict[str, Direction] = {"+": "up", "-": "down", "+-": "peak", "-+": "trough"}


@dataclass(frozen=True)
class Effect:
    factor: Factor
    share: float
    direction: Direction
    size: float  # from the lowest to the highest point of its average curve, in the response's units
    lowest: float | str  # the settings at those points
    highest: float | str


@dataclass(frozen=True, eq=False)
class Traces:
    """For each searched factor, the same starting recipes moved to each of its stops."""

    factors: tuple[Factor, ...]
    stops: tuple[np.ndarray, ...]
    possible: tuple[np.ndarray, ...]  # (starts, stops)
    recipes: pd.DataFrame  # the possible ones, factor after factor

    @classmethod
    def of(cls, region: Region, rng: np.random.Generator) -> "Traces":
        sweeps, starts = Sweeps.of(region), region.points(region.sample(STARTS, rng))
        stops = [_stops(it, sweeps.low[j], sweeps.high[j]) for j, it in enumerate(region.searched)]
        moved = [
            sweeps.moved(np.repeat(starts, len(values), axis=0), j, np.tile(values, len(starts)))
            for j, values in enumerate(stops)
        ]
        recipes = frame_of(region.factors, np.vstack(moved))
        inside = region.contains(recipes, steps=False)
        parts = np.split(inside, np.cumsum([len(it) for it in moved])[:-1])
        return cls(region.searched, tuple(stops), tuple(it.reshape(len(starts), -1) for it in parts), recipes[inside])

    def effects(self, predicted: np.ndarray) -> list[Effect]:
        """From the predictions for `recipes`; the largest first."""
        parts = np.split(predicted, np.cumsum([it.sum() for it in self.possible])[:-1])
        curves, whole, explained = zip(*map(_average_curve, self.possible, parts), strict=True)
        flat = sum(whole) <= (1e-10 * np.abs(predicted).max(initial=0)) ** 2
        effects = []
        for factor, stops, curve, own, shown in zip(self.factors, self.stops, curves, whole, explained, strict=True):
            share, seen = 1 / len(whole) if flat else own / sum(whole), ~np.isnan(curve)
            stops, curve = (stops[seen], curve[seen]) if seen.any() else (stops[:1], np.zeros(1))
            direction: Direction = "none" if flat or share < SLIGHT else "mixed"
            if direction == "mixed" and factor.numeric and shown >= CONSISTENT * own:
                direction = _shape(curve)
            ends = (float(stops[i]) for i in (curve.argmin(), curve.argmax()))
            lowest, highest = (at if factor.numeric else (factor.levels or ())[int(at)] for at in ends)
            effects.append(Effect(factor, share, direction, float(np.ptp(curve)), lowest, highest))
        return sorted(effects, key=lambda it: -it.share)


def _stops(factor: Factor, low: float, high: float) -> np.ndarray:
    if not factor.numeric:
        return np.arange(high + 1)
    stops = (np.geomspace if factor.scale == "log" else np.linspace)(low, high, STOPS)
    if factor.levels:
        stops = np.array(factor.levels, dtype=float)
        stops = stops[np.linspace(0, len(stops) - 1, 2 * STOPS).round().astype(int)]
    return np.unique([*stops, *[0.0] * factor.optional])


def _average_curve(possible: np.ndarray, predicted: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The curve that fits all traces best, each at its own height; their mean variance, and the part that it explains.

    Limits cut traces short at different places, so a plain average would mix up heights with the factor's effect.
    """
    values = np.zeros(possible.shape)
    values[possible] = predicted
    counts = np.maximum(possible.sum(axis=1, keepdims=True), 1)
    centred = possible * (values - values.sum(axis=1, keepdims=True) / counts)
    weights = possible / counts
    normal, aim = np.diag(weights.sum(axis=0)) - weights.T @ weights, (centred / counts).sum(axis=0)
    curve = np.linalg.lstsq(normal, aim, rcond=1e-9)[0]
    seen = possible[counts[:, 0] > 1].any(axis=0)
    whole, explained = (centred**2 / counts).sum(), curve @ aim
    return np.where(seen, curve, np.nan), float(whole / len(values)), float(explained / len(values))


def _shape(curve: np.ndarray) -> Direction:
    """By its legs: the rises and falls that are too large to be a levelling off."""
    turn, legs, low, high = TURN * np.ptp(curve), "", curve[0], curve[0]
    for value in curve:
        low, high = min(low, value), max(high, value)
        leg = "+" if value - low > turn else "-" if high - value > turn else ""
        if leg:
            legs, low, high = legs + leg * (not legs.endswith(leg)), value, value
    return _SHAPES.get(legs, "mixed")


def tangled(factors: tuple[Factor, ...], runs: pd.DataFrame) -> list[tuple[str, str]]:
    """Pairs of factors, blocks too, that changed together over the runs, by their greatest canonical correlation."""
    bases = {}
    for factor in factors:
        cells = runs[factor.name]
        if cells.nunique() > 1:
            columns = (cells.to_frame() if factor.numeric else pd.get_dummies(cells).iloc[:, 1:]).to_numpy(dtype=float)
            columns = np.log(columns) if factor.scale == "log" else columns
            bases[factor.name] = np.linalg.qr(columns - columns.mean(axis=0))[0]
    return [(a, b) for a, b in combinations(bases, 2) if np.linalg.norm(bases[a].T @ bases[b], 2) >= TANGLED]
