"""Options, steering and the chance of beating the benchmark, on simulated runs."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from engine.exports.tables import named_recipes, table_of
from engine.report.choice_views import named_table
from engine.report.choices import comparison_sentence, options_of
from engine.study.edits import update_response
from engine.study.steering import unsteered
from engine.workflow import Workflow
from tests.stages.simulated import square

FEEL, COST = {"name": "Feel", "goal": "max"}, {"name": "Cost", "goal": "min", "terms": {"A": 1, "B": 0.2}}


def feel(at):
    return np.sqrt(at["A"] + 1) - 0.03 * (at["B"] - 5) ** 2


@pytest.fixture(scope="module")
def flow():
    return Workflow(square({"Feel": feel}, [FEEL, COST], benchmark={"A": 4, "B": 5}))


def test_options_lie_on_the_true_trade_off_whatever_the_weights(flow):
    options = options_of(flow)
    assert options.names == ("Highest Feel", "Leaning to high Feel", "A balance", "Leaning to low Cost", "Lowest Cost")
    grid = pd.DataFrame(np.mgrid[0:10:101j, 0:10:101j].reshape(2, -1).T, columns=["A", "B"])
    for recipe in options.scored.recipes.to_dict("records"):
        no_dearer = grid[recipe["A"] + 0.2 * recipe["B"] + 1e-9 >= grid.A + 0.2 * grid.B]
        assert feel(recipe) > feel(no_dearer).max() - 0.15
    heavier = flow.on(update_response(flow.study, "Feel", weight=9))
    assert options_of(heavier).scored.recipes.equals(options.scored.recipes)


def test_options_keep_the_specs_and_goals_that_agree_give_none(flow):
    in_spec = options_of(flow.on(update_response(flow.study, "Feel", spec={"lower": 2.2})))
    assert (feel(in_spec.scored.recipes) > 2.2).all()
    assert options_of(flow.on(update_response(flow.study, "Cost", goal="max", terms={"A": 1}))) is None


@pytest.mark.parametrize("name", ["Leaning to high Feel", "Leaning to low Cost"])
def test_steering_brings_the_best_recipe_to_the_option_and_can_be_stopped(flow, name):
    options = options_of(flow)
    recipe = options.scored.recipes.iloc[[options.names.index(name)]]
    steered = flow.on(flow.choosing.steered_toward(name, recipe))
    assert steered.planning.best().A.item() == pytest.approx(recipe.A.item(), abs=1)
    assert steered.planning.round().recipes.A.median() == pytest.approx(recipe.A.item(), abs=1.5)
    assert options_of(steered).scored.recipes.equals(options.scored.recipes)
    assert unsteered(steered.study) == flow.study


def test_the_chance_of_being_better_is_that_of_the_difference(flow):
    recipes, model = pd.DataFrame({"A": [4.1, 4.0, 9.0], "B": [5.6, 4.6, 5.0]}), flow.fits.model("Feel")
    joint = model.joint(model.encode(pd.concat([recipes, flow.choosing.benchmark()])))
    sd = np.sqrt(joint.variance + joint.variance[3] - 2 * joint.covariance_with(3))[:3]
    found = flow.choosing.benchmark_columns(recipes)
    assert found["Feel_p_better"] == pytest.approx(ndtr((joint.mean[:3] - joint.mean[3]) / sd), abs=0.03)
    assert found["Cost_p_better"].tolist() == [0, 1, 0]


def test_a_difference_that_is_noise_is_not_claimed():
    study = square({"Feel": feel, "Gloss": lambda at: 0 * at["A"]}, [FEEL, {"name": "Gloss", "goal": "max"}, COST])
    one, other = pd.DataFrame({"A": [9.0], "B": [5.0]}), pd.DataFrame({"A": [4.0], "B": [5.0]})
    sentence = comparison_sentence(Workflow(study).choosing.differences(one, other)[0])
    assert sentence.startswith("Gains: Feel +0.9")
    assert sentence.endswith("Costs: Cost +5. No clear difference in Gloss.")


def test_named_recipes_are_taken_as_typed(flow):
    typed = pd.DataFrame({"Name": ["Average", "Rich"], "A": [4.567, 12], "B": [5, 5]})
    table = named_table(flow, *named_recipes(flow, table_of(typed), pytest.fail))
    assert table[["Recipe", "A"]].to_numpy().tolist() == [["Average", "4.567"], ["Rich", "12"]]
    assert ["Outside the study's limits" in it for it in table.Why] == [False, True]
