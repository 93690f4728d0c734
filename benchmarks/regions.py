"""What 25,000 recipes cost in hard regions, against a lipid nanoparticle region: `python -m benchmarks.regions`.

Times are CPU time on one thread, the least of several repeats, and include building the region.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from engine.space import Region
from engine.study import Study

RECIPES = 25_000
REPEATS = 5
TARGET = 20  # times the cost of the lipid region


def lipid() -> Study:
    ranges = {"PEG": (0.01, 0.05), "Helper": (0.1, 0.6), "Ionizable": (0.1, 0.6), "Cholesterol": (0.1, 0.6)}
    factors = [
        *({"name": name, "kind": "continuous", "low": low, "high": high} for name, (low, high) in ranges.items()),
        {"name": "Lipid", "kind": "categorical", "levels": ["L1", "L2", "L3"]},
        {"name": "N:P", "kind": "discrete", "levels": [6, 8, 10, 12, 14]},
        {"name": "Flow", "kind": "discrete", "levels": [1, 1.5, 2, 2.5, 3]},
    ]
    return Study.build({"factors": factors, "mixtures": [{"components": list(ranges)}]})


def blend(count: int, total: float = 1, constraints: tuple[dict[str, Any], ...] = (), **limits: float) -> Study:
    names = [f"c{i + 1}" for i in range(count)]
    factors = [{"name": name, "kind": "continuous", "low": 0, "high": total, **limits} for name in names]
    mixture = {"components": names, "total": total}
    return Study.build({"factors": factors, "mixtures": [mixture], "constraints": constraints})


def ratio(low: float, high: float) -> tuple[dict[str, Any], ...]:
    return ({"ratio": ["c1", "c2"], "min": low, "max": high},)


def extras(count: int, most: int | None, *, filler: bool = True, cost: float | None = None) -> Study:
    """Optional ingredients, each with its own range and price, in a blend of 100."""
    names = [f"c{i + 1}" for i in range(count)]
    ranges = [(0.5 + 0.1 * i, 6 + i) if filler else (5 + i, 60 + 3 * i) for i in range(count)]
    factors = [
        {"name": name, "kind": "continuous", "low": low, "high": high, "step": 0.1, "optional": True}
        for name, (low, high) in zip(names, ranges, strict=True)
    ]
    base = {"Oil": (5, 30), "Water": (30, 90)} if filler else {}
    factors += [{"name": it, "kind": "continuous", "low": a, "high": b, "step": 0.1} for it, (a, b) in base.items()]
    rules: list[dict[str, Any]] = [{"at_most": most, "of": names}] if most else []
    rules += [{"terms": {name: 1 + i for i, name in enumerate(names)}, "max": cost}] if cost else []
    mixture = {"components": [*names, *base], "total": 100}
    return Study.build({"factors": factors, "mixtures": [mixture], "constraints": rules})


HARD = {
    "five parts, each at most 0.205": blend(5, high=0.205),
    "twenty components": blend(20),
    "eight components in whole percent": blend(8, total=100, step=1),
    "twelve optional, at most three, in a base": extras(12, 3),
    "twelve optional, at most three, no base": extras(12, 3, filler=False),
}
OTHERS = {
    "twelve parts between 0.01 and 0.1": blend(12, low=0.01, high=0.1),
    "six parts, a ratio between 1 and 3": blend(6, constraints=ratio(1, 3)),
    "six parts, a ratio between 1 and 1.0001": blend(6, constraints=ratio(1, 1.0001)),
    "twelve optional, at most three, a cost limit": extras(12, 3, cost=60),
    "twenty optional, any number of them": extras(20, None),
}


def pool_size(study: Study) -> int:
    return len(Region.of(study).sample(RECIPES, 1))


def seconds(work: Callable[[], int]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        if work() != RECIPES:
            raise SystemExit("A region gave too few recipes.")
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    with threadpool_limits(1):
        costs = {name: seconds(partial(pool_size, it)) for name, it in {"lipid": lipid(), **HARD, **OTHERS}.items()}
    print(f"{'Region':46}{'ms':>7}{'ratio':>7}  target")
    for name, cost in costs.items():
        print(f"{name:46}{1000 * cost:7.0f}{cost / costs['lipid']:7.1f}  {TARGET if name in HARD else ''}")
    return int(any(costs[name] > TARGET * costs["lipid"] for name in HARD))


if __name__ == "__main__":
    sys.exit(main())
