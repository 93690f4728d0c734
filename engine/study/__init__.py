"""The frozen, validated description of a study, and its file format."""

from .dataset import Dataset, place_of, runs_table, sorted_levels, typed_settings
from .factors import Constraint, Factor, Forbidden, Linear, Mixture, Ratio
from .file import dump_study, parse_study
from .responses import Response, Spec, outcome
from .runs import Finding, Forecast, Round, Run
from .settings import (
    DesignSettings,
    ModelKind,
    ModelSettings,
    PlanSettings,
    SearchSettings,
    Selection,
    SignalSettings,
)
from .study import Study
from .value import Cell, Recipe, as_text, fold, free_name, listed, with_unit

__all__ = [
    "Cell", "Constraint", "Dataset", "DesignSettings", "Factor", "Finding", "Forbidden", "Forecast", "Linear",
    "Mixture", "ModelKind", "ModelSettings", "PlanSettings", "Ratio", "Recipe", "Response", "Round", "Run",
    "SearchSettings", "Selection", "SignalSettings", "Spec", "Study", "as_text", "dump_study", "fold",
    "free_name", "listed", "outcome", "parse_study", "place_of", "runs_table", "sorted_levels",
    "typed_settings", "with_unit",
]  # fmt: skip
