"""What to doubt. These sentences go wherever advice does: pages, sheets, the report and standard error."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..errors import InputError
from ..intake.bounds import proposed_bounds
from ..study import Response, Spec, as_text, listed
from .fits import Fits
from .held_out import HeldOut
from .runs import Runs
from .scores import Scores
from .stage import LaterStage

FAR = "Far outside the runs made, so the predictions are less sure than they look."
RISKY = "Similar runs have failed, so there may be no result."
NO_SIGNAL = "The results so far cannot be told from noise, so there is no best recipe yet, and no chance can be given."
SVEM_ALONE = "With few runs, SVEM alone is often too hopeful about the recipes it picks. The consensus is less so."


class Doubts(LaterStage):
    def __init__(self, runs: Runs, fits: Fits, held_out: HeldOut, scores: Scores) -> None:
        super().__init__(runs)
        self._runs, self._fits, self._held_out, self._scores = runs, fits, held_out, scores

    def general(self) -> list[str]:
        """About the study as a whole, the gravest first. With nothing fitted yet, only failures are named."""
        if not (responses := self._fitted()):
            return [*self._failures()]
        wanted = [it for it in responses if it.scored or it.spec] or list(responses)
        weak = self._weak(wanted) if self._held_out.with_signal() else [NO_SIGNAL]
        results = [doubt for it in wanted for doubt in (*self._impossible(it), *self._suspects(it))]
        hopeful = [SVEM_ALONE] * (self.study.model.kind == "svem" and NO_SIGNAL not in weak)
        return [*results, *weak, *self._fits.warnings(), *self._failures(), *hopeful]

    def of_recipes(self, recipes: pd.DataFrame) -> list[str]:
        """A sentence or two for each recipe, or none."""
        if self._runs.dataset.measured.empty:
            return [""] * len(recipes)
        marks = {FAR: self._runs.extrapolates(recipes), RISKY: self._fits.failures().risky(recipes)}
        for name, bounds in self._proposed_bounds().items():
            model = self._fits.bare(name)
            impossible = f"The predicted {name} may be impossible; give {name} bounds (on the Goals page)."
            marks[impossible] = ~bounds.holds(model.mean(model.encode(recipes)))
        return [" ".join(doubt for doubt, rows in marks.items() if rows[row]) for row in range(len(recipes))]

    def missing_bounds(self) -> dict[str, Spec]:
        """Bounds to propose, for the responses whose intervals leave them somewhere in the pool."""
        predictions = self._scores.pool(with_test=False).predictions
        return {
            name: bounds
            for name, bounds in self._proposed_bounds().items()
            if not (bounds.holds(predictions[name]["pi_lwr"]) & bounds.holds(predictions[name]["pi_upr"])).all()
        }

    def _proposed_bounds(self) -> dict[str, Spec]:
        measured = self._runs.dataset.measured
        return {it.name: found for it in self._fitted() if (found := proposed_bounds(it, measured[it.name]))}

    def _fitted(self) -> tuple[Response, ...]:
        try:
            return self._fits.responses()
        except InputError:
            return ()

    def suspects(self, response: Response) -> list[tuple[str, str]]:
        """The ID of each run that the others contradict, with a clause that says how."""
        name, measured, found = response.name, self._runs.dataset.measured, []
        for row, expected in self._held_out.suspects(name).items():
            run = self.study.runs[measured.index[measured[name].notna()][row]]
            pointed = self._fits.bare(name).in_units(np.array(expected))
            given, others = (
                as_text(float(f"{it:.{digits}g}") if isinstance(it, float) else it)
                for it, digits in [(run.values[name], 6), (float(pointed), 3)]
            )
            found.append((run.id, f"run {run.id} gave {given} where the others point to {others}"))
        return found

    def distorted(self) -> list[str]:
        """The responses with a goal or a spec whose scatter comes mostly from suspect results."""

        def swamped(name: str) -> bool:
            y, rows = self._fits.training(name).y, list(self._held_out.suspects(name))
            return bool(rows and 3 * np.delete(y, rows).std() < y.std())

        return [it.name for it in self._fitted() if (it.scored or it.spec) and swamped(it.name)]

    def _suspects(self, response: Response) -> Iterator[str]:
        """On the wrong scale, honest runs look suspect."""
        if found := self.suspects(response):
            remedy = "Check the record before you rely on this advice."
            if self._held_out.log_would_help(response.name):
                remedy = "Check the record; if it is right, try a log scale, which fits clearly better."
            yield f"Suspect {response.name}: {listed((clause for _, clause in found), 4)}. {remedy}"

    def _impossible(self, response: Response) -> Iterator[str]:
        results = self._runs.dataset.measured[response.name].dropna()
        if response.bounds and len(outside := results[~response.bounds.holds(results.to_numpy())]):
            cases = (f"{value:g} in run {self.study.runs[position].id}" for position, value in outside.items())
            yield f"{response.name} is outside its bounds: {listed(cases, 4)}. Check the results, or the bounds."

    def _weak(self, responses: list[Response]) -> list[str]:
        names = listed((it.name for it in responses if not self._fits.validation(it.name).useful), 30)
        doubt = f"The model predicts {names} little or no better than the average does, so do not rank recipes by that."
        return [doubt] * bool(names)

    def _failures(self) -> Iterator[str]:
        if len(failed := self._runs.dataset.failed):
            which = f"{'Run' if len(failed) == 1 else 'Runs'} {listed(self._runs.ids(failed), 4)}"
            yield f"{which} failed, so new recipes are steered away from such settings, however well they might score."
