"""Small regions to test with."""

import pandas as pd

from engine.space import Region
from engine.study import Study


def number(name, low, high, **more):
    return {"name": name, "kind": "continuous", "low": low, "high": high, **more}


def choice(name, *levels, **more):
    return {"name": name, "kind": "categorical" if isinstance(levels[0], str) else "discrete", "levels": levels, **more}


def study_of(factors, mixtures=(), constraints=(), runs=()):
    """`mixtures` are (components, total) pairs; `runs` are rows of settings, each given a result."""
    rows = pd.DataFrame(runs, columns=[factor["name"] for factor in factors]).to_dict("records")
    return Study.build(
        {
            "factors": factors,
            "mixtures": [{"components": list(names), "total": total} for names, total in mixtures],
            "constraints": constraints,
            "responses": [{"name": "result"}],
            "runs": [{"id": f"R{i + 1}", "values": {**row, "result": 1}} for i, row in enumerate(rows)],
        }
    )


def region_of(factors, mixtures=(), constraints=()):
    return Region.of(study_of(factors, mixtures, constraints))


def blend(count, low=0, high=1, total=1, constraints=(), **more):
    """One mixture of A, B, C, ..."""
    names = [chr(ord("A") + i) for i in range(count)]
    return region_of([number(name, low, high, **more) for name in names], [(names, total)], constraints)


def cream():
    """A little of everything."""
    return region_of(
        [
            number("Oil", 0, 30, step=0.5),
            choice("Gum", "None", "Guar", "Xanthan"),
            number("Wax", 5, 25, step=0.1),
            choice("Day", "Mon", "Tue", block=True),
            number("Water", 50, 90),
            choice("Passes", 1, 2, 4),
            number("Dose", 0.01, 10, scale="log"),
        ],
        [(["Oil", "Wax", "Water"], 100)],
        [{"ratio": ["Oil", "Wax"], "max": 2}, {"forbid": {"Gum": ["None"], "Passes": [4]}}],
    )


CREAM = {"Oil": 10.0, "Gum": "Guar", "Wax": 15.0, "Day": "Mon", "Water": 75.0, "Passes": 2.0, "Dose": 1.0}
