"""The feasible region: sampling, rounding, moving within it, and space-filling designs."""

from svemlab.engine.space.checks import pending_warnings, run_warnings
from svemlab.engine.space.designs import REASON, design, suggest_runs
from svemlab.engine.space.extrapolation import far_from_runs
from svemlab.engine.space.moves import moved, trace, travel
from svemlab.engine.space.region import Region
from svemlab.engine.space.slices import outline, plane_slice, ternary_slice
from svemlab.engine.space.steps import suggest_step, suggest_steps
from svemlab.engine.space.ties import tied_columns

__all__ = [
    "REASON", "Region", "design", "far_from_runs", "moved", "outline", "pending_warnings", "plane_slice",
    "run_warnings", "suggest_runs", "suggest_step", "suggest_steps", "ternary_slice", "tied_columns", "trace", "travel",
]  # fmt: skip
