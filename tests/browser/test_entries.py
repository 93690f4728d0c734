"""Typing and clicking at once, with no Enter and no pause: every button acts on what is on the screen."""

import json

import pandas as pd
import pytest
from playwright.sync_api import expect

from engine.store.studies import Store
from engine.study import Run
from tests.browser.balm import BALM, PARTS
from tests.stages.simulated import square


def table(tab, button, folder):
    return pd.read_csv(tab.download(button, folder), encoding="utf-8-sig")


def study_file(tab, folder):
    return json.loads(tab.download("Study file", folder).read_bytes())


def test_limits_a_batch_and_a_reason(open_study, tmp_path):
    tab, saved = open_study(BALM, "factors")
    tab.press("Mixtures and constraints", "tab")
    tab.tick("Add a mixture")
    for name in PARTS:
        tab.choose("Components that add up to a total", name)
    tab.key_in({"They add up to": 90})
    tab.press("Add the mixture")
    assert saved().mixtures[0].total == 90
    tab.tick("Add a constraint")
    tab.key_in({"At least": 3, "At most": 4.5})
    tab.press("Add the constraint")
    assert [(it.min, it.max) for it in saved().constraints] == [(3, 4.5)]

    tab.press("Design runs", "tab")
    tab.tick("Amounts to weigh")
    tab.key_in({"Batch size": 500})
    sheet = table(tab, "CSV", tmp_path)
    assert sheet.filter(like="Amount of").sum(axis=1).to_numpy() == pytest.approx(500, abs=0.1)
    assert (sheet.Oil / sheet.Wax).between(2.999, 4.501).all()
    tab.key_in({"Of which repeats": 1})
    assert study_file(tab, tmp_path)["design"].get("replicates") == 1
    tab.key_in({"Runs in all": 8})
    tab.press("Accept as round 2")
    assert sum(run.round == 2 for run in saved().runs) == 8

    tab.tick("Exclude a run")
    tab.choose("Run", "R2-03", close=False)
    tab.key_in({"Reason": "Spilt"})
    tab.press("Exclude")
    assert [run.reason for run in saved().runs if run.status == "excluded"] == ["Spilt"]
    tab.tick("Amounts to weigh")
    tab.key_in({"Batch size": "5oo"})
    tab.press("CSV")
    assert "“5oo” is not a number" in tab.text


def test_the_grid_and_the_columns(open_study, tmp_path):
    kept = {"terms": {"Oil": 1, "Wax": 1}, "min": 20, "max": 30, "from_runs": True}
    mixture = {"components": list(PARTS), "total": 90}
    runs = [{"id": it, "values": BALM.runs[0].values | {"Feel": 7}} for it in "AB"]
    tab, saved = open_study(BALM.changed(constraints=[kept], mixtures=[mixture], runs=runs), "data")
    tab.key_in_cell("21")
    tab.press("Lift this limit")
    assert (saved().runs[0].values["Oil"], saved().constraints) == (21, ())
    tab.key_in_cell("20")
    tab.go("Factors")
    assert saved().runs[0].values["Oil"] == 20

    tab.tick("Add a factor or a result")
    tab.key_in({"Name": "Speed", "Unit": "rpm", "From": 1, "To": 9, "In the earlier runs it was": "?"})
    tab.press("Add")
    assert (saved().factor("Speed").unit, saved().factor("Speed").high) == ("rpm", 9)
    tab.tick("Replace an ingredient")
    assert "Type each run's Speed on the Data page" in tab.text  # a message outlasts all but the next entry or click
    tab.key_in({"With": "Squalane"})
    tab.press("Replace it")
    expect(tab.page.get_by_test_id("stAlert").first).to_contain_text("Squalane replaces Oil")
    assert "Type each run's" not in tab.text
    assert saved().factor("Squalane").like == {"Squalane": "Oil"}
    tab.press("Ranges and steps", "tab")
    tab.field("High", tab.part("factor-3")).fill("440")
    tab.press("Suggest steps")
    assert (saved().factors[3].high, saved().factors[3].step) == (440, 0.1)

    tab.press("Mixtures and constraints", "tab")
    tab.choose("Which one makes up the total?", "Water")
    tab.key_in({"Total": 95})
    assert [study_file(tab, tmp_path)["mixtures"][0][it] for it in ("total", "filler")] == [95, "Water"]
    tab.tick("Add a constraint")
    tab.tick("Sum of factors")
    tab.choose("The sum of", "Wax")
    tab.key_in({"At most": 18, "Wax times": 2})
    tab.press("Add the constraint")
    assert (saved().constraints[-1].terms, saved().constraints[-1].max) == ({"Wax": 2}, 18)

    tab.go("Data")
    tab.key_in({"Speed in those runs": 4})
    tab.press("Use this", within=tab.page.locator("[class*=st-key-button-Filled]"))
    tab.tick("Name the study")
    tab.key_in({"Study name": "Lip balm"})
    tab.press("Add an empty run")
    assert (saved().name, [run.values.get("Speed") for run in saved().runs]) == ("Lip balm", [4, 4, None])


