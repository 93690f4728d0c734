"""The window and the profiler as they are drawn, in the app and in its report."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from engine.space import Region
from engine.study import Study
from tests.insight.studies import BUDGETS, number, tablet, with_runs

PARTS = {"Resin": (10, 60), "Solvent": (10, 60), "Pigment": (10, 60), "Hardener": (0, 20)}
RESULTS = ["Oberflächenglanzmesswert", "Pendeldämpfungshärtemesswert", "Trockenschichtdickenmesswert"]
# For each column: where its window starts and ends, and where its last label ends, as shares of its plots' width
DRAWN = """() => [...document.querySelectorAll('.profiler .column')].flatMap((column) => {
  const plot = column.querySelector('[preserveAspectRatio]').getBoundingClientRect();
  const strip = column.querySelector('i.window').getBoundingClientRect();
  const label = column.querySelector('.ends span:last-child').getBoundingClientRect();
  return [strip.left + 3, strip.right - 3, label.right].map((x) => (x - plot.left) / plot.width);
})"""
CLIPPED = "() => [...document.querySelectorAll('.sheet')].filter((it) => it.scrollWidth > it.clientWidth).length"


OUTLINE = """() => document.querySelector('.js-plotly-plot')._fullData
  .filter((it) => it.name === 'Operating window').flatMap((it) => Array.from(it.x, (x, at) => x + it.y[at]))"""


def coating():
    """Every result follows the hardener."""
    factors = [number(name, *ends, step=0.5) for name, ends in PARTS.items()]
    factors += [number("Force", 5, 25, step=1), number("Time", 6, 15, step=1), number("Hz", 13560000, 13560100, step=1)]
    fields = {
        "factors": factors,
        "mixtures": [{"components": list(PARTS), "total": 100}],
        "constraints": [{"terms": {"Force": 1, "Time": 1}, "max": 32}, {"terms": {"Force": 1, "Time": 2}, "max": 38}],
        "responses": [{"name": it, "spec": {"lower": 5, "upper": 11}} for it in RESULTS],
        "plan": {"runs": 2},
    }
    study, rng = Study.build(fields | BUDGETS), np.random.default_rng(0)
    runs = Region.of(study).sample(24, 0)
    return with_runs(study, runs.assign(**{it: runs.Hardener + rng.normal(0, 0.2, 24) for it in RESULTS}))


def enter(tab, name, text):
    tab.field(f"Set {name}").fill(text)
    tab.page.keyboard.press("Enter")


def test_a_filler_makes_up_the_total_and_a_click_takes_what_was_typed(open_study):
    tab, saved = open_study(tablet(), "explore")
    assert tab.field("Set Force").bounding_box()["y"] < 500
    names = [it.get_attribute("aria-label") for it in tab.page.get_by_role("slider").all()]
    assert names == ["Polymer", "Second polymer", "Binder", "Force", "Frequency"]
    for name, text in [("Polymer", "20"), ("Binder", "8"), ("Second polymer", "15")]:
        enter(tab, name, text)
    expect(tab.page.locator(".profiler .others")).to_have_text("Lactose makes up the total: 37 %. Fixed: Drug 20 %.")
    enter(tab, "Polymer", "33")
    expect(tab.page.locator(".profiler .status")).to_have_text("Polymer is 27, not “33”: Lactose is at least 30.")
    tab.key_in({"Set Force": 7})
    tab.press("Add to the round")
    assert [saved().runs[-1].values[it] for it in ("Polymer", "Force")] == [27, 7]


def test_the_window_can_be_made_and_the_report_draws_what_the_app_does(open_study, browser, tmp_path):
    tab, _ = open_study(coating(), "explore")
    page, status = tab.page, tab.page.locator(".profiler .status")
    for name, text in [("Force", "5"), ("Time", "6")]:  # a map has an outline only where these are in the window
        enter(tab, name, text)
    tab.settle()
    pigment, hardener = (float(tab.field(f"Set {it}").input_value()) for it in ("Pigment", "Hardener"))
    tab.press("Contour map", "tab")
    outline = (100 - np.array(page.evaluate(OUTLINE))) * hardener / (pigment + hardener)  # the two give way together
    assert 4.5 < outline.min() < outline.max() < 11.5

    tab.press("Operating window", "tab")
    before = tab.download("Window", tmp_path).read_bytes()
    page.get_by_text("70%").filter(visible=True).first.click()
    at_once = tab.download("Window", tmp_path).read_bytes()
    tab.settle()
    sentence, path = page.locator("p.conclusion").inner_text(), tab.download("Window", tmp_path)
    assert before != at_once == path.read_bytes()
    window = pd.read_csv(path, encoding="utf-8-sig", index_col=0).loc[list(PARTS)]
    needed = {it: (100 - window.high.drop(it).sum(), 100 - window.low.drop(it).sum()) for it in PARTS}
    assert any(PARTS[it][0] - 1e-6 <= low and high <= PARTS[it][1] + 1e-6 for it, (low, high) in needed.items()), needed

    tab.press("Profiler", "tab")
    in_the_app = page.evaluate(DRAWN)
    assert min(in_the_app[2::3]) > 0.95
    for name, text in [("Force", "5"), ("Time", "12"), ("Hz", "13560063"), ("Force", "25")]:
        enter(tab, name, text)
    assert tab.field("Set Hz").input_value() == "13560063"
    assert status.inner_text() == "Force is 14, not “25”: Force + 2 × Time is at most 38."
    enter(tab, "Force", "2")
    assert status.inner_text() == "Force is 5, not “2”: it can only be from 5 to 25."
    tab.settle()

    tab.go("Summary")
    if "Prepare the report" in tab.text:  # so that this test also runs on version 1.1, which has these faults
        tab.press("Prepare the report")
    report = browser.new_page()
    report.goto(tab.download("Report", tmp_path).as_uri())
    report.locator(".profiler .column").first.wait_for()
    assert sentence in report.inner_text("body")
    assert report.evaluate(DRAWN) == pytest.approx(in_the_app, abs=0.02)
    assert report.evaluate(CLIPPED) == 0
    assert "two_way" not in report.inner_text("body")
    report.close()
