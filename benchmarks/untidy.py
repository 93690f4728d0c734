"""Regret in labs that are not tidy, on simulated truths: `python -m benchmarks.untidy`.

The campaigns are those of `closed_loop`, in the three families with one response, set up as a new study is. Each truth
is tried in each lab of `truths.LABS`. Seeds below 3000 were used in development.
"""

import argparse
import sys

import pandas as pd
from joblib import Parallel, delayed

from benchmarks.closed_loop import ROUNDS, first_round, with_results
from benchmarks.truths import LABS, Truth
from engine.runtime.threads import limit_threads
from engine.study import Selection

FAMILIES = ("quadratic", "peak", "ridge")
TARGETS = {"tidy": 0.07, "shifts": 0.10, "slips": 0.13, "decades": 0.10}


def campaign(family: str, seed: int, lab: str) -> dict[str, float]:
    """The regret, and whether the last advice names a shift or a slip."""
    limit_threads(1)
    truth = Truth(family, seed, lab)
    study = truth.study.changed(responses=[it.changed(transform="auto") for it in truth.study.responses])
    flow = first_round(truth, study.changed(search={"candidates": 4000}))
    for _ in range(ROUNDS):
        flow = flow.on(with_results(flow.study, truth, flow.planning.round().recipes))
    best, codes = flow.planning.best(), {it.code for it in flow.doubts.findings()}
    regret = truth.regret(best if len(best) else flow.picks.select(Selection(by="score", k=0)))
    return {"regret": regret, "shift named": "round_shift" in codes, "slip named": "suspect" in codes}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=3000)
    parser.add_argument("--seeds", type=int, default=16, help="campaigns in each family")
    parser.add_argument("--labs", nargs="+", choices=LABS, default=list(LABS))
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    cases = [(family, seed, lab) for lab in options.labs for seed in seeds for family in FAMILIES]
    rows = pd.DataFrame(Parallel(options.jobs)(delayed(campaign)(*case) for case in cases))
    labs, families = ([case[i] for case in cases] for i in (2, 0))
    by_lab = rows.groupby(labs, sort=False)
    table = by_lab.mean().assign(error=by_lab.regret.sem(), target=pd.Series(TARGETS))
    table = table.join(rows.regret.groupby([labs, families]).mean().unstack())
    print(f"{len(seeds) * len(FAMILIES)} campaigns in each lab\n{table.round(3).to_string()}")
    return int((table.regret > table.target).any())


if __name__ == "__main__":
    sys.exit(main())
