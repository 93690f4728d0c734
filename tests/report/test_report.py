"""Words, figures and the report."""

import json
import re
from html import unescape

import numpy as np
import plotly.graph_objects as go
import pytest

from engine.models.signal import Signal
from engine.report import maps, overviews, sketches, words
from engine.report.document import report_html
from engine.report.summary import summary
from engine.stages.doubts import SVEM_ALONE
from engine.study import dump_study
from engine.study.columns import rename
from engine.study.rounds import open_round
from engine.workflow import Workflow
from sample_data import simulate_lab
from svemlab.cli import main
from tests.conftest import QUICK_TEST, small
from tests.stages.simulated import square

THREE = ("Ionizable lipid", "Phospholipid", "Sterol")


@pytest.fixture(scope="module")
def flow():
    return Workflow(small("lipid"))


@pytest.fixture(scope="module")
def recipe(flow):
    return flow.sampled.recipes().to_dict("records")[0]


@pytest.mark.parametrize(
    ("value", "against", "text"),
    [
        (88.234, None, "88.2"),
        (0.0012345, None, "0.00123"),
        (123456.7, None, "123457"),
        (1.2345e-9, None, "1.23e-09"),
        (1000.2345, 0.3, "1000.23"),
        (88.234, 20, "88"),
        (-0.0001, 5, "0.0"),
        (0, None, "0"),
    ],
)
def test_digits(value, against, text):
    assert words.digits(value, against) == text


def test_a_contour_map_is_blank_where_nothing_can_be_made(flow, recipe):
    surface = go.Figure(maps.contour_map(flow, recipe, "Ionizable lipid", "Sterol", "score").to_dict()).data[0]
    rest = 100 - np.add.outer(surface.y, surface.x)
    blank = np.isnan(np.array(surface.z, dtype=float))
    assert blank[(rest < 5.4) | (rest > 29.1)].all()
    assert not blank[(rest > 5.6) & (rest < 28.9)].any()


def test_a_ternary_map_shows_the_recipe_s_own_prediction_under_its_star(flow, recipe):
    figure = go.Figure(maps.ternary_map(flow, recipe, THREE, "Diameter_pred").to_dict())
    surface, star = figure.data[0], figure.data[-1]
    row, column = (np.abs(np.array(grid) - at[0]).argmin() for grid, at in [(surface.y, star.y), (surface.x, star.x)])
    assert surface.z[row][column] == pytest.approx(flow.scores.pool().means["Diameter"][0], abs=1)
    assert np.isnan(surface.z[-1][0])


def test_the_region_view_has_every_run(flow):
    assert len(go.Figure(maps.region_view(flow, THREE).to_dict()).data[-1].x) == 24


def test_the_trade_off_front_rises_in_cost_with_gain(flow):
    figure = overviews.trade_off(flow, "Expression", "Diameter", flow.scores.score(flow.planning.best()))
    front = go.Figure(figure.to_dict()).data[1]
    assert front.x[0] == flow.scores.pool().means["Expression"].max()
    assert front.y[-1] == flow.scores.pool().means["Diameter"].min()


@pytest.mark.parametrize("key", ["lipid", "cream", "process"])
def test_the_report_after_two_rounds(key):
    flow = Workflow(small(key, test=QUICK_TEST))
    waiting = open_round(flow.study, flow.planning.recipes(), "plan")
    assert "6 runs already planned" in report_html(flow.on(waiting))
    hostile = "<img src=x>$%{x}"
    page = report_html(flow.on(rename(simulate_lab(waiting), flow.study.responses[0].name, hostile)))
    markup = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    assert "<img" not in markup
    assert hostile in unescape(markup)
    assert not re.search(r"https?:", markup)
    assert re.search("What to run next|If you go on", markup)
    for heading in (
        "Recommended recipe",
        "What to doubt",
        "30 runs in 2 rounds",
        "Simulated",
    ):
        assert heading in markup
    figures = [unescape(found) for found in re.findall(r'data-figure="([^"]*)"', markup)]
    assert len(figures) > 8
    for figure in figures:
        assert "<img" not in str(go.Figure(json.loads(figure)).to_dict())


@pytest.mark.parametrize("kind", ["svem", "consensus"])
def test_advice_from_svem_alone_comes_with_its_caveat(flow, kind, tmp_path, capsys):
    study = flow.study.changed(model=flow.study.model.changed(kind=kind), test=QUICK_TEST)
    assert (SVEM_ALONE in report_html(flow.on(study))) == (kind == "svem")
    (path := tmp_path / "study.json").write_text(dump_study(study), "utf-8")
    for command in (["plan"], ["run", "--out", str(tmp_path)]):
        assert main([*command, str(path)]) == 0
        assert capsys.readouterr().err.count(SVEM_ALONE) == (kind == "svem")
    assert (SVEM_ALONE in (tmp_path / "candidates.csv").read_text("utf-8")) == (kind == "svem")
    assert (SVEM_ALONE in summary(flow.on(study)).html) == (kind == "svem")


@pytest.mark.parametrize("shuffles", [20, 2000])
def test_the_tests_picture_is_to_scale_and_keeps_the_furthest_shuffle(shuffles):
    permuted = np.random.default_rng(0).permutation(np.linspace(0.1, 5, shuffles))
    drawn = sketches.strips(Signal(0.01, np.array([10.0]), permuted))
    ticks = {label: x for x, label in drawn.ticks}
    assert (ticks["0"], drawn.real[0][0]) == (0, ticks["10"])
    assert max(x for x, _, _ in drawn.shuffled) == pytest.approx(ticks["10"] / 2)
    assert len(drawn.shuffled) == min(shuffles, sketches.MOST_DOTS)


def test_a_test_without_any_distance_can_be_drawn():
    drawn = sketches.strips(Signal(1.0, np.zeros(3), np.zeros(20)))
    assert {x for x, _, _ in drawn.real + drawn.shuffled} == {0}


def test_each_part_of_a_wide_table_of_grouped_runs_names_the_pick():
    study = square({"Y": lambda at: at["A"] + at["B"]}, [{"name": "Y", "goal": "max"}], count=10, plan={"runs": 2})
    study = study.changed(factors=[it.changed(hard_to_change=True) for it in study.factors])
    for name in "AB":
        study = rename(study, name, name * 60)
    parts = [it for it in re.findall(r"<table>.*?</table>", report_html(Workflow(study)), re.DOTALL) if "Pick 1" in it]
    assert len(parts) > 1 and all("<tbody><tr><td>Pick 1</td>" in it for it in parts) and "R2-G1" in parts[0]
