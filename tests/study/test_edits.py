from itertools import product
from typing import get_args

import pytest

from engine.errors import InputError
from engine.study import Dataset, Factor, Response, Selection, Study, as_text, dump_study, edits, runs_table
from engine.study.rounds import round_as_block
from tests.study.example import example

COLUMNS = example().all_columns


def kinds_of_constraint(study):
    return [type(rule).__name__ for rule in study.constraints]


@pytest.mark.parametrize("column", [*COLUMNS, "Round"])
def test_a_rename_reaches_every_mention(study, column):
    study = round_as_block(study, True)
    renamed = edits.rename(study, column, " New ")
    assert renamed.former_names == {column: "New"}
    assert dump_study(renamed.changed(former_names={})) == dump_study(study).replace(f'"{column}', '"New')


def test_the_id_column_and_a_names_case_can_be_changed(study):
    assert edits.rename(study, "Batch", "Lot").id_column == "Lot"
    assert edits.rename(study, "Oil", "OIL").mixtures[0].components[0] == "OIL"


def test_renaming_a_column_called_score_leaves_the_ranking_by_score():
    assert edits.rename(Study(columns=("score",)), "score", "Panel score").selections[0].by == "score"


def test_roles_are_read_off_the_study(study):
    roles = [edits.role_of(study, column) for column in COLUMNS]
    assert roles == [*["continuous"] * 3, "discrete", "categorical", "block", "response", "pass/fail", "carried"]


MISFITS = {
    *product(["Emulsifier", "Operator", "Stable", "Notes"], ["continuous", "discrete", "response"]),
    *product(set(COLUMNS) - {"Stable"}, ["pass/fail"]),
}


@pytest.mark.parametrize(("column", "role"), list(product(COLUMNS, get_args(edits.Role))))
def test_any_role_is_taken_with_every_cell_kept_or_is_refused_by_name(study, column, role):
    if (column, role) in MISFITS:
        with pytest.raises(InputError, match=f"{column} holds"):
            edits.set_role(study, column, role)
        return
    changed = edits.set_role(study, column, role)
    assert edits.role_of(changed, column) == role
    assert runs_table(changed).equals(runs_table(study))
    assert len(Dataset.of(changed).measured) > 0


def test_a_discrete_factor_made_continuous_keeps_what_applies(study):
    changed = edits.set_role(study, "Speed", "continuous")
    assert changed.factor("Speed") == Factor(
        name="Speed", kind="continuous", low=200, high=800, scale="log", unit="rpm"
    )
    assert kinds_of_constraint(changed) == ["Linear", "Ratio"]
    assert changed.plan.hold == {"Speed": 400}


def test_a_discrete_factor_made_categorical_has_text_levels(study):
    changed = edits.set_role(study, "Speed", "categorical")
    assert changed.factor("Speed").levels == ("200", "400", "800")
    assert kinds_of_constraint(changed) == ["Ratio", "Forbidden"]
    assert (changed.plan.hold, changed.benchmark["Speed"]) == ({"Speed": "400"}, "400")
    assert [selection.label for selection in changed.selections] == ["thin"]
    assert edits.set_role(changed, "Speed", "discrete").factor("Speed").levels == (200, 400, 800)


def test_a_carried_factor_leaves_limits_holds_and_recipes(study):
    changed = edits.set_role(study, "Speed", "carried")
    assert (kinds_of_constraint(changed), changed.plan.hold) == (["Ratio"], {})
    assert "Speed" not in changed.benchmark and "Speed" not in changed.plan.dropped[0]


def test_a_mixture_shrinks_and_then_dissolves(study):
    changed = edits.set_role(study, "Wax", "discrete")
    assert (changed.mixtures[0].components, changed.mixtures[0].total) == (("Oil", "Water"), 100)
    assert edits.set_role(changed, "Oil", "carried").mixtures == ()


def test_a_constant_component_takes_its_share_of_the_total_along(study):
    constant = edits.set_cells(study, {run.id: {"Wax": 5} for run in study.runs})
    assert edits.set_role(constant, "Wax", "carried").mixtures[0].total == 95


@pytest.mark.parametrize(
    ("cells", "kind"),
    [([1, 2, 3] * 4, "categorical"), (range(12), "continuous"), ("abcdefghijkl", "categorical")],
)
def test_a_block_is_numeric_only_with_many_numbers(cells, kind):
    study = Study.build({"runs": [{"id": str(i), "values": {"Day": cell}} for i, cell in enumerate(cells)]})
    assert edits.set_role(study, "Day", "block").factor("Day").kind == kind


def test_levels_that_spell_numbers_become_numbers():
    cells = ["1.5", "2", "<1"]
    study = Study.build({"runs": [{"id": str(i), "values": {"Dose": cell}} for i, cell in enumerate(cells)]})
    assert [run.values["Dose"] for run in edits.set_role(study, "Dose", "discrete").runs] == [1.5, 2, "<1"]


