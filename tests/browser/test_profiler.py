"""The profiler's JavaScript gives the engine's numbers, keeps the limits, and answers to mouse, keys and touch."""

import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from engine.models.process import surfaces
from engine.report import profiler, words
from engine.report.profiler.data import Home, place, profile, space_data
from engine.space import Region
from engine.space.frames import frame_of
from engine.store.studies import Store
from engine.study import Study
from engine.workflow import Workflow
from tests.conftest import small
from tests.insight.studies import EVERY_LIMIT, awkward, number

SIMPLE = {"members": 12, "factorial_order": 2, "polynomial_order": 2, "partial_cubic": "none"}
START = {"Oil": 20, "P": 4, "Q": 6, "R": 0, "Water": 70, "Additive": "None", "Dose": 0, "Rate": 1, "Speed": 400}


@pytest.fixture(scope="module")
def page(browser):
    context = browser.browser.new_context(has_touch=True, offline=True, viewport={"width": 1300, "height": 900})
    yield context.new_page()
    context.close()


def call(page, module, code, *arguments):
    """`code` sees the module as `m`, and the arguments as `a`. They go as JSON, as they do in use."""
    program = f"async ([url, text]) => {{ const m = await import(url), a = JSON.parse(text); {code} }}"
    return page.evaluate(program, [profiler.address(module), json.dumps(arguments, allow_nan=False)])


@pytest.mark.parametrize(
    "model",
    [
        {"kind": "svem", "factorial_order": 2, "polynomial_order": 3, "partial_cubic": "two_way"},
        {"kind": "forward", "coding": "centered", "debias": True},
        {"kind": "cv"},
        {"kind": "gp"},
        {"kind": "consensus"},
    ],
    ids=lambda it: it["kind"],
)
def test_its_numbers_are_the_engines(page, model, monkeypatch):
    if model["kind"] == "gp":
        monkeypatch.setattr(surfaces, "MOST_SUMS", 10)  # as if it had hundreds of runs
    flow = Workflow(awkward().changed(model=SIMPLE | model))
    recipes = flow.runs.region.sample(40, 5)
    points, scored = flow.runs.region.points(recipes).tolist(), flow.scores.score(recipes)
    found = call(page, "forecast.js", "return a[1].map(m.forecaster(a[0]))", profile(flow), points)
    for i, (name, prediction) in enumerate(scored.predictions.items()):
        own = pd.DataFrame([it["responses"][i] for it in found])
        for ours, theirs in [("value", "pred"), ("low", "pi_lwr"), ("high", "pi_upr")]:
            assert own[ours].to_numpy() == pytest.approx(prediction.get(theirs, prediction["pred"]), rel=1e-7, abs=1e-9)
        assert own.chance.to_numpy() == pytest.approx(scored.p_pass[name], abs=1e-7)
    assert [it["chance"] for it in found] == pytest.approx(scored.overall["p_pass"], abs=1e-7)
    assert [it["score"] for it in found] == pytest.approx(scored.overall["score"], abs=1e-7)


def test_it_writes_numbers_as_the_engine_does(page):
    rng = np.random.default_rng(0)
    values = rng.normal(size=200) * 10.0 ** rng.integers(-8, 9, 200)
    pairs = np.column_stack([values, np.abs(values) * rng.choice([0, 0.003, 0.4, 7], 200)]).tolist()
    found = call(page, "plot.js", "return a.map((it) => m.digits(...it))", *pairs)
    assert list(map(float, found)) == [float(words.digits(*pair)) for pair in pairs]


TWO_TOTALS = {
    "factors": [*(number(name, 0, 1) for name in "ABC"), number("X", 1, 9, step=0.5), number("Y", 0, 20, step=0.25)],
    "mixtures": [{"components": list("ABC")}],
    "constraints": [{"ratio": ["Y", "X"], "min": 2, "max": 2}, {"terms": {"A": 10, "X": 1}, "max": 14}],
}


