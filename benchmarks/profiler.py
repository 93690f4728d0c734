"""Frames a second while a factor's line is dragged in the app: `python -m benchmarks.profiler`.

The pointer moves to a new value on every frame. A frame counts only if the curves were redrawn in it. The browser has
no graphics card here. Its main thread's CPU time is given too, because that is little disturbed by other work.
"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from engine.space import Region
from engine.store.studies import Store
from engine.study import Run, Study
from harness.browser import Server, Tab, launch
from sample_data import SAMPLES, simulate_lab

LEAST_RATE, FRAMES = 30, 240
DRAG = """async ([handle, frames]) => {
  const plots = handle.parentElement, { left, width } = plots.getBoundingClientRect();
  let drawn = 0;
  const curves = [...document.querySelectorAll('.profiler path.curve')];
  const look = () => curves.map((it) => it.getAttribute('d')).join();
  const start = performance.now();
  for (let i = 0, before = look(); i < frames; i++) {
    const clientX = left + width * (0.25 + 0.5 * Math.abs(i % 20 - 10) / 10);
    plots.dispatchEvent(new PointerEvent('pointermove', { pointerId: 1, clientX, pointerType: 'mouse' }));
    await new Promise(requestAnimationFrame);
    drawn += before !== (before = look());
  }
  return 1000 * drawn / (performance.now() - start);
}"""


def with_runs(study: Study, count: int) -> Study:
    rows = Region.of(study).sample(count, 0).to_dict("records")
    return simulate_lab(study.changed(runs=[Run(id=f"R{i}", values=row) for i, row in enumerate(rows)]))


def cases() -> dict[str, Study]:
    lipid, cream = SAMPLES["lipid"].study(), SAMPLES["cream"].study()
    return {
        "Lipid sample, consensus": lipid,
        "Lipid sample, SVEM alone": lipid.changed(model=lipid.model.changed(kind="svem")),
        "Cream sample, with pass/fail": cream,
        "Lipid, 240 runs, consensus": with_runs(lipid, 240),
    }


def measure(tab: Tab) -> tuple[float, float, int]:
    """Frames a second, milliseconds of the main thread's CPU a frame, and runs of the page during the drag."""
    tools, handle = tab.page.context.new_cdp_session(tab.page), tab.page.get_by_role("slider").first
    tools.send("Performance.enable")

    def seconds() -> float:
        return next(it["value"] for it in tools.send("Performance.getMetrics")["metrics"] if it["name"] == "ThreadTime")

    handle.hover()
    tab.page.mouse.down()
    asked, start = tab.asked, seconds()
    rate = tab.page.evaluate(DRAG, [handle.element_handle(), FRAMES])
    return rate, 1000 * (seconds() - start) / FRAMES, tab.asked - asked


def main() -> int:
    found = []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        home, browser = Path(folder) / "home", launch(playwright, viewport={"width": 1440, "height": 900})
        with Server(home) as server:
            for name, study in cases().items():
                tab = Tab(browser, f"{server.url}/explore?study={Store(home).create(study, name).key}")
                rate, cost, trips = measure(tab)
                print(
                    f"{name:32}{rate:5.0f} frames a second{cost:6.1f} ms of CPU a frame{trips:3} round trips",
                    flush=True,
                )
                found.append(rate >= LEAST_RATE and not trips)
                tab.close()
    return int(not all(found))


if __name__ == "__main__":
    sys.exit(main())
