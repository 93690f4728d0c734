"""The paper's candidates: the best row of each selection, and medoids of its shortlist."""

import numpy as np
import pandas as pd

from ..runtime.threads import steps
from ..search.medoids import gower_columns, medoids
from ..search.selection import among, shortlist
from ..study import Selection, free_name
from ..study.settings import DEFAULT_SELECTIONS
from .fits import Fits
from .pool import Pool
from .runs import Runs
from .scores import Scores
from .stage import LaterStage


class Picks(LaterStage):
    def __init__(self, runs: Runs, fits: Fits, sampled: Pool, scores: Scores) -> None:
        super().__init__(runs)
        self._runs, self._fits, self._sampled, self._scores = runs, fits, sampled, scores

    def select(self, selection: Selection) -> pd.DataFrame:
        """The best row, then the medoids. Recipes that are pending or have failed are not proposed again."""
        factors = self._runs.dataset.factors
        if selection.source == "runs":
            scored = self._scores.measured()
            allowed = np.ones(len(scored.recipes), dtype=bool)
        else:
            scored = self._scores.pool()
            allowed = ~among(
                factors, scored.recipes, pd.concat([self._runs.dataset.pending, self._runs.dataset.failed])
            )
        rows = shortlist(scored, selection, allowed)
        columns = gower_columns(factors, scored.recipes.iloc[rows])
        picked = self.cached(("medoids", columns, selection.k), lambda: medoids(columns, selection.k, barred=1))
        headers = self.study.headers
        table = scored.table(rows[[0, *picked]], headers)
        table[free_name("extrapolation", headers)] = self._runs.extrapolates(table).astype(int)
        table.insert(0, free_name("selection_label", headers), selection.name)
        table.insert(0, free_name("candidate_type", headers), ["best"] + ["medoid"] * len(picked))
        return table

    def can_select(self, selection: Selection) -> bool:
        """Whether the pool has the column that it ranks by."""
        return selection.by in self._scores.pool().columns or selection.by in self._sampled.recipes()

    def candidates(self) -> pd.DataFrame:
        """Every selection's rows, in one table."""
        selections = self.study.selections
        if selections == DEFAULT_SELECTIONS and not any(it.scored for it in self._fits.responses()):
            selections = tuple(it for it in selections if it.by != "score")
        tables = [self.select(it) for it in steps(selections, lambda it: f"Picking “{it.name}”")]
        labels = [free_name(name, self.study.headers) for name in ("candidate_type", "selection_label")]
        table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        computed = [name for name in table if name not in self.study.headers]
        carried = [name for name in self.study.headers if name in table]
        return table.reindex(
            columns=list(dict.fromkeys([*labels, *self._sampled.recipes().columns, *computed, *carried]))
        )
