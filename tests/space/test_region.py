import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from tests.space.regions import CREAM, blend, choice, cream, number, region_of

AB = [number("A", 0, 10), number("B", 2, 10)]
EMPTY = {
    "lows above the total": (
        ([number("A", 0.6, 1), number("B", 0.01, 1), number("C", 0.5, 1)], [("ABC", 1)]),
        "A is at least 0.6; C is at least 0.5; A, B and C add up to 1",
    ),
    "many alike": (
        ([number(name, 0.4, 1) for name in "ABC"], [("ABC", 1)]),
        "each of A, B and C is at least 0.4; A, B and C add up to 1",
    ),
    "by a hair": (
        ([number("A", 0, 0.5), number("B", 0, 0.499999999)], [("AB", 1)]),
        "A is at most 0.5; B is at most 0.499999999; A and B add up to 1",
    ),
    "steps miss the total": (
        ([number("A", 0, 1, step=0.3), number("B", 0, 1, step=0.6)], [("AB", 1)]),
        "A has a step of 0.3; B has a step of 0.6; A and B add up to 1",
    ),
    "steps are not to blame": (
        ([number("A", 0.6, 1, step=0.3), number("B", 0.6, 1, step=0.3)], [("AB", 1)]),
        "A is at least 0.6; B is at least 0.6; A and B add up to 1",
    ),
    "fixed off its step": (([number("A", 0.25, 0.25, step=0.1)],), "A is fixed at 0.25; A has a step of 0.1"),
    "levels off their step": (([choice("A", 1, 3, step=2)],), "A can only be 1 or 3; A has a step of 2"),
    "a ratio": (
        (AB, [], [{"terms": {"A": 1, "B": 1}, "max": 19}, {"ratio": ["A", "B"], "min": 6}]),
        "A is at most 10; B is at least 2; the ratio A:B is at least 6",
    ),
    "two sums": (
        (AB, [], [{"terms": {"A": 1, "B": -2}, "min": 1}, {"terms": {"A": -2, "B": 4}, "min": 0}]),
        "A − 2 × B is at least 1; − 2 × A + 4 × B is at least 0",
    ),
    "everything forbidden": (
        ([choice("K", "x", "y"), *AB], [], [{"forbid": {"K": ["x", "y"]}}]),
        "K can only be x or y; K x or y is forbidden",
    ),
}


@pytest.mark.parametrize("case", EMPTY)
def test_an_empty_region_names_just_the_limits_that_conflict(case):
    arguments, limits = EMPTY[case]
    with pytest.raises(InputError) as refusal:
        region_of(*arguments)
    assert f": {limits}. Widen" in str(refusal.value)
    assert ("step" in str(refusal.value)) == ("step" in limits)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"ratio": ["A", "T"], "max": 2}, "T never to be negative"),
        ({"terms": {"A": 0}, "max": 2}, "only weights of 0"),
        ({"forbid": {"D": ["many"]}}, "D takes a number"),
    ],
)
def test_a_senseless_constraint_is_refused(rule, words):
    with pytest.raises(InputError, match=words):
        region_of([*AB, number("T", -5, 5), choice("D", 1, 2)], [], [rule])


def forbidding(level):
    levels = ["H101", "DOPE", "Sucrose", "Ethanol", "PS20", "Grade II"]
    return region_of([choice("K", *levels)], [], [{"forbid": {"K": [level]}}])


@pytest.mark.parametrize("level", ["H1O1", "DPOE", "Sucrse", "Succrose", "PS-20"])
def test_a_misspelt_forbidden_level_is_refused(level):
    with pytest.raises(InputError, match=f"“{level}”.*Did you mean"):
        forbidding(level)


@pytest.mark.parametrize("level", ["H102", "H110", "DOPC", "Methanol", "PS80", "Grade III", "Trehalose"])
def test_a_forbidden_level_that_was_narrowed_away_forbids_nothing(level):
    assert len(forbidding(level).sample(10, 1)) == 6


def test_forbidden_levels_match_whatever_their_case():
    assert set(forbidding("dope").sample(10, 1).K) == {"H101", "Sucrose", "Ethanol", "PS20", "Grade II"}


@pytest.mark.parametrize(
    ("change", "strictly", "loosely"),
    [
        ({}, True, True),
        ({"Day": "Sun"}, True, True),
        ({"Oil": 10.2, "Water": 74.8}, False, True),
        ({"Passes": 3}, False, True),
        ({"Passes": 5}, False, False),
        ({"Water": 75.001}, False, False),
        ({"Oil": 20, "Wax": 10, "Water": 70}, True, True),
        ({"Oil": 20, "Wax": 9.9, "Water": 70.1}, False, False),
        ({"Gum": "None", "Passes": 4}, False, False),
        ({"Gum": "Agar"}, False, False),
        ({"Gum": None}, False, False),
        ({"Dose": 0.00999}, False, False),
        ({"Dose": np.nan}, False, False),
    ],
)
def test_contains(change, strictly, loosely):
    recipes = pd.DataFrame([CREAM | change])
    assert cream().contains(recipes).tolist() == [strictly]
    assert cream().contains(recipes, steps=False).tolist() == [loosely]


