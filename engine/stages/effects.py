"""What matters for each response, as far as the runs can tell; and the ranges that hold the best recipe back."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..insight.aliases import Aliases, Term, aliases
from ..insight.curves import curve_effects
from ..insight.importance import CLEAR, STARTS, Effect, Traces, clearness
from ..insight.range_ends import RangeEnd, better_on_the_whole, gains, range_ends
from ..models.coding import encode
from ..runtime.seeds import stream
from ..search.scoring import with_values
from ..study import Curve, Factor, Finding, Mixture, Response
from ..study.curves import value_unit
from ..study.worked_out import worked_results
from .fits import Fits
from .held_out import HeldOut
from .runs import Runs
from .scores import Scores
from .stage import LaterStage

SPREAD_RECIPES = 200  # over which two terms are seen to go together by nature
STILL_IMPROVING = 2.5  # standard deviations by which the end of a range must beat its inside
WORTH_WIDENING = 0.02  # the least gain over the last tenth of the range, as a share of the results' span


@dataclass(frozen=True)
class Ranking:
    """What matters for one response."""

    response: Response
    effects: tuple[Effect, ...]  # the largest first
    clear: bool  # whether the effects can be told from noise
    aliases: tuple[Aliases, ...] = ()
    mixtures: tuple[Mixture, ...] = ()  # which say what gives way to an ingredient

    def rivals(self, term: Term) -> list[Term]:
        """The terms that the runs cannot tell from this one, if that matters."""
        return [it for group in self.aliases if term in group for it in group if it != term]


class Effects(LaterStage):
    def __init__(self, runs: Runs, fits: Fits, held_out: HeldOut, scores: Scores) -> None:
        super().__init__(runs)
        self._runs, self._fits, self._held_out, self._scores = runs, fits, held_out, scores

    def ranking(self, response: Response) -> Ranking:
        name, runs, seed = response.name, self._runs, self.study.seed
        forecasts = self._scores.forecasts
        clear, tangled = self._clear(response), self._aliases(response)
        terms = [term for group in tangled for term in group]

        curved = [it.names[0] for it in terms if it.kind == "curve"]

        @cache
        def traced(through_runs: bool) -> tuple[Traces, np.ndarray]:
            traces = self._traces(through_runs)
            predicted = forecasts.at(traces.recipes).prediction(name) if len(traces.recipes) else np.zeros(1)
            return traces, np.nan_to_num(predicted, nan=np.median(with_values(predicted)))  # a formula without a value

        def judge(factor: Factor) -> float:
            """Over the region; failing that, from the runs themselves, where the forecast is surest."""
            if Term("factor", (factor.name,)) in terms:
                return np.inf  # something surely matters, and the words say that it may be its alias
            found = 0.0
            for through_runs in (False, True):
                traces, predicted = traced(through_runs)
                if len(recipes := traces.contrast(factor, predicted, ends_only=factor.name in curved)):
                    found = max(found, self._clearness(name, recipes))
                if found >= CLEAR:
                    break
            return found

        def compute() -> tuple[Effect, ...]:
            traces, predicted = traced(False)
            return tuple(
                traces.effects(predicted, judge if clear and name not in forecasts.formulas.by_name else None, curved)
            )

        effects = self.cached(("effects", forecasts.key(name), runs.region_key, seed, clear), compute)
        return Ranking(response, effects, clear, tangled, self.study.mixtures)

    def curve_ranking(self, curve: Curve) -> Ranking:
        """Under a response that stands for the curve. That has a goal if a goal or a spec rests on any point."""
        study, times = self.study, dict(zip(curve.responses, curve.at, strict=True))
        points = [self.ranking(it) for it in self._fits.forecast_responses() if it.name in times]
        varying = [it for it in points if it.response.name not in study.steady_points]
        clear = [it for it in varying if it.clear]
        effects = curve_effects(curve, {times[it.response.name]: it.effects for it in clear or points})
        wanted = any(it.name in times for it in study.wanted_measures)
        whole = Response(name=curve.name, unit=value_unit(study, curve), goal="max" if wanted else "none")
        tangled = tuple(dict.fromkeys(group for it in points for group in it.aliases))
        return Ranking(whole, effects, bool(clear), tangled, study.mixtures)

    def aliased(self, responses: list[Response]) -> Iterator[Finding]:
        """One finding for all of `responses`, or none."""
        found = {it.name: own for it in responses if (own := self._aliases(it))}
        groups = {frozenset(group): group for each in found.values() for group in each}.values()
        curves = [group for group in groups if all(it.kind == "curve" for it in group)]
        if found:
            yield Finding.of(
                "aliased",
                responses=list(found),
                cases=[[str(it) for it in group] for group in groups if group not in curves],
                curves=list(dict.fromkeys(it.names[0] for group in curves for it in group)),
            )

    def range_binds(self, best: pd.DataFrame) -> Iterator[Finding]:
        """One finding for all the ends of ranges at which the one recipe of `best` is clearly still improving."""
        study = self.study
        wanted = [it for it in self._fits.forecast_responses() if it.scored or it.spec]
        results = self._runs.dataset.measured.assign(**dict(worked_results(study).items()))
        ends: list[dict[str, Any]] = []
        for end in range_ends(self._runs.region, best):
            scored = self._scores.score(end.pairs[0])
            gaining = [
                it.name
                for it in wanted
                if gains(it, scored) >= WORTH_WIDENING * (results[it.name].max() - results[it.name].min())
                and self._clear(it)
                and any(self._slope_is_real(used.name, end) for used in study.measures_behind(it.name))
            ]
            if gaining and better_on_the_whole(scored) and end.alone_stops(self._runs.region):
                place = {"factor": end.factor.name, "side": end.side, "value": end.value, "wider": end.wider}
                ends.append(place | {"response": gaining[0]})
        if ends:
            yield Finding.of("range_binds", ends=ends)

    def _traces(self, through_runs: bool) -> Traces:
        runs, seed = self._runs, self.study.seed
        if not through_runs:
            return self.cached(
                ("traces", runs.region_key, seed), lambda: Traces.of(runs.region, stream(seed, "traces"))
            )

        def compute() -> Traces:
            measured = runs.dataset.measured
            return Traces.through(
                runs.region, measured.iloc[stream(seed, "traces").permutation(len(measured))[:STARTS]]
            )

        return self.cached(("traces of runs", runs.key, runs.region_key, seed), compute)

    def _slope_is_real(self, name: str, end: RangeEnd) -> bool:
        """Whether the last stretch's slope is borne out, there or from further in: runs may be far apart."""
        slopes = np.array([self._clearness(name, it) for it in end.pairs])
        return bool((np.sign(slopes[0]) * slopes).max() >= STILL_IMPROVING)

    def _clear(self, response: Response) -> bool:
        """What is exact is always clear, and a formula of results is if one of those is."""
        names = [it.name for it in self.study.measures_behind(response.name)]
        return not names or any(self._held_out.has_signal(it) and self._fits.validation(it).useful for it in names)

    def _clearness(self, name: str, recipes: pd.DataFrame) -> float:
        """By the process, which every kind of model takes its doubts from."""
        return clearness(self._fits.process(name).posterior(encode(self._runs.axes, recipes)))

    def _aliases(self, response: Response) -> tuple[Aliases, ...]:
        name, runs, seed = response.name, self._runs, self.study.seed
        if name in self._scores.forecasts.formulas.by_name:
            return ()

        def compute() -> tuple[Aliases, ...]:
            recipes = self.cached(
                ("spread recipes", runs.region_key, seed),
                lambda: runs.region.sample(SPREAD_RECIPES, stream(seed, "aliases")),
            )
            measured = runs.dataset.measured.dropna(subset=name)
            return tuple(aliases(runs.dataset.factors, measured, self._fits.training(name).y, recipes))

        found = self.cached(("aliases", self._fits.training(name), runs.key, runs.region_key, seed), compute)
        return found if found and self._held_out.has_signal(name) else ()
