"""How often an upload gets every role right, on simulated tables whose names mean nothing.

    python -m benchmarks.guessing [--tables N] [--show KIND]

Only the values can tell here. "Asked" counts the wrong guesses that came with a question to the user.
"""

import argparse
from collections.abc import Callable
from itertools import combinations, product

import numpy as np
import pandas as pd

from engine.intake.roles import guess_study
from engine.study import Study
from engine.tables import read_table

Rng = np.random.Generator
Columns = list[np.ndarray]


def in_units(rng: Rng, coded: np.ndarray) -> Columns:
    scales = [(50, 10), (7, 1), (1.5, 0.5), (200, 100), (30, 15), (0.3, 0.1), (1000, 250), (12, 4)]
    chosen = rng.permutation(len(scales))
    return [(scales[at][0] + scales[at][1] * column).round(2) for at, column in zip(chosen, coded.T, strict=False)]


def factorial(rng: Rng) -> Columns:
    count = rng.integers(3, 5)
    return in_units(rng, np.array([*product([-1, 1], repeat=count), *[[0] * count] * rng.choice([0, 3])]))


def fraction(rng: Rng) -> Columns:
    base = np.array([*product([-1, 1], repeat=3), *[[0] * 3] * rng.choice([0, 3])])
    return in_units(rng, np.column_stack([base, base[:, 0] * base[:, 1], base[:, 0] * base[:, 2]]))


def composite(rng: Rng) -> Columns:
    count = rng.integers(2, 5)
    axial = rng.choice([1, 2 ** (count / 4)]) * np.vstack([np.eye(count), -np.eye(count)])
    return in_units(
        rng, np.vstack([list(product([-1, 1], repeat=count)), axial, np.zeros((rng.integers(1, 6), count))])
    )


def box_behnken(rng: Rng) -> Columns:
    count = rng.integers(3, 5)
    unit = np.eye(count)
    edges = [a * unit[i] + b * unit[j] for i, j in combinations(range(count), 2) for a, b in product([-1, 1], repeat=2)]
    return in_units(rng, np.vstack([edges, np.zeros((3, count))]))


def orthogonal_array(rng: Rng) -> Columns:
    a, b = np.array(list(product(range(3), repeat=2))).T
    return in_units(rng, np.column_stack([a, b, (a + b) % 3, (a + 2 * b) % 3])[:, : rng.integers(3, 5)] - 1)


def runs_lost(rng: Rng) -> Columns:
    columns = rng.choice([composite, box_behnken])(rng)
    kept = rng.permutation(len(columns[0]))[2:]
    return [column[kept] for column in columns]


def picked_levels(rng: Rng) -> Columns:
    return in_units(rng, rng.choice([-1, 0, 1], (rng.integers(14, 30), rng.integers(2, 6))))


def hypercube(rng: Rng) -> Columns:
    runs = rng.integers(16, 31)
    spots = [(rng.permutation(runs) + rng.random(runs)) / runs for _ in range(rng.integers(2, 6))]
    return in_units(rng, 2 * np.column_stack(spots) - 1)


def scattered(rng: Rng) -> Columns:
    return in_units(rng, rng.uniform(-1, 1, (rng.integers(16, 41), rng.integers(2, 6))))


def mixture(rng: Rng) -> Columns:
    runs = rng.integers(14, 30)
    parts = (100 * rng.dirichlet(np.full(rng.integers(3, 6), 3), runs)).round(1)
    return [*parts.T, *in_units(rng, rng.choice([-1, 1], (runs, rng.integers(0, 3))))]


def with_category(rng: Rng) -> Columns:
    rows = np.array(list(product(range(rng.integers(3, 6)), [-1, 0, 1], [-1, 1])))
    return [np.array(["Ka", "Lo", "Mu", "Ne", "Pi"])[rows[:, 0]], *in_units(rng, rows[:, 1:])]


def dose_series(rng: Rng) -> Columns:
    return [rng.permutation(12) + 1 if rng.random() < 0.5 else np.arange(1, 13)]


DESIGNS: list[Callable[[Rng], Columns]] = [
    factorial, fraction, composite, box_behnken, orthogonal_array, runs_lost, picked_levels, hypercube, scattered,
    mixture, with_category, dose_series,
]  # fmt: skip


def measured(rng: Rng, settings: Columns) -> np.ndarray:
    numbers = [it if it.dtype.kind != "U" else np.unique(it, return_inverse=True)[1] for it in settings]
    scaled = np.column_stack([(it - it.mean()) / it.std() for it in numbers])
    truth = scaled @ rng.normal(size=len(settings)) + 0.5 * rng.normal() * scaled[:, 0] * scaled[:, -1]
    values = truth / truth.std() + rng.normal(0, rng.choice([0.1, 0.3, 0.5]), len(truth))
    centre, spread, digits = [(70, 8, 1), (180, 30, 0), (0.25, 0.05, 3), (5, 1, 2), (2400, 300, 0)][rng.integers(5)]
    return (centre + spread * values).round(digits)


def worked_out(rng: Rng, settings: Columns) -> Columns:
    numbers = [it for it in settings if it.dtype.kind != "U" and it.min() > 0 and len(set(it)) > 2]
    if len(numbers) < 2 or len(numbers[0]) < 12 or rng.random() < 0.6:
        return []
    a, b = numbers[:2]
    return [[a * b, a / b, a**2, 2.5 * a + 10, 1000 * a / (a + b)][rng.integers(5)].round(4)]


def table(rng: Rng, design: Callable[[Rng], Columns]) -> tuple[pd.DataFrame, set[str], set[str]]:
    settings = design(rng)
    runs = len(settings[0])
    counters = [np.arange(1, runs + 1), rng.permutation(runs) + 1][: rng.integers(1 if design is dose_series else 3)]
    results = [measured(rng, settings) for _ in range(rng.integers(1, 4))]
    groups = [counters, settings, worked_out(rng, settings), results]
    names = [[f"Q{''.join(rng.choice(list('bcfjkqvw'), 6))}" for _ in group] for group in groups]
    frame = pd.DataFrame({name: it for pair in zip(names, groups, strict=True) for name, it in zip(*pair, strict=True)})
    return frame, set(names[1]), set(names[3])


def roles(study: Study) -> tuple[set[str], set[str]]:
    return {it.name for it in study.factors if not it.block}, {it.name for it in study.responses}


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--tables", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--show", help="print the tables of this kind that went wrong")
    options = parser.parse_args()
    print("| Design | Right | Wrong, and asked | Wrong, not asked | Right, yet asked |\n|---|---|---|---|---|")
    for at, design in enumerate(DESIGNS):
        counts = np.zeros((2, 2), dtype=int)
        for number in range(options.tables if options.show in (None, design.__name__) else 0):
            frame, *right = table(np.random.default_rng([options.seed, at, number]), design)
            study = guess_study(read_table(frame.to_csv(index=False), "table"), "Simulated")
            wrong = list(roles(study)) != right
            counts[int(wrong), int(any(it.kind == "guessed" for it in study.findings))] += 1
            if wrong and options.show:
                print(frame.head(5), *right, *roles(study), *(it.located("") for it in study.findings), sep="\n")
        print(f"| {design.__name__} | {counts[0].sum()} | {counts[1, 1]} | {counts[1, 0]} | {counts[0, 1]} |")


if __name__ == "__main__":
    main()