def test_reach():
    expected = {"Oil": (0, 30), "Wax": (5, 25), "Water": (50, 90), "Passes": (1, 4), "Dose": (0.01, 10)}
    assert cream().reach() == expected
    assert blend(5, high=0.21).reach()["C"] == (0.16, 0.21)
    assert blend(3, constraints=[{"ratio": ["A", "B"], "min": 3}]).reach()["B"] == (0, 0.25)


def test_holding():
    region = cream()
    held = region.holding({"Gum": "None", "Wax": 6}).holding({"Day": "Tue"})
    pool = held.sample(300, 1)
    assert (set(pool.Gum), set(pool.Wax), set(pool.Passes), set(pool.Day)) == ({"None"}, {6}, {1, 2}, {"Tue"})
    assert held.reach()["Oil"] == (4, 12)
    assert np.array_equal(held.coordinates(pool), region.coordinates(pool))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"Oil": 31}, "Oil is at most 30; Oil is held at 31"),
        ({"Oil": 10.2}, "step of 0.5; Oil is held at 10.2"),
        ({"Gum": "None", "Passes": 4}, "forbidden; Gum is held at None; Passes is held at 4"),
        ({"Gum": "Agar"}, "no level “Agar”"),
        ({"Oil": "some"}, "takes a number"),
        ({"Salt": 1}, "“Salt” is not a factor"),
    ],
)
def test_holding_the_impossible(values, words):
    with pytest.raises(InputError, match=words):
        cream().holding(values)


def test_a_feasible_recipe_is_its_own_nearest():
    region = cream()
    assert all(region.nearest(recipe) == recipe for recipe in region.sample(30, 1).to_dict("records"))


def test_nearest_shares_out_an_excess():
    found = blend(3).nearest({"A": 0.5, "B": 0.4, "C": 0.4})
    assert list(found.values()) == pytest.approx([0.4, 0.3, 0.3], abs=0.04)


def test_nearest_agrees_with_brute_force():
    region, rng = blend(4, step=0.1, constraints=[{"ratio": ["A", "B"], "max": 1}]), np.random.default_rng(0)
    every = region.sample(1000, 1).to_numpy()
    for target in rng.dirichlet(np.ones(4), 12):
        found = np.array(list(region.nearest(dict(zip("ABCD", target, strict=True))).values()))
        assert np.linalg.norm(found - target) <= 1.04 * np.linalg.norm(every - target, axis=1).min()


def test_nearest_needs_a_whole_recipe():
    with pytest.raises(InputError, match="no value for B and C"):
        blend(3).nearest({"A": 1})


def test_neighbours_are_near_new_and_change_a_few_factors():
    region, start = cream(), pd.DataFrame([CREAM])
    found = region.neighbours(start, 400, 0.1, np.random.default_rng(0))
    changed = found != start.iloc[0]
    assert len(found) > 250
    assert region.contains(found).all()
    assert changed.any(axis=1).all()
    assert not found.duplicated().any()
    assert changed.drop(columns="Day").mean().between(0.05, 0.85).all()
    assert (found.Oil - 10).abs().quantile(0.9) < 0.25 * 30
    assert np.log10(found.Dose).abs().quantile(0.9) < 0.25 * 3


def test_climbing_through_neighbours_ends_exactly_on_a_vertex():
    region = blend(4, low=0.05, high=0.7, constraints=[{"ratio": ["A", "B"], "max": 2}])
    best, rng = region.sample(1, 0), np.random.default_rng(0)
    for _ in range(10):
        found = pd.concat([best, region.neighbours(best, 100, 0.2, rng)], ignore_index=True)
        best = found.nlargest(1, "A")
    assert best.to_numpy().tolist() == [[0.6, 0.3, 0.05, 0.05]]


def test_neighbours_of_a_run_outside_the_region():
    outside = pd.DataFrame([CREAM | {"Oil": 40.03, "Gum": "Agar"}])
    found = cream().neighbours(outside, 50, 0.1, np.random.default_rng(0))
    assert len(found) > 20
    assert cream().contains(found).all()


def test_a_single_recipe_has_no_neighbours():
    region = blend(2, low=0.5)
    assert region.neighbours(region.sample(1, 0), 10, 0.1, np.random.default_rng(0)).empty


def test_coordinates():
    changes = [{}, {"Gum": "None"}, {"Dose": 0.1}, {"Oil": 40}, {"Day": "Tue"}, {"Gum": "Agar"}]
    points = cream().coordinates(pd.DataFrame([CREAM | change for change in changes]))
    assert np.linalg.norm(points - points[0], axis=1) == pytest.approx([0, 1, 1 / 3, 1, 0, 0.5**0.5])
