"""The feasible region: sampling, rounding, moving within it, and space-filling designs."""

from .designs.space_filling import REASON, design, shared_settings, suggest_runs
from .extrapolation import Explored
from .region import Region
from .slices import outline, plane_slice, ternary_slice

__all__ = [
    "REASON",
    "Explored",
    "Region",
    "design",
    "outline",
    "plane_slice",
    "shared_settings",
    "suggest_runs",
    "ternary_slice",
]  # fmt: skip
