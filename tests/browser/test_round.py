"""One round, from upload to the downloaded sheet; and a first round from nothing."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from engine.study import runs_table
from sample_data import SAMPLES
from svemlab import engine


def test_from_upload_to_the_candidate_sheet(server, open_tab, tmp_path):
    runs_table(SAMPLES["lipid"].study()).to_csv(tmp_path / "screen.csv", index=False, sep=";")
    tab = open_tab(f"{server.url}/fit")
    assert "No study is open yet" in tab.text
    tab.press("Go to Start", "link")
    tab.upload(tmp_path / "screen.csv")
    assert "In 24 runs you varied 7 settings" in tab.text
    tab.go("Factors")
    assert "Ionizable lipid, Phospholipid, Sterol and PEG lipid add up to 100" in tab.text
    assert "Shifts due to Operator" in tab.text
    tab.go("Fit")
    assert "Diameter well" in tab.text
    assert "Dispersity poorly" in tab.text
    dots = tab.page.locator(".js-plotly-plot").first.locator(".scatterlayer .point")
    drawn = dots.last.get_attribute("transform")
    tab.press("Use SVEM alone, as in the paper")
    expect(dots.last).not_to_have_attribute("transform", drawn)
    tab.press("Use the consensus")
    expect(dots.last).to_have_attribute("transform", drawn)
    tab.tick("Expert settings")
    tab.key_in({"Members": 100})
    tab.go("Signal")
    tab.press("Run the test")
    assert "The factors clearly affect Diameter" in tab.text
    assert "no clear effect of the factors on Dispersity" in tab.text

    tab.go("Goals")
    expression, diameter = tab.part("goal-0"), tab.part("goal-1")
    tab.choose("Goal", "As high as possible", expression)
    tab.choose("Goal", "As low as possible", diameter)
    tab.tick("Ranking by score alone")
    before = tab.rows()
    tab.type("Weight", "0,1", expression)
    assert tab.rows() != before
    with tab.rerun():
        diameter.get_by_text("Scoring and bounds").click()
    tab.type("Good enough below", "90", diameter)
    tab.type("Unacceptable above", "60", diameter)
    assert "anchors of Diameter are reversed" in tab.text
    tab.go("Data")
    tab.go("Goals")
    with tab.rerun():
        diameter.get_by_text("Scoring and bounds").click()
    assert tab.field("Unacceptable above", diameter).input_value() == "60"
    tab.type("Good enough below", "40", diameter)
    assert "reversed" not in tab.text
    tab.type("Unacceptable above", "160", diameter)

    tab.go("Candidates")
    tab.press("Pick medoids yourself", "tab")
    shown = sorted(row[0] for row in tab.rows())
    assert 10 <= len(shown) <= 12  # a recipe that both selections pick is made once
    sheet = pd.read_excel(tab.download("Excel sheet", tmp_path), engine="openpyxl").dropna(subset="Run order")
    assert list(sheet["Run ID"]) == shown == [f"R2-{number + 1:02}" for number in range(len(shown))]
    assert sheet[["Ionizable lipid", "Phospholipid", "Sterol", "PEG lipid"]].sum(axis=1).to_numpy() == pytest.approx(
        100
    )
    assert sheet.Diameter.isna().all()

    study = engine.load_study(tab.download("Study file", tmp_path))
    assert study.model.members == 100
    engine.run(study, tmp_path / "out")
    same = pd.read_csv(tmp_path / "out/candidates.csv").drop_duplicates("Diameter_pred")
    assert np.sort(sheet["Predicted Diameter"]) == pytest.approx(np.sort(same.Diameter_pred), rel=1e-3)


def test_a_first_round_from_scratch(server, open_tab, tmp_path):
    tab = open_tab(server.url)
    tab.press("Plan from scratch")
    for row, name in enumerate(("Oil", "Water", "Wax"), 1):
        tab.fill({f"Ingredient {row}": name, f"Lowest of ingredient {row}": 10, f"Highest of ingredient {row}": 70})
    tab.press("What you measure", "tab")
    tab.key_in({"Result 1": "Gloss"})
    tab.press("More limits", "tab")
    tab.tick("Add a constraint")
    tab.key_in({"At least": 8})
    tab.press("Add the constraint")
    assert "the ratio Oil:Water is at least 8" in tab.page.get_by_test_id("stAlert").inner_text()
    tab.press("Undo")
    tab.key_in({"At least": 2})
    tab.press("Add the constraint")
    tab.press("Ingredients", "tab")
    assert "Can really reach 10 to 30" in tab.text
    tab.press("First round", "tab")
    tab.key_in({"Runs in all": 11})
    tab.press("Accept as round 1")
    assert "11 runs are waiting" in tab.text
    sheet = pd.read_csv(tab.download("CSV", tmp_path), encoding="utf-8-sig")
    sheet.columns = sheet.columns.str.removesuffix(" (wt%)")
    assert (sheet.Oil + sheet.Water + sheet.Wax).to_numpy() == pytest.approx(100)
    assert (sheet.Oil >= 2 * sheet.Water).all()

    tab.press("Paste", "tab")
    cells = sheet.assign(Gloss=sheet.Wax + np.arange(11) / 10)[["Run ID", "Gloss"]].to_csv(sep="\t", index=False)
    tab.page.get_by_role("textbox", name="Cells copied").fill(cells)
    tab.press("Read the cells")
    tab.press("Enter these results")
    tab.go("Fit")
    assert "Gloss well" in tab.text


def test_an_ambiguous_file_is_asked_about_and_a_typo_can_be_mended(server, open_tab, tmp_path):
    rows = [
        f"{dose};{size}"
        for dose, size in zip(range(1, 7), ["1,250", "2,500", "3,125", "4,750", "5,500", "6,125"], strict=True)
    ]
    (tmp_path / "doubt.txt").write_text("\n".join(["Dose;Size", *rows]).replace(";", "\t"))
    tab = open_tab(server.url)
    tab.upload(tmp_path / "doubt.txt")
    assert "1,250" in tab.text
    tab.page.locator("[class*=st-key-answer]").first.get_by_role("button").click()
    tab.settle()
    assert "6 runs" in tab.text

    runs = runs_table(SAMPLES["process"].study())
    response = SAMPLES["process"].study().responses[0].name
    runs.loc[0, response] = "21O"
    runs[["Run ID", response, *runs.columns.drop(["Run ID", response])]].to_csv(tmp_path / "typo.csv", index=False)
    tab.go("Start")
    tab.upload(tmp_path / "typo.csv")
    assert "“21O” in run R1-01 cannot be read as a number" in tab.text
    tab.field("Value").fill("21,5")
    tab.press("Use this")
    assert "cannot be read" not in tab.text
    assert f'"{response}": 21.5' in tab.download("Study file", tmp_path).read_text(encoding="utf-8")
