"""One answer, on results as labs really have them. All data are simulated."""

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.exports.tables import plan_table
from engine.intake.bounds import proposed_bounds
from engine.report.overviews import forecast_table
from engine.report.summary import summary
from engine.study import Response, Run, Selection, Spec, Study, dump_study, parse_study
from engine.study.edits import set_cells, update_response
from engine.study.rounds import add_to_round, forecast_checks, open_round
from engine.workflow import Workflow
from tests.conftest import small
from tests.stages.simulated import square

KINDS = pytest.mark.parametrize("kind", ["svem", "consensus"])
HIGH = {"name": "y", "goal": "max"}


def grid(count, seed=0, names="ab"):
    rng = np.random.default_rng(seed)
    return pd.DataFrame({name: (rng.permutation(count) + 0.5) / count for name in names}).round(2), rng


def flow_of(table, *responses, kind="consensus", failed=(), names="ab", **more):
    factors = [{"name": name, "kind": "continuous", "low": 0, "high": 1, "step": 0.01} for name in names]
    runs = [
        Run(id=f"F{i + 1}", values=row, status="failed" if i in failed else "ok")
        for i, row in enumerate(table.to_dict("records"))
    ]
    fields = {"model": {"kind": kind, "members": 30}, "search": {"candidates": 1000}, "runs": runs}
    return Workflow(Study.build({"factors": factors, "responses": responses or [HIGH]} | fields | more))


@KINDS
def test_a_recipe_has_one_set_of_numbers_and_the_best_is_unbeaten(kind):
    flow = Workflow(small("lipid", model={"kind": kind, "members": 30}))
    planned, pool = flow.planning.recipes(), flow.scores.pool()
    again = flow.scores.predict(flow.planning.round().recipes).columns
    assert "p_pass" in again
    for name, values in again.items():
        assert planned[name].to_numpy() == pytest.approx(values)
    assert flow.scores.score(pool.recipes[:50]).table().to_numpy()[:, 8:] == pytest.approx(
        pool.table()[:50].to_numpy()[:, 8:]
    )
    best = flow.planning.score(flow.planning.best()).overall
    assert not ((pool.overall["score"] > best["score"] + 0.005) & (pool.overall["p_pass"] >= best["p_pass"])).any()


@KINDS
def test_the_shown_range_is_wider_than_the_typical_miss(kind):
    table, rng = grid(14, 3)
    flow = flow_of(table.assign(y=np.sin(9 * table.a) + rng.normal(0, 0.05, 14)), kind=kind)
    shown = flow.scores.pool().predictions["y"]
    assert np.mean(shown["pi_upr"] - shown["pi_lwr"]) / 2 > flow.held_out.validation("y").rmse


def test_without_a_signal_there_is_no_best_recipe_and_no_chance():
    wanted = [{"name": name, "goal": "max", "spec": {"lower": 0}} for name in "uvw"]
    flows = []
    for seed in range(4):
        table, rng = grid(16, seed)
        flows.append(flow_of(table.assign(**dict(zip("uvw", rng.normal(size=(3, 16)), strict=True))), *wanted))
    silent = [flow for flow in flows if flow.planning.best().empty]
    assert len(silent) >= 3
    table = plan_table(silent[0], (said := []).append)
    assert table.p_pass.isna().all()
    assert silent[0].planning.round().outlook == "explore"
    assert "cannot be told from noise" in " ".join(said)


@KINDS
def test_results_beyond_a_limit_keep_the_slope(kind):
    predicted = []
    for seed in range(4):
        table, rng = grid(20, seed)
        true = 10 * table.a + rng.normal(0, 0.1, 20)
        flow = flow_of(table.assign(y=[it if it < 7 else ">7" for it in true]), kind=kind)
        assert len(flow.fits.training("y").y) == 20
        predicted.append(flow.scores.predict(pd.DataFrame({"a": [0.9], "b": [0.5]})).means["y"])
    assert np.mean(predicted) == pytest.approx(9, abs=0.3)