@pytest.mark.parametrize("limits", [EVERY_LIMIT, TWO_TOTALS])
def test_a_random_walk_never_leaves_the_region(page, limits):
    region = Region.of(Study.build(limits))
    code = """
        let point = a[1];
        return a[2].map(([u, v]) => {
          const j = Math.floor(u * point.length), stops = a[0].factors[j].stops;
          point = m.moved(a[0], point, j, [stops[Math.floor(v * stops.length)]], []).point ?? point;
          return point;
        });"""
    start, draws = region.points(region.sample(1, 0))[0].tolist(), np.random.default_rng(1).random((600, 2)).tolist()
    points = np.array(call(page, "moves.js", code, space_data(region), start, draws), dtype=float)
    assert region.contains(frame_of(region.factors, points)).all()
    reach = np.array([region.reach().get(it.name, (0, len(it.levels or ()) - 1)) for it in region.searched])
    assert (np.ptp(points, axis=0) > 0.8 * np.ptp(reach, axis=1)).all()


def test_mouse_keys_and_touch_move_it_within_the_limits(page):
    flow = Workflow(awkward())
    page.set_content(f"<style>{profiler.style()}</style>")
    here = place(flow.runs.region, START, Home(START, "the start"))
    call(page, "profiler.js", "new m.Profiler(document.body, ...a)", profile(flow), here)
    sliders = {name: page.get_by_role("slider", name=name, exact=True) for name in START}

    def at(*names):
        return [float(sliders[name].get_attribute("aria-valuenow")) for name in names]

    def grip(name):
        box = sliders[name].bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + 30

    x, y = grip("Oil")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 200, y, steps=4)
    assert at("Oil", "P", "Q", "Water") == [13, 4, 6.5, 76.5]  # 12.5 would need more than six parts of water
    expect(page.get_by_role("status").last).to_contain_text("the ratio Water:Oil is at most 6")
    page.mouse.move(x, y, steps=4)
    page.mouse.up()
    assert at("Oil", "P", "Q", "Water") == [20, 4, 6, 70]

    sliders["R"].press("ArrowRight")
    sliders["Dose"].press("End")
    assert at("R", "Dose") == [0, 0]
    sliders["Additive"].press("ArrowRight")
    assert at("Dose") == [1]
    sliders["Additive"].press("ArrowRight")
    assert at("Additive", "Dose") == [3, 0]  # past PEG, which is forbidden at this speed
    page.get_by_label("Lock Q").click()
    page.get_by_label("Set Oil").fill("30.2")
    page.keyboard.press("Enter")
    assert at("Oil", "Q") == [30, 6]
    expect(page.get_by_role("status").last).to_contain_text("Oil is 30, not “30.2”")
    assert sum(at("Oil", "P", "Q", "Water")) == 100

    touch, (x, y) = page.context.new_cdp_session(page), grip("Rate")
    for kind, shift in [("touchStart", 0), ("touchMove", -20), ("touchMove", -150)]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x + shift, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(sliders["Rate"]).to_have_attribute("aria-valuenow", "0.01")
    recipe = frame_of(flow.runs.region.factors, np.array([at(*START)]))
    shown = float(page.locator('output[aria-label="Size"]').get_attribute("data-value"))
    assert shown == pytest.approx(flow.scores.predict(recipe).means["Size"][0])


def test_in_the_app_it_jumps_and_adds_to_the_round(server, open_tab):
    study, store = small("lipid", model={"kind": "gp"}), Store(server.home)
    key, run = store.create(study, "Began").key, study.runs[0]
    tab = open_tab(f"{server.url}/explore?study={key}")
    slider = tab.page.get_by_role("slider", name="Ionizable lipid")
    with tab.rerun():
        tab.page.get_by_label("Lock PEG lipid").click()
    tab.choose("Jump to", f"Run {run.id}")
    expect(slider).to_have_attribute("aria-valuenow", words.setting(run.values["Ionizable lipid"]))
    slider.press("ArrowLeft")
    slider.press("ArrowLeft")
    tab.press("Add to the round")  # at once: the page has not heard of the move yet
    new = store.open(key).study.runs[-1].values
    assert (new["Ionizable lipid"], new["PEG lipid"]) == (run.values["Ionizable lipid"] - 2, run.values["PEG lipid"])
    assert round(sum(new[name] for name in study.mixtures[0].components), 9) == 100


def test_one_press_on_the_summary_plays_three_rounds(server, open_tab):
    store = Store(server.home)
    key = store.create(small("process", model={"kind": "gp"}), "Began").key
    tab = open_tab(f"{server.url}/summary?study={key}")
    tab.press("Play three simulated rounds")
    assert sorted({run.round for run in store.open(key).study.runs if run.simulated}) == [1, 2, 3, 4]
    assert [it for it in ("Simulated results", "since round 1", "Plan round 5") if it not in tab.text] == []
