"""The stages of a round, re-scoring, and ten times the size: python -m benchmarks.speed

Wall time on all cores, once compiled, on the simulated lipid sample. Each size runs in a process of its own.
"""

import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from time import perf_counter
from typing import NamedTuple

from engine.report.summary import summary
from engine.stages.warmup import warm_up
from engine.study import Factor, Selection, Study
from engine.study.edits import update_response
from engine.study.rounds import open_round
from engine.workflow import Workflow
from sample_data import SAMPLES, simulate_lab


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = perf_counter()
    work(*arguments)
    return perf_counter() - start


def with_runs(study: Study, count: int) -> Study:
    empty = study.changed(runs=(), rounds=())
    recipes = Workflow(empty).runs.region.sample(count, 0).assign(Operator=["A", "B"] * (count // 2))
    return simulate_lab(open_round(empty, recipes, "design"))


def with_idle_factors(study: Study, count: int) -> Study:
    idle = [Factor(name=f"Idle {i + 1}", kind="continuous", low=1, high=2) for i in range(count)]
    return with_runs(study.changed(factors=[*study.factors, *idle]), len(study.runs))


SIZES: dict[str, Callable[[Study], Study]] = {
    "The sample": lambda study: study,
    "Ten times the runs": lambda study: with_runs(study, 240),
    "Ten times the columns": lambda study: with_idle_factors(study, 11),
    "Ten times the pool": lambda study: study.changed(search={"candidates": 250_000}),
}


def stages(study: Study) -> list[float]:
    flow = Workflow(study)
    work = [
        flow.fits.models,
        flow.signal.tests,
        flow.scores.pool,
        flow.picks.candidates,
        flow.planning.round,
        lambda: summary(flow),
    ]
    return [seconds(stage) for stage in work]


class Measured(NamedTuple):
    shape: str
    seconds: list[float]
    peak: float  # MB


def measure(size: str, repeats: int) -> Measured:
    warm_up()
    study = SIZES[size](SAMPLES["lipid"].study())
    times = [*map(median, zip(*(stages(study) for _ in range(repeats)), strict=True))]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Measured(f"{len(study.runs)} × {Workflow(study).runs.columns:,}", times, peak)


def measured_apart(size: str, repeats: int) -> Measured:
    """Not in a spawned process, which would start with this one's peak."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as fresh:
        return fresh.submit(measure, size, repeats).result()


def edits() -> None:
    study = SAMPLES["lipid"].study().changed(test=None)
    flow = Workflow(study)
    flow.fits.models()

    def ranked(study: Study) -> None:
        scored = flow.on(study).scores.pool()
        scored.order(scored.overall["score"], 5)

    afresh = median(seconds(ranked, study.changed(search={"candidates": 25_000 + i})) for i in range(9))
    print(f"\nScoring 25,000 recipes afresh: {1000 * afresh:.0f} ms")
    for what, field in [("weight", lambda i: {"weight": i + 2}), ("spec limit", lambda i: {"spec": {"upper": 80 + i}})]:
        edited = [update_response(study, "Diameter", **field(i)) for i in range(9)]
        again = median(seconds(ranked, it) for it in edited)
        print(f"After editing a {what}: {1000 * again:.1f} ms, {again / afresh:.3f} of that")
    print(f"Five medoids of all 25,000: {seconds(lambda: flow.picks.select(Selection(top_fraction=1))):.2f} s")


def main() -> None:
    print("| Size | Runs × columns | Fit | Test | Score | Medoids | Plan | Summary | Peak MB |\n" + "|---" * 9 + "|")
    for size in SIZES:
        shape, times, peak = measured_apart(size, 5 if size == "The sample" else 1)
        print(f"| {size} | {shape} | {' | '.join(f'{time:.2f}' for time in times)} | {peak:.0f} |", flush=True)
    warm_up()
    edits()


if __name__ == "__main__":
    main()
