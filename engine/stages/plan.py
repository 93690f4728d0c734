"""The one recommended recipe, and the recommended next round."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from ..errors import InputError
from ..models.coding import encode
from ..models.model import FEWEST_RUNS
from ..runtime.threads import steps
from ..search.belief import Belief
from ..search.front import Front
from ..search.planner import Plan, Planner
from ..search.rechecks import Recheck, rechecks
from ..search.scoring import Scored
from ..study import Recipe, Response, as_text, free_name, listed, with_value
from ..study.groups import names_of_groups, with_groups
from ..study.run_ids import coming_ids
from .claims import Claims
from .doubts import Doubts
from .fits import Fits
from .runs import Runs
from .scores import Scores
from .stage import LaterStage

NO_SIGNAL = "The results so far cannot be told from noise. These runs follow what hints there are, and explore widely."
FROM_EARLIER = "{why}. These runs follow what the related study suggests, and explore around it."


class Planning(LaterStage):
    def __init__(self, runs: Runs, fits: Fits, scores: Scores, claims: Claims, doubts: Doubts) -> None:
        super().__init__(runs)
        self._runs, self._fits, self._scores, self._claims, self._doubts = runs, fits, scores, claims, doubts

    def round(self) -> Plan:
        """Exactly `study.plan.runs` recipes."""
        return self.cached(("plan", *self._round_inputs()), self._plan)

    def best(self) -> pd.DataFrame:
        """One row; none if there are too few results to fit, or no signal in them."""

        def compute() -> pd.DataFrame:
            if not self._can_advise():
                return self._runs.region.no_recipes()
            pool, failures = self._scores.pool(with_test=False), self._fits.failures()
            front = Front.of(pool, ~failures.risky(pool.recipes), self._scores.score)
            return self._planner({}).best(self._belief(), front)

        return self.cached(("best recipe", *self._inputs()), compute)

    def score(self, recipes: pd.DataFrame, *, with_test: bool = False) -> Scored:
        """Recipes that are given as advice."""
        return self._claims.allowed(self._scores.score(recipes, with_test=with_test))

    def scored_round(self) -> Scored | None:
        """None while there is nothing to predict from."""
        return None if self._why_unfitted() else self.score(self.round().recipes)

    def recipes(self) -> pd.DataFrame:
        """The round as sheets take it: with its IDs, its scored columns if there are any, its reasons and doubts."""
        plan, scored = self.round(), self.scored_round()
        words = {"reason": plan.reasons, "doubt": self._doubts.of_recipes(plan.recipes)}
        table = scored.table() if scored else plan.recipes
        columns = {free_name(name, plan.recipes.columns): column for name, column in words.items()}
        return with_groups(self.study, table.assign(**columns).assign(**{self.study.id_column: plan.ids}), plan.groups)

    def shared(self) -> Recipe:
        """The round's value for each factor of `plan.shared`: the benchmark's, if that is to be made too."""
        study = self.study
        if not (names := [name for name in study.plan.shared if name not in study.plan.hold]):
            return {}
        if study.plan.include_benchmark and study.benchmark and set(names) <= set(study.benchmark):
            return {name: study.benchmark[name] for name in names}

        def compute() -> Recipe:
            belief = self._earlier_belief() if self._why_unfitted() else self._belief()
            return self._planner({}).leading(belief, self.best())[names].to_dict("records")[0]

        return self.cached(("shared", *self._inputs(), study.plan.changed(dropped=())), compute)

    def _plan(self) -> Plan:
        stages: dict[str, Callable[[], Any]] = {
            "Learning from the runs": self._can_advise,
            "Finding today's best recipe": self.best,
            "Choosing the runs": self._chosen,
        }
        return [stages[label]() for label in steps(list(stages), str)][-1]

    def _chosen(self) -> Plan:
        planner = self._planner(shared := self.shared())
        if not (why := self._why_unfitted()):
            belief, repeats = self._belief(), self._rechecks()
            if self._claims.signal():
                plan = planner.improving(belief, self.best(), repeats)
            else:
                plan = planner.probing(NO_SIGNAL, belief, repeats)
        elif earlier := self._earlier_belief():
            why = "This study has no results of its own yet" if self._runs.dataset.measured.empty else why
            plan = planner.probing(FROM_EARLIER.format(why=why), earlier)
        else:
            plan = planner.exploring(f"{why}, so nothing can be predicted yet. These runs spread over the ranges.")
        chosen = (with_value(name, as_text(it), self.study.factor(name).unit) for name, it in shared.items())
        return replace(plan, message=f"{plan.message} The whole round shares {listed(chosen)}.") if shared else plan

    def _inputs(self) -> tuple[Any, ...]:
        study = self.study
        wanted = (study.responses, study.curves)
        return (self._runs.key, self._runs.region_key, *wanted, study.model, study.search, study.seed)

    def _round_inputs(self) -> tuple[Any, ...]:
        study = self.study
        names = (study.id_column, coming_ids(study, 1), names_of_groups(study, [0]))
        return (*self._inputs(), study.plan, study.benchmark, *names)

    def _planner(self, shared: Recipe) -> Planner:
        return Planner(self.study, self._runs.dataset, self._runs.region, self._fits.failures(), shared)

    def _wanted(self) -> list[Response]:
        wanted = [response for response in self.study.responses if response.scored or response.spec]
        if not wanted:
            raise InputError("There is nothing to plan for yet. Give at least one response a goal or spec limits.")
        return wanted

    def _can_advise(self) -> bool:
        return not self._why_unfitted() and self._claims.signal()

    def _why_unfitted(self) -> str | None:
        wanted = self.study.measures_behind(*(it.name for it in self._wanted()))
        measured = self._runs.dataset.measured
        if few := [it.name for it in wanted if measured[it.name].count() < FEWEST_RUNS]:
            return f"Fewer than {FEWEST_RUNS} runs have a result for {listed(few)}"
        for response in wanted:
            try:
                self._fits.results(response.name)
            except InputError:
                return f"Every run has the same result for {response.name}"
        try:
            self._fits.responses()
        except InputError:
            return "No measured result can be fitted"
        return None

    def _belief(self) -> Belief:
        def compute() -> Belief:
            wanted, pool = self._wanted(), self._scores.pool(with_test=False)
            forecasts, recipes = self._scores.forecasts, self._planner({}).pool[:1000]
            models = {it.name: forecasts.model(it.name) for it in self.study.wanted_measures}
            errors = forecasts.errors() if len(models) > 1 else None
            return Belief.of(models, wanted, recipes, pool.means, self.study.seed, forecasts.formulas, errors)

        return self.cached(("belief", *self._inputs()), compute)

    def _earlier_belief(self) -> Belief | None:
        """From a related study alone, about those of the wanted results that it has."""
        if self._runs.dataset.borrowed.empty:
            return None
        study, pool = self.study, self._planner({}).pool[:1000]
        models = {it.name: model for it in study.wanted_measures if (model := self._fits.earlier_model(it.name))}
        wanted = [it for it in self._wanted() if all(used.name in models for used in study.measures_behind(it.name))]
        if not study.measures_behind(*(it.name for it in wanted)):
            return None
        formulas = study.formulas.only(it.name for it in wanted)
        means = {name: model.mean(model.encode(pool)) for name, model in models.items()}
        return Belief.of(models, wanted, pool, formulas.worked_out(dict(pool.items()) | means), study.seed, formulas)

    def _rechecks(self) -> list[Recheck]:
        measured, found = self._runs.dataset.measured, list[Recheck]()
        best = encode(self._runs.axes, self.best())
        for it in self.study.wanted_measures:
            positions = measured[it.name].dropna().index.to_numpy()
            found += rechecks(it, self._fits.process(it.name), positions, best, self.study.plan.runs)
        return found
