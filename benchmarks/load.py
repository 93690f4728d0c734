"""Ten browser sessions run the sample round together, on loopback: python -m benchmarks.load

Each gives its study its own name and number of runs, and must get exactly those back. The browsers share the
server's cores, so the latencies are upper bounds.
"""

import argparse
import json
import os
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from engine.stages.warmup import warm_up
from harness.browser import PATIENCE, Server, Tab, launch

STARTING = threading.Lock()  # ten browsers that start at once time out on a small machine


def session(url: str, number: int, folder: Path, together: threading.Barrier) -> dict[str, float]:
    name, runs, latencies = f"Study of user {number}", 7 + number, {}  # never the default, which would be no edit
    with sync_playwright() as playwright:
        with STARTING:
            tab = Tab(launch(playwright), url)
        tab.page.set_default_timeout(PATIENCE)
        together.wait(PATIENCE / 1000)

        def timed(step: str, action: Callable[..., object], *arguments: str) -> None:
            start = time.perf_counter()
            action(*arguments)
            latencies[step] = time.perf_counter() - start

        timed("Load the sample", tab.press, "Lipid nanoparticles")
        tab.tick("Name the study")
        tab.type("Study name", name)
        for page in ("Fit", "Signal", "Goals"):
            timed(page, tab.go, page)
        timed("Edit a weight", tab.type, "Weight", str(number + 1))
        timed("Candidates", tab.go, "Candidates")
        timed("Plan again", tab.type, "I can make this many runs", str(runs))
        timed("Accept", tab.press, "Accept as round 2")
        timed("Simulate the lab", tab.press, "Simulate the lab")
        study = json.loads(tab.download("Study file", folder).read_bytes())
    found = (study["name"], len(study["runs"]), study["responses"][0]["weight"], tab.outside)
    assert found == (name, 24 + runs, number + 1, []), found
    return latencies


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=10)
    count = parser.parse_args().sessions
    warm_up()
    with tempfile.TemporaryDirectory() as name, Server(Path(name) / "studies", "--team") as server:
        os.nice(19)  # the browsers, started from here on, give way to the server
        process, together, memory = psutil.Process(server.process.pid), threading.Barrier(count), []
        with ThreadPoolExecutor(count) as users:
            sessions = [users.submit(session, server.url, i, Path(name), together) for i in range(count)]
            while not all(it.done() for it in sessions):
                memory.append(process.memory_info().rss)
                time.sleep(0.1)
        results, busy = [it.result() for it in sessions], sum(process.cpu_times()[:2])
        time.sleep(5)
        after, log = process.memory_info().rss, server.log.read_text()
    assert "Traceback" not in log, log
    print("| Step | Median s | Slowest s |\n|---|---|---|")
    for step in results[0]:
        times = [result[step] for result in results]
        print(f"| {step} | {np.median(times):.1f} | {max(times):.1f} |")
    print(f"\n{count} sessions, no error, no mixing. The server used {busy:.0f} CPU seconds.")
    print(f"Its memory: {max(memory) / 1e6:.0f} MB at the peak, {after / 1e6:.0f} MB after the users left.")


if __name__ == "__main__":
    main()
