"""Slips in an upload and in a returned sheet are asked about on screen, before they count."""

import io

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from engine.sheets import bench_sheet, to_workbook
from engine.study import Study
from engine.study.rounds import open_round, round_recipes
from harness.browser import PATIENCE

PARTS = ["Lipid", "PEG", "Sterol"]
EMPTY = Study.build(
    {
        "factors": [{"name": it, "kind": "continuous", "low": 0, "high": 100} for it in PARTS],
        "mixtures": [{"components": PARTS, "total": 100}],
        "responses": [{"name": "Size", "bounds": {"lower": 0}}],
        "sheet": {"batch": 500},
    }
)
RECIPES = pd.DataFrame([[50, 3.6, 46.4], [40, 2, 58], [45, 3, 52], [55, 1, 44]], columns=PARTS, dtype=float)
STUDY = open_round(EMPTY, RECIPES, "design")
SHEET = bench_sheet(STUDY, round_recipes(STUDY, 1))


def workbook(path, cells):
    """`cells` are by page and address."""
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(STUDY, SHEET)))
    for (page, address), cell in cells.items():
        book[page][address] = cell
    book.save(path)
    return path


def test_slips_in_an_upload(server, open_tab, tmp_path):
    runs = pd.DataFrame({"Lipid": [40 + 5 * it % 17 for it in range(18)], "PEG": [1.5, 2.5, 3.6] * 6})
    runs = runs.assign(Sterol=(100 - runs.Lipid - runs.PEG).round(1), Cure=[120] * 6 + [140] * 6 + [160] * 6)
    runs = runs.assign(Resin=["Epoxy", "Alkyd"] * 9, Gloss=[50 + 7.3 * it % 11 for it in range(18)]).round(1)
    runs.loc[[2, 4], "PEG"], runs.loc[7, "Cure"], runs.loc[10, "Resin"] = [36, 25], 1400, "Epoxi"
    runs.to_csv(tmp_path / "coats.csv", index=False)
    tab = open_tab(server.url)
    tab.upload(tmp_path / "coats.csv")
    assert "You mixed these, which add up to 100" in tab.text
    assert "It is 1400 in run R1-08" in tab.text
    assert "Is “Epoxi” in run R1-11 the same as “Epoxy”?" in tab.text
    tab.press("The same")
    tab.press("Keep 1400")
    for _ in range(2):
        tab.press("Use this")
    assert "It is " not in tab.text and "1.5, 2.5 and 3.6" in tab.text and "Epoxi" not in tab.text
    tab.go("Summary")
    assert "Cure is 1400 in run R1-08" in tab.text


def test_a_second_sheet_replaces_the_first_and_every_change_in_it_is_asked_about(open_study, tmp_path):
    tab, saved = open_study(STUDY, "rounds")
    assert "write “failed” under Notes" in tab.download("CSV", tmp_path).read_text(encoding="utf-8-sig")
    tab.press("Upload the sheet", "tab")
    tab.upload(workbook(tmp_path / "first.xlsx", {("Runs", "I2"): 70.5, ("Cards", "B32"): 88.5}))
    assert "70.5" in tab.text
    assert "88.5" in tab.text

    tab.page.route("**/upload_file/**", lambda route: (tab.page.wait_for_timeout(400), route.continue_()))
    tab.upload(workbook(tmp_path / "second.xlsx", {("Runs", "I2"): 71.5}))  # it arrives after the first is taken away
    expect(tab.page.get_by_text("71.5")).to_be_visible(timeout=PATIENCE)
    tab.page.unroute("**/upload_file/**")

    tab.upload(workbook(tmp_path / "third.xlsx", {("Runs", "D2"): 36, ("Runs", "I3"): -80}))
    expect(tab.part("to-check")).to_contain_text("It is 36 in row 2", timeout=PATIENCE)
    tab.settle()
    assert "It is -80 in row 3" in tab.text
    assert "Enter these results" not in tab.text

    cells = {"D2": 36, "I2": -80, "J3": "failed, gelled", "G4": 20, "I4": 95}
    cells = {("Runs", at): it for at, it in cells.items()} | {("Cards", "B32"): 88, ("Materials", "D3"): "lot 7"}
    tab.upload(workbook(tmp_path / "filled.xlsx", cells | {("Study", "B1"): "Trial 2"}))
    expect(tab.part("to-check")).to_contain_text("PEG 20 g for 15 in row 4", timeout=PATIENCE)
    tab.settle()
    assert "Row 3 (R1-02) says “failed, gelled”" in tab.text
    assert "“Materials”: “lot 7” in D3, beside “PEG”" in tab.text
    for answer in ("Record the recipes as made", "The run failed", "Keep as notes", "Leave out"):
        tab.press(answer)
    tab.press("Use this")
    tab.key_in({"Value": 80})
    tab.press("Use this")
    tab.press("Enter these results")
    assert [(it.values["PEG"], it.values.get("Size"), it.status) for it in saved().runs] == [
        (3.6, 80, "ok"),
        (2, None, "failed"),
        (3.9604, 95, "ok"),
        (1, 88, "ok"),
    ]
    assert saved().runs[0].values["Notes"] == "On the page Materials: PEG: lot 7"