def test_selections_go_with_their_column_and_the_defaults_return(study):
    study = study.changed(selections=[Selection(by="Viscosity_p_in_spec_mean"), Selection(by="p_joint_mean")])
    assert edits.update_response(study, "Viscosity", weight=3).selections == study.selections
    assert edits.update_response(study, "Viscosity", spec=None).selections == Study().selections


def test_planning_from_scratch_adds_and_removes_columns():
    study = edits.add_factor(Study(), Factor(name="pH", kind="continuous", low=4, high=8))
    study = edits.add_response(study, Response(name="Yield"))
    assert edits.set_role(study, "pH", "discrete").factor("pH").levels == (4, 8)
    assert edits.remove_column(edits.remove_column(study, "pH"), "Yield") == Study()


def test_a_removed_column_with_values_is_carried_and_can_return(study):
    removed = edits.remove_column(study, "Speed")
    assert edits.role_of(removed, "Speed") == "carried"
    assert edits.add_factor(removed, Factor(name="speed", kind="discrete")).runs[0].values["speed"] == 200


def test_a_factor_is_narrowed_renamed_or_given_a_level_in_mid_study(study):
    changed = edits.update_factor(study, "Oil", name="Fat", low=22, high=28)
    changed = edits.update_factor(changed, "Emulsifier", levels=["Lecithin", "Sorbitan", "Gum"])
    dataset = Dataset.of(changed)
    assert (dataset.factors[0].name, dataset.factors[0].low, dataset.factors[4].levels[-1]) == ("Fat", 22, "Gum")
    assert list(dataset.measured["Fat"]) == [20, 20, 30, 25.5]


def test_cells_are_set_emptied_and_added(study):
    changed = edits.set_cells(study, {"B1": {"viscosity": 12, "Notes": " ", "Stable": float("nan"), "Colour": "white"}})
    assert [as_text(changed.runs[0].values.get(name)) for name in changed.all_columns[6:]] == ["12", "", "", "white"]
    assert changed.runs[1:] == study.runs[1:]


def test_a_simulated_run_stays_marked_and_planned(study):
    run = edits.set_cells(study, {"R2-01": {"Viscosity": 19, "Oil": 26}}).runs[4]
    assert run.simulated and run.planned["Oil"] == 25


def test_a_failed_run_is_restored_with_its_values(study):
    failed = edits.set_status(study, "B1", "failed", " split ")
    assert (failed.runs[0].status, failed.runs[0].reason) == ("failed", "split")
    assert edits.set_status(failed, "B1", "ok", "split") == study


def test_an_added_run_joins_the_newest_round(study):
    run = edits.add_run(round_as_block(study, True), {"Oil": 20, "Viscosity": None}).runs[-1]
    assert (run.id, run.round, run.values) == ("R2-03", 2, {"Oil": 20, "Round": "2"})
    assert edits.add_run(study, {"Batch": 77.0}).runs[-1].id == "77"
    assert edits.add_run(Study(), {}).runs[0].id == "R1-01"


REFUSED = {
    "rename to a factor's name": (edits.rename, ("Oil", "water"), "“Water” already"),
    "rename to a carried name": (edits.rename, ("Oil", "Notes"), "“Notes” already"),
    "rename to the ID's name": (edits.rename, ("Notes", "batch"), "“Batch” already"),
    "rename to nothing": (edits.rename, ("Oil", " "), "needs a name"),
    "rename a stranger": (edits.rename, ("Salt", "Sugar"), "no column “Salt”"),
    "unknown role": (edits.set_role, ("Oil", "mixture"), "not a role"),
    "second factor of a name": (edits.add_factor, (Factor(name="oil", kind="discrete"),), "“Oil” already"),
    "response named as the ID": (edits.add_response, (Response(name="Batch"),), "“Batch” already"),
    "update a response as a factor": (edits.update_factor, ("Stable",), "not among the factors"),
    "reversed range": (lambda study: edits.update_factor(study, "Oil", low=50), (), "low .50. above"),
    "text for a number": (edits.set_cells, ({"B2": {"Oil": "2O"}},), r"Oil in run B2 is “2O”"),
    "no logarithm": (edits.set_cells, ({"B1": {"Viscosity": 0}},), "no logarithm"),
    "not an outcome": (edits.set_cells, ({"B1": {"Stable": "maybe"}},), "not a pass/fail"),
    "infinite note": (edits.set_cells, ({"B1": {"Notes": float("inf")}},), "finite"),
    "a new ID": (edits.set_cells, ({"B1": {"Batch": "B9"}},), "keeps its ID"),
    "unknown run": (edits.set_status, ("B9", "failed", ""), "no run “B9”"),
    "repeated ID": (edits.add_run, ({"Batch": "b1"},), "given twice"),
}


@pytest.mark.parametrize(("edit", "arguments", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_edit_is_refused_in_plain_words(study, edit, arguments, message):
    with pytest.raises(InputError, match=message):
        edit(study, *arguments)
