"""What results are worth to the planner: the user's score and spec limits, without the score's flat stretches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..study import Response
from .desirability import Goal, goal_weights

TOE = 0.01  # below this desirability the ramp bends, and nears 0 without reaching it
SPEC_EDGE = 0.01  # a result this share of its usual range out of spec is worth half


@dataclass(frozen=True)
class Aim:
    """What is wanted of one response."""

    response: Response
    goal: Goal | None
    weight: float
    span: float  # of its usual values

    def log_worth(self, values: np.ndarray) -> np.ndarray:
        total = self.weight * self._log_desirability(self.goal, values) if self.goal else np.zeros(values.shape)
        return total - np.log1p(self._excess(values) / (SPEC_EDGE * self.span)) if self.response.spec else total

    def met(self, values: np.ndarray) -> np.ndarray:
        """In spec, and with a desirability above 0."""
        return (self._excess(values) == 0) & (self.goal is None or self.goal.ramp(values) > 0)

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

    def _excess(self, values: np.ndarray) -> np.ndarray:
        spec = self.response.spec
        lower = -np.inf if spec is None or spec.lower is None else spec.lower
        upper = np.inf if spec is None or spec.upper is None else spec.upper
        return np.abs(values - np.clip(values, lower, upper))


def aims_of(responses: Sequence[Response], usual: Mapping[str, tuple[float, float]]) -> tuple[Aim, ...]:
    """`usual` holds each response's usual range, which supplies the anchors that the user left out."""
    goals = {it.name: Goal.of(it, usual[it.name]) for it in responses if it.scored}
    weights = goal_weights(list(goals.values()))
    spans = {name: high - low or abs(high) or 1.0 for name, (low, high) in usual.items()}
    return tuple(Aim(it, goals.get(it.name), weights.get(it.name, 0.0), spans[it.name]) for it in responses)


def worth(aims: Sequence[Aim], values: Sequence[np.ndarray]) -> np.ndarray:
    """Always above 0. `values` holds, for each aim, results in the user's units."""
    logs = sum(aim.log_worth(it) for aim, it in zip(aims, values, strict=True))
    return np.exp(np.maximum(logs, -600))
