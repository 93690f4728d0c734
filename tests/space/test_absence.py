"""Ingredients that come and go, limits on cost, and what is said when limits conflict."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp

from engine.errors import InputError
from engine.space import Region, design, plane_slice
from engine.study import DesignSettings
from engine.workflow import Workflow
from tests.space.regions import blend, choice, number, region_of, study_of

EXTRAS = list("ABCDEFGH")
ADDITIVE = choice("Additive", "None", "PVP", "PEG")
DOSE = number("Dose", 0.5, 5, step=0.1, only_with={"Additive": ["PVP", "PEG"]})


def lotion(most=2):
    extras = [number(name, 1 + i / 2, 8 + i, step=0.1, optional=True) for i, name in enumerate(EXTRAS)]
    factors = [*extras, number("Water", 40, 100, step=0.1), number("Oil", 0, 30, step=0.1)]
    return region_of(factors, [([*EXTRAS, "Water", "Oil"], 100)], [{"at_most": most, "of": EXTRAS}])


def test_each_choice_of_ingredients_has_the_same_share_of_the_pool():
    counts = (lotion().sample(3700, 1)[EXTRAS] > 0).value_counts()
    assert len(counts) == 1 + 8 + 28
    assert counts.between(65, 135).all()


def test_amounts_are_uniform_within_each_choice():
    ranges = {"A": (5, 90), "B": (10, 40), "C": (1, 70), "D": (30, 60)}
    factors = [number(name, *ends, optional=True) for name, ends in ranges.items()]
    pool = region_of(factors, [(ranges, 100)], [{"terms": {"A": 2, "C": 1}, "max": 150}]).sample(12_000, 1)
    rng = np.random.default_rng(2)
    for names in (list(it) for count in (2, 3, 4) for it in combinations(ranges, count)):
        plain = pd.DataFrame(100 * rng.dirichlet(np.ones(len(names)), 60_000), columns=names)
        kept = np.all([plain[name].between(*ranges[name]) for name in names], axis=0)
        plain = plain[kept & (2 * plain.get("A", 0) + plain.get("C", 0) <= 150)]
        ours = pool[((pool > 0) == pool.columns.isin(names)).all(axis=1)]
        if len(plain):
            assert 1000 < len(ours) < 1400
            assert min(ks_2samp(ours[name], plain[name]).pvalue for name in names) > 1e-3


def test_few_choices_among_very_many_are_found():
    names = [f"c{i}" for i in range(30)]
    region = region_of([number(name, 30, 70, optional=True) for name in names], [(names, 100)])
    present = region.sample(3000, 1) > 0
    assert set(present.sum(axis=1)) == {2, 3} and present.mean().between(0.06, 0.14).all()


def test_more_choices_than_can_be_listed_are_shared_evenly():
    names = [f"c{i}" for i in range(40)]
    region = region_of([number(name, 1, 5, optional=True) for name in names], [], [{"at_most": 5, "of": names}])
    assert pd.Series(region.presence()).between(0.1, 0.145).all()


def test_a_dose_goes_with_its_additive():
    region = region_of([ADDITIVE, DOSE, number("Heat", 20, 80)])
    pool = region.sample(3000, 1)
    assert ((pool.Dose == 0) == (pool.Additive == "None")).all() and pool.Dose[pool.Dose > 0].min() == 0.5
    assert pool.Additive.value_counts().between(900, 1100).all()
    assert region.holding({"Additive": "None"}).reach()["Dose"] == (0, 0)
    assert "None" not in set(region.holding({"Dose": 2}).sample(50, 1).Additive)
    assert region.nearest({"Additive": "None", "Dose": 5, "Heat": 30}, keeping=[["Additive"]])["Dose"] == 0
    assert set(region.neighbours(pool[:1], 60, 0.1, np.random.default_rng(1)).Additive) == {"None", "PVP", "PEG"}
    grid = plane_slice(region, {"Additive": "PVP", "Dose": 2, "Heat": 30}, "Additive", "Heat", 6)
    assert region.contains(grid, steps=False).all()


def test_a_discrete_amount_may_be_absent_too():
    region = region_of([choice("Salt", 1, 2, 4, optional=True), choice("Passes", 1, 2)])
    assert set(region.sample(99, 1).Salt) == {0, 1, 2, 4}


def test_neighbours_add_drop_and_swap_ingredients():
    start = pd.DataFrame([dict.fromkeys(EXTRAS, 0.0) | {"A": 4.0, "B": 5.0, "Water": 76.0, "Oil": 15.0}])
    near = lotion().neighbours(start, 300, 0.1, np.random.default_rng(1))
    choices = pd.Series(["".join(np.array(EXTRAS)[row]) for row in near[EXTRAS].to_numpy() > 0])
    assert len(near) > 180 and (choices == "AB").mean() > 0.4
    assert {"A", "B"} <= set(choices) and choices.nunique() >= 12


def test_a_design_tries_every_ingredient_about_equally_often():
    present = (design(lotion(3), DesignSettings(runs=24), 1)[EXTRAS] > 0).sum()
    assert present.between(6, 8).all()
    free = region_of([number("Salt", 1, 9, step=1, optional=True), number("Heat", 20, 80, step=1)])
    assert (design(free, DesignSettings(runs=12), 1).Salt == 0).sum() == 6


def priced(upper):
    study = study_of([number("A", 2, 10, step=0.1), number("B", 1, 10, step=0.1), choice("Oven", 40, 60, 80)])
    return study.changed(responses=[{"name": "Cost", "terms": {"A": 3, "B": 1}, "spec": {"upper": upper}}])


def test_a_limit_on_cost_holds_in_designs_and_the_pool():
    flow = Workflow(priced(20).changed(search={"candidates": 500}))
    for recipes in (flow.designs.round(), flow.sampled.recipes()):
        assert 18 < (3 * recipes.A + recipes.B).max() <= 20 + 1e-9


def test_a_design_has_one_value_of_a_shared_factor():
    study = priced(20).changed(plan={"shared": ["Oven"]})
    assert set(Workflow(study).designs.round().Oven) == {60}
    runs = [{"id": str(oven), "values": {"A": 3, "B": 2, "Oven": oven}} for oven in (40, 60)]
    assert set(Workflow(study.changed(runs=runs)).designs.round().Oven) == {80}


CONFLICTS = {
    "cost": (
        lambda: Region.of(priced(6.5)),
        "A is at least 2; B is at least 1; Cost is at most 6.5",
        "A is at least 1.8",
    ),
    "a low": (
        lambda: region_of([number("A", 0.6, 1), number("B", 0, 1), number("C", 0.5, 0.55)], [("ABC", 1)]),
        "A is at least 0.6; C is at least 0.5; A, B and C add up to 1",
        "A is at least 0.5",
    ),
    "too few allowed": (
        lambda: blend(5, 5, 30, 100, [{"at_most": 3, "of": list("ABCDE")}], optional=True),
        "at most 3 of A, B, C, D and E are present",
        "A is at most 40",
    ),
    "too many needed": (
        lambda: blend(3, 5, 90, 100, [{"at_most": 2, "of": list("ABC")}]),
        "each of A, B and C is at least 5; at most 2 of A, B and C are present",
        "A is at least 0",
    ),
    "all alike": (lambda: blend(12, 10, 50, 100), "is at least 10", "each of B, .* is at least 8.1"),
    "held in the gap": (
        lambda: region_of([number("A", 2, 9, optional=True)]).holding({"A": 1.5}),
        "A is 0 or at least 2; A is held at 1.5",
        "A is 0 or at least 1.5",
    ),
    "a dose without its additive": (
        lambda: region_of([ADDITIVE, DOSE]).holding({"Additive": "None", "Dose": 2}),
        "Dose is 0 unless Additive is PVP or PEG",
        "Dose is held at 0",
    ),
    "a ratio": (
        lambda: region_of([number("A", 1, 2), number("B", 1, 100)], [], [{"ratio": ["A", "B"], "min": 2.1}]),
        "the ratio A:B is at least 2.1",
        "B is at least 0.95",
    ),
    "steps": (lambda: blend(3, 0, 100, 100, step=3), "has a step of 3", "A has a step of 2"),
}


@pytest.mark.parametrize(("build", "named", "change"), CONFLICTS.values(), ids=CONFLICTS)
def test_a_conflict_is_named_with_the_smallest_change(build, named, change):
    with pytest.raises(InputError, match=rf"{named}.*The smallest change that leaves a recipe: ({change})\.$"):
        build()


def test_a_dose_must_name_a_level_that_exists():
    with pytest.raises(InputError, match="Dose is 0 unless Additive is Agar, and no such level"):
        region_of([ADDITIVE, DOSE | {"only_with": {"Additive": ["Agar"]}}])
