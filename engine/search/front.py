"""The pool's best trade-offs between the score and the chance of meeting the specs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .scoring import Scored, pareto_front

UNSEEN = 0.004  # a lead that the two shown digits can hide


@dataclass(frozen=True, eq=False)
class Front:
    recipes: pd.DataFrame
    standings: np.ndarray  # (recipes, 2)
    scored: Callable[[pd.DataFrame], Scored]

    @classmethod
    def of(cls, pool: Scored, allowed: np.ndarray, scored: Callable[[pd.DataFrame], Scored]) -> "Front":
        rows, standings = np.flatnonzero(allowed), _standings(pool)
        rows = rows[pareto_front(standings[rows])]
        return cls(pool.recipes.iloc[rows], standings[rows], scored)

    def beats(self, recipes: pd.DataFrame) -> np.ndarray:
        """Marks the recipes that one of the pool visibly beats on one count, while no worse on the other."""
        leads = self.standings - _standings(self.scored(recipes))[:, None]
        return ((leads.min(axis=2) > -1e-9) & (leads.max(axis=2) > UNSEEN)).any(axis=1)


def _standings(scored: Scored) -> np.ndarray:
    level = np.zeros(len(scored.recipes))
    return np.column_stack([scored.overall.get(name, level) for name in ("score", "p_pass")])
