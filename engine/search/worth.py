"""What results are worth to the planner: the user's score and spec limits, without the score's flat stretches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..study import Response
from .desirability import Goal, goal_weights

TOE = 0.01  # below this desirability the ramp bends, and nears 0 without reaching it
LEAST_SCATTER = 0.002  # of a response's usual range; a spec's edge is never sharper


@dataclass(frozen=True)
class Aim:
    """What is wanted of one response."""

    response: Response
    goal: Goal | None
    weight: float
    span: float  # of its usual values
    scatter: float  # the SD of batches; on a log scale, as a share of the value

    def log_worth(self, values: np.ndarray) -> np.ndarray:
        """Of true means: their desirability, times about the chance that a batch is in spec."""
        total = self.weight * self._log_desirability(self.goal, values) if self.goal else np.zeros(values.shape)
        for side, limit in self._limits():
            sd = self.scatter * (abs(limit) if self.response.transform == "log" else 1)
            total += np.log(_soft_step(side * (values - limit) / max(sd, LEAST_SCATTER * self.span)))
        return total

    def met(self, values: np.ndarray) -> np.ndarray:
        """In spec, and with a desirability above 0."""
        met = np.ones(values.shape, dtype=bool) if self.goal is None else self.goal.ramp(values) > 0
        return met & self.response.spec.holds(values) if self.response.spec else met

    def _limits(self) -> list[tuple[int, float]]:
        """Those of the spec that a result could break, each with the side on which it is met."""
        spec, bounds = (it.ends if it else (-np.inf, np.inf) for it in (self.response.spec, self.response.bounds))
        return [(side, it) for side, it, bound in zip((1, -1), spec, bounds, strict=True) if side * it > side * bound]

    def _log_desirability(self, goal: Goal, values: np.ndarray) -> np.ndarray:
        """An anchor that the user set caps the desirability at 1. Past a default one it goes on rising, slowly."""
        response, ramp = self.response, goal.ramp(values)
        logs = np.log(np.where(ramp < TOE, TOE**2 / (2 * TOE - np.minimum(ramp, TOE)), np.minimum(ramp, 1)))
        below, above = response.shapes
        logs *= below if below == above else np.where(values < response.target, below, above)
        if response.goal != "target" and (response.high if response.goal == "max" else response.low) is None:
            beyond = ramp > 1
            logs[beyond] = np.log1p(below * np.log(ramp[beyond]))
        return logs


def _soft_step(z: np.ndarray) -> np.ndarray:
    """Student's law on two degrees of freedom, as steep at 0 as the normal. Its tail leads back into spec from afar."""
    root = np.sqrt(z * z + np.pi / 2)
    tail = np.pi / 4 / (root * (root + np.abs(z)))
    return np.where(z < 0, tail, 1 - tail)


def aims_of(
    responses: Sequence[Response], usual: Mapping[str, tuple[float, float]], scatter: Mapping[str, float]
) -> tuple[Aim, ...]:
    """`usual` holds each response's usual range, which supplies the anchors that the user left out."""
    goals = {it.name: Goal.of(it, usual[it.name]) for it in responses if it.scored}
    weights = goal_weights(list(goals.values()))
    spans = {name: high - low or abs(high) or 1.0 for name, (low, high) in usual.items()}
    return tuple(
        Aim(it, goals.get(it.name), weights.get(it.name, 0.0), spans[it.name], scatter[it.name]) for it in responses
    )


def worth(aims: Sequence[Aim], values: Sequence[np.ndarray]) -> np.ndarray:
    """Always above 0. `values` holds, for each aim, results in the user's units."""
    logs = sum(aim.log_worth(it) for aim, it in zip(aims, values, strict=True))
    return np.exp(np.maximum(logs, -600))
