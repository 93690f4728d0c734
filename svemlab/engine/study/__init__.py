"""The frozen, validated description of a study, and its file format."""

from svemlab.engine.study.dataset import Dataset, place_of, runs_table, sorted_levels, typed_settings
from svemlab.engine.study.factors import Constraint, Factor, Forbidden, Linear, Mixture, Ratio
from svemlab.engine.study.file import dump_study, parse_study
from svemlab.engine.study.responses import Response, Spec, outcome
from svemlab.engine.study.runs import Finding, Forecast, Round, Run
from svemlab.engine.study.settings import (
    DesignSettings,
    ModelKind,
    ModelSettings,
    PlanSettings,
    SearchSettings,
    Selection,
    SignalSettings,
)
from svemlab.engine.study.study import Study
from svemlab.engine.study.value import Cell, Recipe, as_text, fold, free_name, listed, with_unit

__all__ = [
    "Cell", "Constraint", "Dataset", "DesignSettings", "Factor", "Finding", "Forbidden", "Forecast", "Linear",
    "Mixture", "ModelKind", "ModelSettings", "PlanSettings", "Ratio", "Recipe", "Response", "Round", "Run",
    "SearchSettings", "Selection", "SignalSettings", "Spec", "Study", "as_text", "dump_study", "fold",
    "free_name", "listed", "outcome", "parse_study", "place_of", "runs_table", "sorted_levels",
    "typed_settings", "with_unit",
]  # fmt: skip
