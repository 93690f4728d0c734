__all__ = [
    "REASON", "Region", "design", "far_from_runs", "outline", "plane_slice", "shared_settings", "suggest_runs",
    "ternary_slice",
]  # fmt: skip
