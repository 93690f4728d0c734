"""What to doubt. These findings go wherever advice does: pages, sheets, the report and standard error."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..intake.bounds import proposed_bounds
from ..intake.odd_values import odd_doubts
from ..models import untidiness
from ..models.model import LINEAR_LEARNERS
from ..study import Finding, Response, Spec, as_text
from ..study.curves import awaiting_points
from ..study.wording.doubts import suspect_clause
from ..study.worked_out import formula_findings, row_findings
from .claims import Claims
from .fits import Fits
from .held_out import HeldOut
from .runs import Runs
from .scores import Scores
from .stage import LaterStage

NO_SIGNAL = Finding.of("no_signal").message
SVEM_ALONE = Finding.of("svem_alone").message


class Doubts(LaterStage):
    def __init__(self, runs: Runs, fits: Fits, held_out: HeldOut, scores: Scores, claims: Claims) -> None:
        super().__init__(runs)
        self._runs, self._fits, self._held_out, self._scores, self._claims = runs, fits, held_out, scores, claims

    def findings(self) -> list[Finding]:
        """About the study as a whole, the gravest first. Before any fit, only goals and failures are judged."""
        if not (responses := self._fitted()):
            return [*self._contrary_goals(), *odd_doubts(self.study), *formula_findings(self.study), *self._failures()]
        wanted = list(self.study.wanted_measures or responses)
        signal = self._claims.signal()
        found = list(self._contrary_goals())
        for response in wanted:
            found += [*self._impossible(response), *self._suspects(response)]
        named = {(run, it.args["response"]) for it in found if it.code == "suspect" for run in it.runs}
        found += [
            *odd_doubts(self.study, named),
            *self._shifts(wanted),
            *self._drifts(wanted, signal),
            *self._unsure_repeats(),
        ]
        found += self._weak(wanted) if signal else [Finding.of("no_signal")]
        found += [*self._late_points(), *formula_findings(self.study), *self._fits.separated(), *self._failures()]
        if signal and self.study.model.kind == "svem":
            found.append(Finding.of("svem_alone"))
        return found

    def general(self) -> list[str]:
        """Their sentences. Advice has a few more: see `Advice.cautions`."""
        return [it.message for it in self.findings()]

    def about_recipes(self, recipes: pd.DataFrame) -> list[list[Finding]]:
        """A list for each recipe; mostly empty."""
        if self._runs.dataset.measured.empty:
            return [[] for _ in range(len(recipes))]
        marks = [
            (Finding.of("far"), self._runs.extrapolates(recipes)),
            (Finding.of("risky"), self._fits.failures().risky(recipes)),
        ]
        for name, bounds in self._proposed_bounds().items():
            model = self._fits.bare(name)
            impossible = ~bounds.holds(model.mean(model.encode(recipes)))
            marks.append((Finding.of("may_be_impossible", response=name), impossible))
        of_formulas = self._of_formulas(recipes)
        return [[doubt for doubt, rows in marks if rows[row]] + of_formulas[row] for row in range(len(recipes))]

    def _of_formulas(self, recipes: pd.DataFrame) -> list[list[Finding]]:
        """Where a formula of the predictions has no value, or does not apply."""
        forecasts = self._scores.forecasts
        names = [it.name for it in forecasts.responses() if it.formula] if self._fitted() else []
        forecasted = forecasts.at(recipes)
        inputs = {name: forecasted.prediction(name) for name in forecasts.measures_behind(names)}
        formulas = forecasts.formulas.only(names)
        return row_findings(formulas, inputs | forecasted.settings(formulas), len(recipes))

    def of_recipes(self, recipes: pd.DataFrame) -> list[str]:
        """The same as one text for each recipe, as a table's cell takes it."""
        return [" ".join(it.message for it in doubts) for doubts in self.about_recipes(recipes)]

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
        return [(case[0], suspect_clause(*case)) for case in self._suspect_cases(response)]

    def _suspect_cases(self, response: Response) -> list[tuple[str, str, str]]:
        """Each one's ID, its result, and what the other runs point to."""
        name, measured, found = response.name, self._runs.dataset.measured, []
        for row, expected in self._held_out.suspects(name).items():
            run = self.study.runs[measured.index[measured[name].notna()][row]]
            pointed = self._fits.bare(name).in_units(np.array(expected))
            given, others = (
                as_text(float(f"{it:.{digits}g}") if isinstance(it, float) else it)
                for it, digits in [(run.values[name], 6), (float(pointed), 3)]
            )
            found.append((run.id, given, others))
        return found

    def distorted(self) -> list[str]:
        """The responses with a goal or a spec whose scatter comes mostly from suspect results, which were fitted."""
        if self._allowed_for:
            return []

        def swamped(name: str) -> bool:
            y, rows = self._fits.training(name).y, list(self._held_out.suspects(name))
            return bool(rows and 3 * np.delete(y, rows).std() < y.std())

        return [it.name for it in self._fitted() if it in self.study.wanted_measures and swamped(it.name)]

    @property
    def _allowed_for(self) -> bool:
        """Whether the study's model allows for slips, shifts and drift. The paper's learners only get the doubts."""
        return self.study.model.kind not in LINEAR_LEARNERS

    def _shifts(self, responses: list[Response]) -> Iterator[Finding]:
        for it in responses:
            if shifts := self._held_out.shifts(it.name):
                yield Finding.of("round_shift", shifts=list(shifts.items()), **self._about(it))

    def _drifts(self, responses: list[Response], signal: bool) -> Iterator[Finding]:
        for it in responses:
            if (change := untidiness.drift(self._fits.process(it.name).evidence)) is not None:
                yield Finding.of("drift", change=change, **self._about(it))
        if signal and (factors := untidiness.followed_by_order(self._fits.results(responses[0].name))):
            yield Finding.of("drift", factors=factors)

    def _about(self, response: Response) -> dict[str, Any]:
        log = self._fits.scale(response.name).log
        return {"response": response.name, "unit": response.unit, "log": log, "allowed_for": self._allowed_for}

    def _unsure_repeats(self) -> Iterator[Finding]:
        if names := self._held_out.resting_on_repeats():
            yield Finding.of("repeats_as_batches", responses=names)

    def _contrary_goals(self) -> Iterator[Finding]:
        for it in self.study.responses:
            if it.goal == "target" and it.target is not None and it.spec:
                nearest = float(np.clip(it.target, *it.spec.ends))
                if nearest != it.target:
                    yield Finding.of("target_outside_spec", response=it.name, target=it.target, limit=nearest)
            if it.spec and it.bounds and (it.spec.ends[0] > it.bounds.ends[1] or it.spec.ends[1] < it.bounds.ends[0]):
                yield Finding.of("spec_beyond_bounds", response=it.name)
            if it.binomial and it.spec and it.goal == ("min" if it.spec.ends[0] > 0 else "max"):
                yield Finding.of("goal_against_spec", response=it.name)

    def _suspects(self, response: Response) -> Iterator[Finding]:
        """On the wrong scale, honest runs look suspect."""
        if cases := self._suspect_cases(response):
            log_would_help = bool(self._held_out.log_would_help(response.name))
            ids = [case[0] for case in cases]
            how: dict[str, Any] = {"log_would_help": log_would_help, "allowed_for": self._allowed_for}
            yield Finding.of("suspect", runs=ids, response=response.name, cases=cases, **how)

    def _impossible(self, response: Response) -> Iterator[Finding]:
        results = self._runs.dataset.measured[response.name].dropna()
        if response.bounds and len(outside := results[~response.bounds.holds(results.to_numpy())]):
            ids = self._runs.ids(outside.to_frame())
            cases = list(zip(ids, outside, strict=True))
            yield Finding.of("outside_bounds", runs=ids, response=response.name, cases=cases)

    def _weak(self, responses: list[Response]) -> Iterator[Finding]:
        if names := [it.name for it in responses if not self._fits.validation(it.name).useful]:
            yield Finding.of("weak_model", responses=names)

    def _late_points(self) -> Iterator[Finding]:
        if awaiting := awaiting_points(self.study):
            yield Finding.of("late_points", runs=[run.id for run in awaiting])

    def _failures(self) -> Iterator[Finding]:
        if ids := self._runs.ids(self._runs.dataset.failed):
            yield Finding.of("failed_runs", ids=ids)
