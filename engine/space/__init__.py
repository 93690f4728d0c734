"""The feasible region: sampling, rounding, moving within it, and space-filling designs."""

from .checks import pending_warnings, run_warnings
from .designs import REASON, design, suggest_runs
from .extrapolation import far_from_runs
from .moves import moved, trace, travel
from .region import Region
from .slices import outline, plane_slice, ternary_slice
from .steps import suggest_step, suggest_steps
from .ties import tied_columns

__all__ = [
    "REASON", "Region", "design", "far_from_runs", "moved", "outline", "pending_warnings", "plane_slice",
    "run_warnings", "suggest_runs", "suggest_step", "suggest_steps", "ternary_slice", "tied_columns", "trace", "travel",
]  # fmt: skip
