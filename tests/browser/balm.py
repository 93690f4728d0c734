"""A small study with one run that waits for its result."""

from engine.study import Study

PARTS = {"Oil": (10, 40), "Wax": (2, 10), "Water": (50, 88)}
BALM = Study.build(
    {
        "name": "Balm",
        "factors": [
            *({"name": name, "kind": "continuous", "low": low, "high": high} for name, (low, high) in PARTS.items()),
            {"name": "Heat (°C)", "kind": "continuous", "low": 40, "high": 80},
        ],
        "responses": [{"name": "Feel"}],
        "design": {"runs": 6},
        "sheet": {"batch": 100},
        "runs": [{"id": "A", "values": {"Oil": 20, "Wax": 5, "Water": 65, "Heat (°C)": 50}}],
    }
)
