"""A study without runs, and three recipes planned for it."""

import pandas as pd

from engine.study import Study

PARTS = ["Lipid", "PEG", "Sterol"]
EMPTY = Study.build(
    {
        "factors": [
            *({"name": it, "kind": "continuous", "low": 0, "high": 100} for it in PARTS),
            {"name": "Temp", "kind": "continuous", "low": 20, "high": 60, "unit": "°C"},
        ],
        "mixtures": [{"components": PARTS, "total": 100}],
        "responses": [{"name": "Size", "unit": "nm", "bounds": {"lower": 0}}, {"name": "Stable", "family": "binomial"}],
        "sheet": {"batch": 500},
    }
)
RECIPES = pd.DataFrame({"Lipid": [50, 50, 40], "PEG": [3.6, 3.6, 2], "Sterol": [46.4, 46.4, 58], "Temp": [25, 40, 30]})
RECIPES = RECIPES.astype(float).assign(Size_pred=[81.23, 92.5, 77.7], Stable_pred=[0.73, 0.001, 0.9], reason="Best")
RECIPES.insert(0, "Run ID", ["R1-01", "R1-02", "R1-03"])
PEG = "Amount of PEG (g per 500 g batch)"
