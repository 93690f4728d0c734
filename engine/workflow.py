"""Everything that follows from one study: its stages, joined over one cache."""

from operator import attrgetter

from .runtime.cache import Cache
from .stages.designs import Designs
from .stages.doubts import Doubts
from .stages.fits import Fits
from .stages.held_out import HeldOut
from .stages.insight import Insight
from .stages.picks import Picks
from .stages.plan import Planning
from .stages.pool import Pool
from .stages.runs import Runs
from .stages.scores import Scores
from .stages.signal_tests import SignalTests
from .study import Study


class Workflow:
    def __init__(self, study: Study, cache: Cache | None = None) -> None:
        self.study, self._cache = study, cache or Cache()
        self.runs = Runs(study, self._cache)
        self.fits = Fits(self.runs)
        self.held_out = HeldOut(self.fits)
        self.signal = SignalTests(self.runs, self.fits)
        self.sampled = Pool(self.runs)
        self.scores = Scores(self.runs, self.fits, self.sampled, self.signal)
        self.doubts = Doubts(self.runs, self.fits, self.held_out, self.scores)
        self.planning = Planning(self.runs, self.fits, self.held_out, self.scores, self.doubts)
        self.picks = Picks(self.runs, self.fits, self.sampled, self.scores, self.planning)
        self.insight = Insight(self.runs, self.fits, self.held_out, self.scores, self.planning)
        self.designs = Designs(self.runs)

    def on(self, study: Study) -> "Workflow":
        """For an edited study; whatever still holds is kept."""
        return Workflow(study, self._cache)


# Released names, and where each lives now. The type checker does not see them, so our own code asks the stages.
_RELEASED = {
    "dataset": "runs.dataset",
    "region": "runs.region",
    "axes": "runs.axes",
    "columns": "runs.columns",
    "run_ids": "runs.ids",
    "extrapolates": "runs.extrapolates",
    "warnings": "fits.run_warnings",
    "responses": "fits.responses",
    "training": "fits.training",
    "model": "fits.model",
    "models": "fits.models",
    "fit_warnings": "fits.warnings",
    "validation": "held_out.validation",
    "validations": "held_out.validations",
    "log_would_help": "held_out.log_would_help",
    "signals": "signal.tests",
    "multipliers": "signal.multipliers",
    "pool": "sampled.recipes",
    "pool_means": "scores.pool_means",
    "scored_pool": "scores.pool",
    "predict": "scores.predict",
    "score": "scores.score",
    "scored_runs": "scores.measured",
    "stability": "scores.stability",
    "select": "picks.select",
    "can_select": "picks.can_select",
    "candidates": "picks.candidates",
    "design": "designs.round",
    "stage": "runs.cached",
}


class _Released(property):
    """Reads through to a stage. On the class it can be called with a workflow, as a method can."""

    def __call__(self, flow: Workflow, *arguments: object, **named: object) -> object:
        return self.__get__(flow)(*arguments, **named)


for _name, _place in _RELEASED.items():
    setattr(Workflow, _name, _Released(attrgetter(_place)))
