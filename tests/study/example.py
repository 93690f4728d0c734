"""A small study in its second round, with every field in use."""

from engine.study import Study

SETTINGS = ("Oil", "Water", "Wax", "Speed", "Emulsifier", "Operator")


def settings(*cells):
    return dict(zip(SETTINGS, cells, strict=True))


def example() -> Study:
    planned = settings(25, 65, 10, 400, "Lecithin", "A")
    return Study.build(
        {
            "name": "Crème (simulated)",
            "seed": 7,
            "factors": [
                {"name": "Oil", "kind": "continuous", "low": 10, "high": 40, "step": 0.5, "unit": "%"},
                {"name": "Water", "kind": "continuous", "low": 50, "high": 85},
                {"name": "Wax", "kind": "continuous", "low": 2, "high": 15},
                {"name": "Speed", "kind": "discrete", "levels": [200, 400, 800], "scale": "log", "unit": "rpm"},
                {"name": "Emulsifier", "kind": "categorical", "levels": ["Lecithin", "Sorbitan"]},
                {"name": "Operator", "kind": "categorical", "block": True, "reference": "A"},
            ],
            "mixtures": [{"components": ["Oil", "Water", "Wax"], "total": 100}],
            "constraints": [
                {"terms": {"Oil": 1, "Speed": 0.01}, "min": 12, "max": 45},
                {"ratio": ["Oil", "Wax"], "min": 1, "max": 8},
                {"forbid": {"Emulsifier": ["Sorbitan"], "Speed": [800]}},
            ],
            "responses": [
                {
                    "name": "Viscosity",
                    "transform": "log",
                    "goal": "target",
                    "weight": 2,
                    "low": 5,
                    "high": 40,
                    "target": 20,
                    "shape": [1, 2],
                    "spec": {"lower": 15, "upper": 25},
                    "unit": "Pa·s",
                },
                {"name": "Stable", "family": "binomial", "goal": "max"},
            ],
            "model": {
                "kind": "forward",
                "factorial_order": 2,
                "polynomial_order": 2,
                "partial_cubic": "none",
                "coding": "centered",
                "members": 50,
                "alphas": [1],
                "debias": True,
                "objective": "wBIC",
                "relaxed": False,
            },
            "test": {"permutations": 40, "refits": 3, "points": 500, "variance": 0.8},
            "search": {"candidates": 1000, "level": 0.9},
            "selections": [
                {"label": "thin", "by": "Viscosity_pi_upr", "direction": "min", "k": 2, "top_fraction": 0.2},
                {"label": "fast", "by": "Speed", "top_count": 3, "source": "runs"},
            ],
            "design": {"runs": 12, "replicates": 2, "blocks": 2},
            "plan": {
                "runs": 4,
                "repeat_best": True,
                "include_benchmark": True,
                "hold": {"Speed": 400},
                "dropped": [settings(15, 80, 5, 200, "Sorbitan", "A")],
            },
            "benchmark": settings(20, 75, 5, 400, "Lecithin", "A"),
            "id_column": "Batch",
            "columns": [*SETTINGS, "Viscosity", "Stable", "Notes"],
            "runs": [
                _run("B1", settings(20, 75, 5, 200, "Lecithin", "A"), Viscosity=11, Stable="pass", Notes="first"),
                _run("B2", settings(20, 75, 5, 200, "Lecithin", "B"), Viscosity=13, Stable="fail"),
                _run("B3", settings(30, 60, 10, 400, "Sorbitan", "B"), Viscosity=31, Stable=1),
                _run("B4", settings(35, 55, 10, 800, "Lecithin", "A"), Viscosity=20)
                | {"status": "excluded", "reason": "wrong spindle"},
                _run("R2-01", planned | {"Oil": 25.5, "Water": 64.5}, Viscosity=18.5)
                | {
                    "round": 2,
                    "purpose": "Best expected",
                    "planned": planned,
                    "forecasts": {"Viscosity": {"mean": 21, "lower": 16, "upper": 27}, "Stable": {"mean": 0.8}},
                    "simulated": True,
                },
                _run("R2-02", settings(12.5, 80, 7.5, 800, "Lecithin", "A")) | {"round": 2},
            ],
            "rounds": [{"number": 2, "opened": "2026-03-02", "origin": "plan", "model": "forward"}],
            "retired_ids": ["R3-01"],
            "findings": [{"kind": "changed", "message": "Read 20,0 as 20.", "row": 2, "column": "Oil"}],
            "sample": "example",
        }
    )


def _run(run_id, values, **more):
    return {"id": run_id, "values": values | more}
