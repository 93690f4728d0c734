"""The summary says what the runs and the one forecast say."""

import re
from html import unescape

import numpy as np
import pandas as pd
import pytest

from engine.report import words
from engine.report.overviews import forecast_table, response_progress, score_progress
from engine.report.summary import summary
from engine.study import Study
from engine.study.rounds import forecast_checks, open_round
from engine.workflow import Workflow
from sample_data import SAMPLES
from sample_data.campaign import played_round
from tests.conftest import small
from tests.insight.studies import BUDGETS, awkward, number, plane, with_runs

MOST = {"name": "y", "goal": "max", "unit": "mg"}


def measured(responses, rounds, **results):
    study = Study.build({"factors": [number("A")], "responses": responses, **BUDGETS})
    return Workflow(with_runs(study, pd.DataFrame({"A": range(len(rounds)), **results}), rounds))


def text(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


@pytest.mark.parametrize(
    ("responses", "results", "sentence"),
    [
        ([MOST], {"y": [1, 5, 9]}, "now gives y 9 mg, up from 5 for the best of round 1"),
        ([MOST], {"y": [1, 5, 4]}, "still the one from round 1, with y 5 mg"),
        ([MOST | {"goal": "min"}], {"y": [1, 5, "<0.5"]}, "y <0.5 mg, down from 1"),
        ([MOST | {"goal": "target", "target": 4}], {"y": [1, 6, 4.5]}, "y 4.5 mg, down from 6"),
        ([MOST | {"low": 0, "high": 2}], {"y": [3, 5, 9]}, "y 9 mg, up from 5"),
        ([MOST, {"name": "z", "spec": {"upper": 2}}], {"y": [1, 5, 9], "z": [1, 1, 3]}, "round 1, with y 5 mg"),
        (
            [MOST, {"name": "z", "spec": {"upper": 2}}],
            {"y": [1, 5, 4], "z": [3, 3, 1]},
            "It gives y 4 mg, against 5",
        ),
        ([{"name": "y", "spec": {"upper": 2}}], {"y": [1, "<3", ">1"]}, "1 of 3 runs met all specs"),
        ([{"name": "y"}], {"y": [1, 2, 3]}, "results for 3 runs"),
    ],
)
def test_the_best_run(responses, results, sentence):
    flow = measured(responses, [1, 1, 2], **results)
    assert sentence in summary(flow).headline
    assert "None yet" in summary(flow).html  # three runs are too few to fit


def test_a_higher_run_that_missed_a_spec_is_named():
    flow = measured([MOST, {"name": "z", "spec": {"upper": 2}}], [1, 1, 2], y=[1, 8, 9], z=[1, 3, 1])
    found = summary(flow)
    assert found.run["gain"] == "+8.00 since round 1"
    assert "of round 1 gave 8 mg, but did not meet the spec for z" in text(found.html)


@pytest.mark.parametrize(("shift", "richer"), [(6, 0), (0, 2)])
def test_a_shift_between_rounds_is_no_gain(shift, richer):
    """The second round repeats the first's recipes and reads high, or goes on to better ones."""
    settings = np.concatenate([np.linspace(0, 5, 12), np.linspace(0, 5, 12)[5:] + richer])
    rounds = np.array([1] * 12 + [2] * 7)
    results = 10 + 2 * settings + shift * (rounds == 2) + np.random.default_rng(0).normal(0, 0.2, 19)
    study = Study.build({"factors": [number("A") | {"low": 0, "high": 10}], "responses": [MOST], **BUDGETS})
    study = with_runs(study, pd.DataFrame({"A": settings, "y": results}), rounds.tolist())
    found = summary(Workflow(study.changed(model={"kind": "gp"})))
    assert ("round 2 read differently as a whole, and the recipe shows no clear gain" in found.headline) == bool(shift)
    assert bool(found.run["gain"]) == ("up from" in found.headline) == bool(richer)


def test_a_slip_is_the_best_run_neither_in_the_summary_nor_in_the_progress():
    y = 10 + np.arange(14) + np.random.default_rng(0).normal(0, 0.2, 14).round(1)
    y[5] = 150
    flow = measured([MOST], [1] * 14, y=y)
    assert f"gave y {y[-1]:g} mg, leaving suspect results aside." in summary(flow).headline
    assert list(response_progress(flow, flow.study.response("y")).data[1].y) == [y[-1]]
    assert score_progress(flow).data[1].y[0] < 0.5


def test_a_worked_out_result_stands_beside_its_forecast_with_few_digits():
    study = measured([MOST, {"name": "third", "formula": "y / 3"}], [1], y=[10]).study
    forecasts = {"third": {"mean": 3, "lower": 2, "upper": 4}}
    study = study.changed(runs=[study.runs[0].changed(forecasts=forecasts)])
    assert forecast_table(study, forecast_checks(study)).third[0] == "3.33\npredicted: 3.0 (2.0 to 4.0)"


@pytest.mark.parametrize(
    ("value", "lower", "cell"),
    [
        (1.7, 1.72, "1.7 (below the range)\npredicted: 2.30 (1.72 to 3.00)"),
        (1.68, 1.66, "1.68\npredicted: 2.30 (1.66 to 3.00)"),
        (1.6, 1.72, "1.6 (below the range)\npredicted: 2.3 (1.7 to 3.0)"),
    ],
)
def test_a_range_has_the_digits_that_show_on_which_side_a_result_lies(value, lower, cell):
    study = measured([MOST], [1], y=[value]).study
    study = study.changed(runs=[study.runs[0].changed(forecasts={"y": {"mean": 2.3, "lower": lower, "upper": 3}})])
    assert forecast_table(study, forecast_checks(study)).iloc[0, 1] == cell


def test_it_shows_the_recommended_recipe_with_its_own_numbers():
    flow = Workflow(awkward())
    found, best = summary(flow), flow.planning.score(flow.planning.best())
    assert f"{words.chance(best.overall['p_pass'][0])} chance that a new batch meets all 4 specs" in text(found.html)
    assert f"Oil {words.setting(best.recipes.Oil.iloc[0])} " in text(found.html)
    assert "{} ({})".format(*words.expectation(flow.study.response("Size"), best.predictions["Size"], 0)) in text(
        found.html
    )
    assert [doubt for doubt in flow.doubts.general() if doubt not in text(found.html)] == []
    assert (found.action.page, found.action.label) == ("Candidates", "Plan round 2")
    assert summary(flow.on(open_round(flow.study, best.recipes, "manual"))).action.page == "Rounds"


def test_noise_gets_no_recipe_and_no_chance():
    flow = Workflow(plane(lambda x, rng: {"y": rng.normal(size=len(x))}, MOST | {"spec": {"lower": 0}}))
    found = summary(flow)
    assert "cannot be told from noise" in found.headline
    assert "%" not in text(found.html) + found.headline
    assert flow.insight.operating().window is None


def test_a_played_round_is_the_planners_own_measured_by_the_simulated_lab():
    flow = Workflow(small("process", model={"kind": "gp"}))
    new = pd.DataFrame([run.values for run in played_round(flow).runs if run.round == 2 and run.simulated])
    names = [factor.name for factor in flow.study.factors]
    assert sorted(new[names].to_numpy().tolist()) == sorted(flow.planning.round().recipes[names].to_numpy().tolist())
    assert 0 < (new.Yield - SAMPLES["process"].truth(new).Yield).abs().max() < 5
