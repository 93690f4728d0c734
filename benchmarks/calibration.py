"""Do forecasts come true at the recipes that the planner picks? `python -m benchmarks.calibration`

The campaigns are those of `closed_loop`, on simulated truths with specs. At the planned recipes of the first and the
third round, the stated chance, prediction and interval are held against many simulated batches. With
`--tight` the truths have three results with tight specs and no goals, and the first round has 20 runs.
"""

import argparse
import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.closed_loop import FIRST_RUNS, ROUNDS, first_round, with_results
from benchmarks.truths import FAMILIES, TIGHT, Truth
from engine.runtime.seeds import stream
from engine.runtime.threads import limit_threads
from engine.workflow import Workflow

BATCHES = 400
BINS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)
MOST_GAP, MOST_OPTIMISM, COVERAGE = 0.05, 0.6, (0.92, 0.98)


def judged(flow: Workflow, truth: Truth, recipes: pd.DataFrame) -> pd.DataFrame:
    """A row for each recipe. Optimism is the mean over the measured responses that are to be high."""
    scored, responses = flow.planning.score(recipes), flow.study.responses
    batches = truth.values(pd.concat([recipes] * BATCHES), stream(truth.seed, "batches", len(flow.study.runs)))
    batches = {name: values.reshape(BATCHES, -1) for name, values in batches.items()}
    passed = np.all([it.spec.holds(batches[it.name]) for it in responses if it.spec], axis=0)
    held = [
        (batches[name] >= it["pi_lwr"]) & (batches[name] <= it["pi_upr"])
        for name, it in scored.predictions.items()
        if "pi_lwr" in it
    ]
    high = [it for it in responses if it.goal in ("max", "none") and not it.binomial]
    predicted, true = (
        np.mean([truth.in_noise_sds(it, values[it.name]) for it in high], axis=0)
        for values in (scored.means, truth.values(recipes))
    )
    figures = {"stated": scored.overall["p_pass"], "true": passed.mean(axis=0), "held": np.mean(held, axis=(0, 1))}
    return pd.DataFrame(figures | {"optimism": predicted - true})


def campaign(family: str, seed: int, kind: str) -> pd.DataFrame:
    limit_threads(1)
    truth, tables = Truth(family, seed), []
    study, runs = (truth.with_tight_specs, 20) if family == TIGHT else (truth.with_specs, FIRST_RUNS)
    flow = first_round(truth, study.changed(model={"kind": kind}, search={"candidates": 4000}), runs)
    for number in range(1, ROUNDS + 1):
        recipes = flow.planning.round().recipes
        tables.append(judged(flow, truth, recipes).assign(family=family, seed=seed, round=number))
        flow = flow.on(with_results(flow.study, truth, recipes))
    return pd.concat([tables[0], tables[-1]])


def binned(rows: pd.DataFrame) -> pd.DataFrame:
    bins = rows.groupby(pd.cut(rows.stated, BINS, include_lowest=True), observed=True)
    return bins.agg(recipes=("stated", "size"), stated=("stated", "mean"), true=("true", "mean"))


def figures(rows: pd.DataFrame) -> pd.Series:
    """Rounds that found no signal state no chance, and count for the intervals alone."""
    advised = rows.dropna()
    bins = binned(advised)
    gap = np.average((bins.stated - bins.true).abs(), weights=bins.recipes)
    found = {"gap": gap, "optimism": advised.optimism.mean(), "held": rows.held.mean()}
    return pd.Series(found | {"no signal": 1 - len(advised) / len(rows)})


def report(rows: pd.DataFrame) -> bool:
    """Prints the figures, and returns whether every target is met."""
    by_round = rows.groupby("round").apply(figures)
    print(f"Targets: a gap of {MOST_GAP}, optimism of {MOST_OPTIMISM} noise SDs, intervals that hold {COVERAGE}")
    for table in (by_round, rows.groupby("family").apply(figures), figures(rows), binned(rows.dropna())):
        print(f"\n{table.round(3).to_string()}")
    met = (by_round.gap <= MOST_GAP) & (by_round.optimism < MOST_OPTIMISM) & by_round.held.between(*COVERAGE)
    return bool(met.all())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=3000, help="those below 3000 were used in development")
    parser.add_argument("--seeds", type=int, default=16, help="campaigns in each family")
    parser.add_argument("--tight", action="store_true")
    parser.add_argument("--kind", default="consensus")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    families = [TIGHT] if options.tight else list(FAMILIES)
    cases = [(family, options.first_seed + number) for number in range(options.seeds) for family in families]
    tables = Parallel(options.jobs)(delayed(campaign)(*case, options.kind) for case in cases)
    return int(not report(pd.concat(tables, ignore_index=True)))


if __name__ == "__main__":
    sys.exit(main())