@KINDS
def test_bounds_are_proposed_and_then_kept(kind):
    table, rng = grid(16)
    table["y"] = np.minimum(40 + 45 * table.a + 30 * table.b + rng.normal(0, 1, 16), 100)
    flow = flow_of(table, HIGH | {"unit": "%"}, kind=kind)
    assert flow.doubts.missing_bounds() == {"y": Spec(lower=0, upper=100)}
    assert "may be impossible" in flow.doubts.of_recipes(pd.DataFrame({"a": [1.0], "b": [1.0]}))[0]
    bounded = flow_of(table, HIGH | {"bounds": {"lower": 0, "upper": 100}}, kind=kind)
    assert max(values.max() for values in bounded.scores.pool().predictions["y"].values()) == 100
    assert not bounded.doubts.missing_bounds()


@pytest.mark.parametrize(
    ("fields", "results", "bounds"),
    [
        ({"name": "Yield (%)"}, [20, 95], (0, 100)),
        ({"name": "Expression", "unit": "% of control"}, [20, 130], (0, np.inf)),
        ({"name": "Gain", "unit": "%", "spec": {"lower": 120}}, [20, 90], (0, np.inf)),
        ({"name": "Live fraction"}, [0.2, 0.9], (0, 1)),
        ({"name": "Yield after 24 h"}, [20, 84], (0, 100)),
        ({"name": "Yield stress"}, [20, 84], (0, np.inf)),
        ({"name": "Zeta"}, [-5, 20], None),
    ],
)
def test_proposed_bounds(fields, results, bounds):
    found = proposed_bounds(Response.build(fields), pd.Series(results))
    assert (found and found.ends) == bounds


@pytest.mark.parametrize(("count", "edge"), [(28, 1.2), (20, 1.35)])
def test_a_corner_where_runs_fail_is_left_and_named(count, edge):
    table, rng = grid(count, 1)
    failed = np.flatnonzero(table.a + table.b > edge)
    flow = flow_of(table.assign(y=table.a + table.b + rng.normal(0, 0.03, count)), failed=failed)
    for recipes in (flow.planning.round().recipes, flow.planning.best(), flow.picks.select(Selection())):
        assert (recipes.a + recipes.b < edge + 0.2).all()
    assert f"F{failed[0] + 1}" in " ".join(flow.doubts.general())
    assert "have failed" in flow.doubts.of_recipes(pd.DataFrame({"a": [1.0], "b": [1.0]}))[0]


def test_candidates_keep_to_the_specs_while_any_recipe_does():
    table, rng = grid(16)
    table = table.assign(y=table.a + rng.normal(0, 0.02, 16), v=100 * table.a + rng.normal(0, 1, 16))

    def picked(upper, **fields):
        return flow_of(table, HIGH, {"name": "v", "spec": {"upper": upper}}).picks.select(Selection(**fields)).v_pred

    assert picked(60, in_spec=True).between(50, 60).all()
    assert (picked(60) > 80).all()
    assert (picked(-50, in_spec=True) > 80).all()


def test_the_default_selections_of_an_older_file_keep_to_the_specs():
    written = dump_study(Study()).replace(',\n   "in_spec": true', "").replace(',\n   "in_spec": false', "")
    assert "in_spec" not in written
    assert [it.in_spec for it in parse_study(written).selections] == [True, False]
    assert not parse_study(written.replace('"k": 5', '"k": 4')).selections[0].in_spec


def test_a_suspect_run_is_named_with_the_round():
    table, rng = grid(20)
    table["y"] = 60 + 20 * table.a + 10 * table.b + rng.normal(0, 1, 20) + 45 * (table.index == 7)
    plan_table(flow_of(table), (said := []).append)
    assert any(line.startswith("Suspect y: run F8 gave") for line in said)


def test_the_corners_of_a_composite_design_are_far():
    cube = np.array(np.meshgrid(*[[-1, 1]] * 3)).reshape(3, -1).T
    coded = np.vstack([cube, 1.68 * np.eye(3), -1.68 * np.eye(3), np.zeros((1, 3))])
    flow = flow_of(pd.DataFrame(0.5 + coded / 3.36, columns=list("abc")).assign(y=coded[:, 0]), names="abc")
    recipes = pd.DataFrame([[1, 1, 1], [0.8, 0.8, 0.8], [1, 0.5, 0.5]], columns=list("abc"))
    assert ["Far outside" in doubt for doubt in flow.doubts.of_recipes(recipes)] == [True, False, False]


