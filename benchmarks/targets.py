"""Each speed target, as a ratio measured in one run: python -m benchmarks.targets [--before DIR] [--only NAME ...]

DIR is a checkout of release dd868be, for the rows that are measured against it. Rows in wall time need a quiet machine.
Needs Chromium and the `benchmark` extra.
"""

import argparse
import json
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks import peers, speed
from benchmarks.checkouts import HERE, python, svemlab
from benchmarks.load import busy_seconds, one_round, ready_server, wait_until_idle
from engine.stages.warmup import warm_up
from engine.study import Study
from engine.workflow import Workflow
from harness.browser import Tab, launch
from sample_data import SAMPLES

Row = tuple[str, str, float, float]  # the work, what was measured, the figure, and the most that it may be
LIPID = HERE / "sample_data" / "lipid"
READING = 3.0  # seconds spent on each page
REPEATS = 3
SAMPLE = "Lipid nanoparticles"
PAGES = ["Data", "Factors", "Fit", "Signal", "Explore", "Goals", "Candidates", "Rounds"]
TIME_FITS = "from benchmarks.peers import *; print(min(our_seconds(three_fits) for _ in range(3)))"
wall = partial(peers.seconds, clock=time.perf_counter)


def ratio(work: str, ours: float, other: float, most: float) -> Row:
    return work, f"{ours:.3g} s over {other:.3g} s", ours / other, most


def growth(_: Path | None) -> Iterator[Row]:
    warm_up()
    small = SAMPLES["lipid"].study()
    large = peers.seconds(Workflow(speed.with_runs(small, 240)).signal.tests)
    usual = median(peers.seconds(Workflow(small).signal.tests) for _ in range(3))
    yield ratio("Whole-model tests at 240 runs, over 24 (CPU)", large, usual, 12)


def beside_svemnet(before: Path | None) -> Iterator[Row]:
    ours, theirs = peers.our_seconds(peers.three_tests), peers.svemnet_tests(members=3)
    yield (
        "Three tests, over 1/35,000 of svemnet's (CPU)",
        f"{theirs / ours:,.0f} times as fast",
        35_000 * ours / theirs,
        1,
    )
    if before:
        yield ratio(
            "Three fits, over dd868be's (CPU)", *(float(python(it, "-c", TIME_FITS)) for it in (HERE, before)), 1
        )


def commands(_: Path | None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as out:
        study = json.loads(svemlab(HERE, "sample", "lipid"))
        files = {"consensus": Path(out, "consensus.json"), "svem": Path(out, "svem.json")}
        for kind, path in files.items():
            path.write_text(json.dumps(study | {"model": study["model"] | {"kind": kind}}))
        calls = [
            partial(python, HERE, "-c", "import pandas"),
            partial(svemlab, HERE, "read", LIPID.with_suffix(".csv")),
            *(partial(svemlab, HERE, "run", path, "--out", out) for path in files.values()),
        ]
        rounds = [[wall(call) for call in calls] for _ in range(4)][1:]
    pandas, read, run, run_svem = map(median, zip(*rounds, strict=True))
    yield ratio("`svemlab run` on the lipid sample, over `import pandas`", run, pandas, 6)
    yield ratio("The same with SVEM alone", run_svem, pandas, 6)
    yield ratio("`svemlab read`, over `import pandas`", read, pandas, 1.7)


def pages(_: Path | None) -> Iterator[Row]:
    """From the click until the page has been still for 0.2 s, in a new browser on a new server."""
    rounds = [_tour() | _arrivals() for _ in range(REPEATS)]
    seconds = {work: median(it[work] for it in rounds) for work in rounds[0]}
    start = seconds.pop("Start")
    for work, took in seconds.items():
        yield ratio(f"{work}, over Start", took, start, 2)


@contextmanager
def _new_tab(*, prepared: bool, saved: Study | None = None) -> Iterator[Tab]:
    with ready_server(prepared=prepared, saved=saved) as (server, _process), sync_playwright() as playwright:
        yield Tab(launch(playwright), server.url)


def _after_reading(tab: Tab, action: Callable[[Any], None], subject: object) -> float:
    tab.page.wait_for_timeout(1000 * READING)
    return wall(partial(action, subject))


def _tour() -> dict[str, float]:
    with _new_tab(prepared=False) as tab:
        seconds = {"Opening a study with nothing worked out": _after_reading(tab, tab.press, SAMPLE)}
        seconds |= {f"First visit to {it}": _after_reading(tab, tab.go, it) for it in PAGES}
        starts = []
        for _ in range(3):
            starts.append(wall(partial(tab.go, "Start")))
            tab.go("Data")
    return seconds | {"Start": median(starts)}


def _arrivals() -> dict[str, float]:
    with _new_tab(prepared=True) as tab:
        seconds = {"Loading a sample": _after_reading(tab, tab.press, SAMPLE)}
    with _new_tab(prepared=True, saved=SAMPLES["lipid"].study().changed(seed=99)) as tab:
        seconds["Opening the study saved last, after a restart"] = _after_reading(tab, tab.press, "Open")
    with _new_tab(prepared=False) as tab:
        tab.upload(LIPID.with_suffix(".csv"))
        return seconds | {"First visit to Summary, after an upload": _after_reading(tab, tab.go, "Summary")}


def server_time(before: Path | None) -> Iterator[Row]:
    def round_seconds(checkout: Path, *, prepared: bool) -> float:
        with ready_server(checkout, prepared=prepared) as (server, process):
            start = busy_seconds(process)
            one_round(server)
            wait_until_idle(process)
            return busy_seconds(process) - start

    for prepared, work in [(True, "one user's round of the sample"), (False, "the same with nothing worked out")]:
        if before:
            seconds = _in_turns(partial(round_seconds, prepared=prepared), before)
            yield ratio(f"Server CPU for {work}, over dd868be's", *seconds, 0.5)


def _in_turns(measure: Callable[[Path], float], before: Path) -> tuple[float, float]:
    """The medians for this checkout and the other. The machine's speed drifts, so they alternate."""
    ours, theirs = zip(*((measure(HERE), measure(before)) for _ in range(REPEATS)), strict=True)
    return median(ours), median(theirs)


def first_prediction(before: Path | None) -> Iterator[Row]:
    """Each release predicts its own lipid sample."""

    def cold(checkout: Path) -> float:
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder, "study.json")
            study.write_text(svemlab(checkout, "sample", "lipid"), "utf-8")
            at = LIPID.with_suffix(".csv")
            return wall(partial(svemlab, checkout, "predict", study, "--at", at, NUMBA_CACHE_DIR=folder))

    if before:
        yield ratio("First prediction with nothing compiled, over dd868be's", *_in_turns(cold, before), 0.5)


def memory(_: Path | None) -> Iterator[Row]:
    for size in speed.SIZES:
        peak = speed.measured_apart(size, repeats=1).peak
        yield f"Peak MB: {size.lower()}", "", peak, 500 if size == "The sample" else 1000


PARTS = {it.__name__: it for it in [growth, beside_svemnet, commands, pages, server_time, first_prediction, memory]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--before", type=lambda it: Path(it).resolve(), metavar="DIR")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    print("| Work | Measured | Figure | Target | Met |\n" + "|---" * 5 + "|")
    for name in options.only:
        for work, measured, figure, most in PARTS[name](options.before):
            print(f"| {work} | {measured} | {figure:.3g} | {most} | {'yes' if figure <= most else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