def test_goals_formulas_and_curves(open_study, tmp_path):
    more = [{"name": "Q1"}, {"name": "Q2"}, {"name": "Cost", "terms": {"Oil": 1}}]
    tab, saved = open_study(BALM.changed(responses=[*BALM.responses, *more]), "goals")
    tab.key_in({"Spec: at least": 5})
    assert study_file(tab, tmp_path)["responses"][0]["spec"] == {"lower": 5}
    tab.key_in({"Spec: at most": 8})
    tab.press("Undo")
    assert saved().responses[0].spec.ends == (5, float("inf"))

    tab.key_in({"Wax": 3})
    tab.tick("Formulas and curves")
    tab.press("Type one", "tab")
    tab.key_in({"Name": "Fat", "Formula": "Oil + Wax"})
    tab.press("Add the formula")
    assert (saved().response("Cost").terms, saved().response("Fat").formula) == ({"Oil": 1, "Wax": 3}, "Oil + Wax")
    tab.key_in({"Fat =": "Oil * 2"})
    tab.press("Join results into a curve", "tab")
    for name in ("Q1", "Q2"):
        tab.choose("One quantity, read at several times", name)
    tab.key_in({"Their times, in that order": "1; 2", "Unit of time": "h", "The curve's name": "Release"})
    tab.press("Join them")
    tab.key_in({"Reference at 1; 2 h": "30; 60"})
    tab.go("Start")
    (curve,) = saved().curves
    assert (curve.name, curve.reference, saved().response("Fat").formula) == ("Release", (30, 60), "Oil * 2")


def test_results_the_history_and_the_saved_studies(server, open_study, tmp_path):
    tab, saved = open_study(BALM.changed(name="Ointment"), "rounds")
    tab.key_in_cell("7.5")
    assert study_file(tab, tmp_path)["runs"][0]["values"]["Feel"] == 7.5
    tab.tick("History of changes")
    tab.tick("Add or correct results")
    tab.key_in_cell("8")
    tab.press("Go back to it")  # to the revision that was shown, which is no longer the one before the last
    assert saved().runs[0].values.get("Feel") is None

    tab.press("Paste", "tab")
    box = "Cells copied from a spreadsheet, with their header row"
    tab.key_in({box: "Run ID\tFeel\nA\t6"})
    tab.press("Read the cells")
    tab.key_in({box: "Run ID\tFeel\nA\t6.5"})
    tab.press("Enter these results")
    assert saved().runs[0].values["Feel"] == 6.5

    tab.go("Start")
    tab.press("More")
    tab.key_in({"Name": "Salve"})
    tab.press("Duplicate")
    assert [it.name for it in Store(server.home).listing()[:2]] == ["Salve (copy)", "Salve"]
    tab.page.keyboard.press("Escape")
    tab.tick("Start a related study")
    tab.choose("The earlier study", "Salve (copy)")
    tab.key_in({"Name of the new study": "Sister", "New name of Feel": "Slip"})
    tab.press("Start the related study")
    study = study_file(tab, tmp_path)
    assert (study["name"], study["runs"][0]["values"]["Slip"]) == ("Sister", 6.5)

    tab.go("Start")
    tab.tick("Paste cells instead")
    tab.key_in(
        {box: "Oil\tWax\tFeel\n" + "\n".join(f"{10 + it % 3}\t{2 + it % 2}\t{it * it % 7}.{it}" for it in range(6))}
    )
    tab.press("Read the cells")
    assert "In 6 runs" in tab.text
    tab.tick("Learn from a related study")
    tab.choose("The earlier study", "Salve (copy)")
    tab.choose("Column for Wax", "(no column)")
    tab.key_in({"Wax in all its runs": 2.5})
    tab.press("Copy the runs in")
    assert [run["values"]["Wax"] for run in study_file(tab, tmp_path)["runs"] if run.get("source")] == [2.5]
    tab.tick("read the file differently")
    tab.key_in({"Header row": 2})
    assert len(study_file(tab, tmp_path)["runs"]) == 5


def test_expert_settings_a_failure_a_limit_and_the_report(open_study, tmp_path):
    study = square({"Feel": lambda at: at["A"] + at["B"] / 2}, [{"name": "Feel", "goal": "max"}])
    waiting = Run(id="Last", values={"A": 1, "B": 1}, round=2)
    tab, saved = open_study(study.changed(runs=[*study.runs, waiting], test={"permutations": 20}), "fit")
    tab.tick("Expert settings")
    tab.key_in({"Members": 30, "Seed": 7})
    tab.go("Signal")
    assert (saved().model.members, saved().seed) == (30, 7)
    tab.tick("Expert settings")
    tab.key_in({"Shuffles": 25})
    assert study_file(tab, tmp_path)["test"]["permutations"] == 25
    tab.go("Goals")
    tab.tick("Expert settings")
    tab.key_in({"Level of the ranges": 0.8})
    tab.go("Rounds")
    assert saved().search.level == 0.8

    tab.key_in_cell("1.234")
    assert ">1.234<" in tab.download("Report", tmp_path).read_text()
    tab.tick("Add or correct results")
    tab.press("Paste", "tab")
    tab.key_in({"Cells copied from a spreadsheet, with their header row": "Run ID\tFeel\nLast\tn.d."})
    tab.press("Read the cells")
    tab.key_in({"Limit": 1.5})
    tab.press("Use this")
    tab.press("Enter these results")
    assert saved().runs[-1].values["Feel"] == "<1.5"
    tab.tick("Exclude a run")
    tab.choose("Run", "Last", close=False)
    tab.key_in({"Reason": "Curdled"})
    tab.press("Mark as failed")
    assert (saved().runs[-1].status, saved().runs[-1].reason) == ("failed", "Curdled")