def test_a_reason_claims_only_what_is_predicted():
    flow = Workflow(update_response(small("lipid"), "Expression", spec=None).changed(seed=2))  # it makes a claim
    rows, best = flow.planning.recipes(), flow.planning.score(flow.planning.best()).means
    claims = 0
    for name, verb, sign in [("Expression", "raise", 1), ("Diameter", "lower", -1)]:
        leads = sign * (rows[f"{name}_pred"] - best[name][0])
        assert (leads[rows.reason.str.contains(f"is predicted to {verb} {name}")] > 0).all()
        claims += f"predicted to {verb} {name}" in " ".join([*rows.reason, flow.planning.round().remark])
    assert claims


def test_a_shared_factor_has_one_good_value():
    table, rng = grid(24, names="abt")
    table["y"] = table.a - 10 * (table.t - 0.7) ** 2 + rng.normal(0, 0.05, 24)
    flow = flow_of(table, names="abt", plan={"shared": ["t"]})
    (chosen,) = {*flow.planning.round().recipes.t, *flow.picks.candidates().t}
    assert chosen == pytest.approx(0.7, abs=0.12)
    assert f"shares t {chosen:g}" in flow.planning.round().message
    assert flow_of(table[:0], names="abt", plan={"shared": ["t"]}).planning.round().recipes.t.nunique() == 1


def test_a_cost_is_exact_and_can_be_a_goal():
    table, rng = grid(16)
    cost = {"name": "cost", "terms": {"a": 0.1, "b": 3}, "goal": "min"}
    flow = flow_of(table.assign(y=table.a + table.b + rng.normal(0, 0.03, 16)), HIGH, cost)
    rows, best = flow.planning.recipes(), flow.planning.best().iloc[0]
    assert rows.cost_pred.to_numpy() == pytest.approx(0.1 * rows.a + 3 * rows.b)
    assert rows.cost_pi_upr.equals(rows.cost_pred)
    assert best.a > 0.9 > 0.4 > best.b
    with pytest.raises(InputError, match="not a factor"):
        flow_of(table, cost | {"terms": {"c": 1}})


def test_a_slipped_decimal_is_never_the_best_run_and_takes_over_the_summary_of_the_papers_model():
    study = small("cream")
    slipped = set_cells(study, {"R1-09": {"Hydration": 10 * study.runs[8].values["Hydration"] + 200}})
    flow = Workflow(slipped)
    found = summary(flow)
    assert found.run["id"] != "R1-09" and "R1-09" in found.run["note"] and found.advises
    found = summary(flow.on(slipped.changed(model=slipped.model.changed(kind="svem"))))
    assert "distorts" in found.headline and found.action.page == "Fit" and "R1-09" in found.html


def test_a_result_beyond_a_limit_misses_its_range_only_if_all_that_it_could_be_does():
    flow = Workflow(small("lipid"))
    study = open_round(flow.study, flow.planning.recipes(), "plan")
    cells = {"R2-01": "<900", "R2-02": ">900", "R2-03": "<1", "R2-04": ">1"}
    checks = forecast_checks(set_cells(study, {run: {"Diameter": cell} for run, cell in cells.items()}))
    assert list(checks.missed) == [0, 1, -1, 0]
    assert forecast_table(study, checks).iloc[0, 1].startswith("<900\n")


def test_a_recipe_added_to_a_round_keeps_to_what_the_round_shares():
    flow = Workflow(small("lipid", plan={"shared": ["Flow rate"]}))
    recipes = flow.planning.recipes()
    study = open_round(flow.study, recipes, "plan")
    assert len(add_to_round(study, recipes[:1]).pending) == 7
    with pytest.raises(InputError, match="shares Flow rate"):
        add_to_round(study, recipes[:1].assign(**{"Flow rate": recipes["Flow rate"][0] % 16 + 4}))


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ({"bounds": {"upper": 100}, "spec": {"lower": 840}}, ["spec_beyond_bounds"]),
        ({"bounds": {"upper": 100}, "spec": {"lower": 84}}, []),
        ({"family": "binomial", "goal": "min", "spec": {"lower": 0.5}}, ["goal_against_spec"]),
        ({"family": "binomial", "goal": "max", "spec": {"upper": 0.5}}, ["goal_against_spec"]),
        ({"family": "binomial", "goal": "max", "spec": {"lower": 0.5}}, []),
    ],
)
def test_a_goal_that_contradicts_itself_is_doubted(fields, codes):
    study = square({"Y": lambda at: 1.0 * (at["A"] > 5)}, [{"name": "Y", **fields}], noise=0)
    assert [it.code for it in Workflow(study).doubts.findings() if "spec" in it.code] == codes
