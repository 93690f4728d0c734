"""A value that can hardly be right is asked about, and is a doubt for as long as it counts."""

import numpy as np
import pandas as pd
import pytest

from engine.intake.mending import mended, study_repairs, with_cells_mended
from engine.intake.odd_values import odd_doubts, odd_values
from engine.study import Dataset, Spec
from engine.study.edits import update_response
from engine.tables.levels import meant
from tests.intake.simulated import noise, study_of


def coatings(**cells):
    runs = pd.DataFrame({"Resin": ["Epoxy", "Acrylic"] * 9, "Cure": np.tile([120, 140, 160], 6), "Gloss": noise(18)})
    for name, cell in cells.items():
        runs.loc[4, name] = cell
    return study_of(runs)


def lipids(*slips):
    runs = pd.DataFrame({"Lipid": noise(16).round(), "PEG": (noise(16, 1) / 15).round(1), "Helper": noise(16, 2) // 3})
    runs = runs.assign(Sterol=(100 - runs.sum(axis=1)).round(1), Size=noise(16, 3))
    for row, name in slips:
        runs.loc[row, name] *= 10
    return study_of(runs)


def odd(study):
    return [(it.run, it.column, it.likely) for it in study_repairs(study).odd.values()]


def highest(study, name):
    return next(it.high for it in Dataset.of(study).factors if it.name == name)


@pytest.mark.parametrize(("typed", "likely"), [(1400, 140), (14, 140), (-140, 140), (410, None)])
def test_a_setting_far_from_the_others_is_asked_about_and_draws_no_recipe(typed, likely):
    study = coatings(Cure=typed)
    assert odd(study) == [("R1-05", "Cure", likely)] and highest(study, "Cure") == 160
    study = mended(study, "Cure", ["R1-05"], 170.0)
    assert not odd(study) and not list(odd_doubts(study)) and highest(study, "Cure") == 170


def test_a_value_that_is_kept_is_asked_about_no_more_and_stays_a_doubt():
    study = mended(coatings(Cure=1400), "Cure", ["R1-05"], 1400.0)
    (doubt,) = odd_doubts(study)
    assert not odd(study) and "Cure is 1400 in run R1-05, but the other runs have 120 to 160" in doubt.message


@pytest.mark.parametrize("doses", [[0.1, 1, 10, 100, 1000, 0], [0, 0, 0, 0, 0, 5], [1, 2, 5, 10, 20, 50]])
def test_a_series_or_a_rare_ingredient_is_no_slip(doses):
    runs = pd.DataFrame({"Dose": [*doses[:-1] * 3, doses[-1]], "Temp": [20, 40] * 8, "Yield": noise(16)})
    assert not odd_values(study_of(runs))


def test_a_result_beyond_its_bounds():
    study = update_response(coatings(Gloss=534), "Gloss", bounds=Spec(lower=0, upper=100))
    assert odd(study) == [("R1-05", "Gloss", 53.4)]


def test_a_level_that_is_one_letter_off():
    study = coatings(Resin="Epoxi")
    assert [(it.text, it.usual) for it in study_repairs(study).slips] == [("Epoxi", "Epoxy")]
    assert [it.code for it in odd_doubts(study)] == ["odd_level"]


@pytest.mark.parametrize("typed", ["Epoxi", "Eopxy"])
def test_a_typed_level_that_is_nearly_another_is_asked_about_until_it_is_settled(typed):
    right = coatings()
    study = with_cells_mended(right, {"R1-05": {"Resin": typed}})
    assert [(it.text, it.usual) for it in study_repairs(study).slips] == [(typed, "Epoxy")]
    assert with_cells_mended(study, {"R1-05": {"Resin": "Epoxy"}}) == right
    different = with_cells_mended(mended(study, "Resin", ["R1-05"], typed), {"R1-01": {"Gloss": 50.0}})
    assert not study_repairs(different).slips


def test_a_short_level_with_two_letters_swapped():
    assert [meant(it, ["Guar", "DSPC"]) for it in ("Gaur", "DOPC", "Agar")] == ["Guar", None, None]


def test_a_typed_setting_that_is_far_out_widens_no_range_until_it_is_kept():
    right = lipids().changed(mixtures=())
    usual = max(run.values["Lipid"] for run in right.runs[1:])
    study = with_cells_mended(right, {"R1-01": {"Lipid": 700.0}})
    assert study.factor("Lipid").high == usual
    assert with_cells_mended(study, {"R1-01": right.runs[0].values}) == right
    kept = with_cells_mended(mended(study, "Lipid", ["R1-01"], 700.0), {"R1-02": {"Size": 50.0}})
    assert kept.factor("Lipid").high is None


def test_two_slips_do_not_hide_a_mixture_and_each_is_traced_to_its_cell():
    study, right = lipids((2, "PEG"), (7, "Helper")), lipids()
    assert study.mixtures == right.mixtures != () and not odd(right)
    assert odd(study) == [(f"R1-0{at + 1}", it, right.runs[at].values[it]) for at, it in [(2, "PEG"), (7, "Helper")]]


def test_a_mixture_that_many_slips_hid_comes_back_once_they_are_mended():
    study, right = lipids((1, "PEG"), (2, "Lipid"), (7, "Helper"), (9, "Sterol")), lipids()
    assert not study.mixtures
    study = with_cells_mended(study, {run.id: run.values for run in right.runs})
    assert study.mixtures == right.mixtures
    assert not with_cells_mended(study.changed(mixtures=()), {"R1-01": {"Size": 1.0}}).mixtures


def test_many_runs_off_their_total_are_one_doubt_and_no_question():
    study = lipids()
    study = study.changed(mixtures=[study.mixtures[0].changed(total=90)])
    assert not odd(study) and "and 12 more" in next(odd_doubts(study)).message
