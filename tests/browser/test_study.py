"""A study over several rounds, tabs and server starts."""

import json
import re

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from engine.study import dump_study
from engine.study.columns import rename
from engine.study.edits import set_cells, set_status, update_factor, update_response
from harness.browser import Server
from tests.conftest import QUICK_TEST, small

PAGES = ["Summary", "Data", "Factors", "Fit", "Signal", "Goals", "Explore", "Candidates", "Rounds", "Finish"]
WATCHED = re.compile("Which terms matter|Scoring and bounds|among all possible recipes")


def opened(open_tab, url, study, folder):
    (folder / "study.json").write_text(dump_study(study), encoding="utf-8")
    tab = open_tab(url)
    tab.upload(folder / "study.json")
    return tab


def test_two_rounds_with_a_refresh_a_restart_and_a_second_tab(open_tab, tmp_path):
    with Server(tmp_path / "studies") as server:
        tab = opened(open_tab, server.url, small("lipid"), tmp_path)
        tab.go("Candidates")
        tab.type("I can make this many runs", "4")
        planned = tab.rows()
        with tab.rerun():
            tab.page.reload()
        assert tab.rows() == planned
        link = tab.page.url
        tab.page.goto("about:blank")
        server.stop()
        server.start()
        tab = open_tab(link)
        assert tab.rows() == planned
        sheet = pd.read_csv(tab.download("CSV", tmp_path), encoding="utf-8-sig", index_col=0).iloc[:, 1]
        assert {row[0]: float(row[1]) for row in planned} == sheet.to_dict()
        tab.press("Accept as round 2")

        path = tab.download("Excel sheet", tmp_path)
        book = openpyxl.load_workbook(path)
        column = [cell.value for cell in book.active[1]].index("Diameter") + 1
        for row in (2, 4, 5):
            book.active.cell(row, column, 70 + row)
        book.save(path)
        tab.press("Upload the sheet", "tab")
        tab.upload(path)
        assert "3 cells will change" in tab.text
        tab.press("Enter these results")
        assert "1 run is waiting" in tab.text
        tab.upload(path)
        assert "nothing new in this sheet" in tab.text
        tab.press("Type", "tab")
        tab.enter_cells("101,5", "102", "103")
        runs = json.loads(tab.download("Study file", tmp_path).read_text(encoding="utf-8"))["runs"]
        assert [run["values"].get("Expression") for run in runs[24:]] == [101.5, 102, 103, None]
        assert [run["values"].get("Diameter") for run in runs[24:]] == [72, None, 74, 75]

        tab.go("Goals")
        second = open_tab(tab.page.url)
        second.type("Weight", "5", second.part("goal-0"))
        tab.type("Weight", "7", tab.part("goal-1"))
        assert "changed in another tab" in tab.text
        tab.press("Make my change anyway")
        assert [tab.field("Weight", tab.part(f"goal-{i}")).input_value() for i in (0, 1)] == ["5", "7"]
        tab.press("Undo")
        assert tab.field("Weight", tab.part("goal-1")).input_value() == "0.3"

        tab.go("Candidates")
        tab.press("Accept as round 3")
        tab.press("Simulate the lab")
        assert "Round 3 is complete" in tab.text
        tab.page.goto(tab.download("Report", tmp_path).as_uri())
        expect(tab.page.locator(".plot .main-svg").first).to_be_visible()
        assert "32 runs in 3 rounds" in tab.page.inner_text("body")


def test_names_with_markup_appear_literally_on_every_page(open_study):
    factor, response = "![a](http://example.invalid/a.png) $x$", "<img src=//example.invalid/b> **b** :smile: a -> b"
    level, block, title = ":red[c] <b>c</b>", "`d` _d_ :material/star:", "# $e$ [e](http://example.invalid)"
    study = small("lipid", test=QUICK_TEST, name=title)
    changes = {run.id: {"Lipid type": level} for run in study.runs if run.values["Lipid type"] == "IL-27"}
    study = update_factor(set_cells(study, changes), "Lipid type", levels=["IL-12", level, "IL-40"])
    study = set_status(update_response(study, "Expression", unit="<i>u</i>"), "R1-03", "excluded", title)
    for old, new in [("Sterol", factor), ("Expression", response), ("Operator", block)]:
        study = rename(study, old, new)
    tab, _ = open_study(study, "summary")
    more = {
        "Factors": ["Ranges and steps", "Mixtures and constraints", "Design runs"],
        "Explore": ["Ternary map", "Contour map", "Trade-off", "What matters"],
        "Candidates": ["Pick medoids yourself"],
    }
    expected = {"Data": [], "Factors": [factor, response, block], "Explore": [factor, response]}
    expected |= {"Ternary map": [factor], "Contour map": [], "Trade-off": []}  # a plot cuts a long name short
    expected |= {"Goals": [factor, response, level], "Candidates": [factor, response, level]}
    for page in [*PAGES, "Start"]:
        tab.go(page)
        for view in [None, *more.get(page, [])]:
            if view:
                tab.press(view, "tab")
            wanted = expected.get(view or page, expected.get(page, [response] * (page != "Start")))
            assert [text for text in [title, *wanted] if text not in tab.text] == [], (page, view)
            main = tab.page.get_by_test_id("stMain")
            for fold in main.locator("details:not([open]) > summary", has_text=WATCHED).filter(visible=True).all()[:1]:
                with tab.rerun():
                    fold.click()
                assert main.locator("details[open] .main-svg").count()
            assert main.locator("img, .katex, a[href*='example.invalid'], code").count() == 0, (page, view)


def test_long_work_outlives_a_page_change_and_can_be_cancelled(open_study, tmp_path):
    study = small("lipid", test={"permutations": 2000, "points": 10_000})
    tab, _ = open_study(study, "data")
    for page in ("Signal", "Data", "Signal"):
        tab.page.get_by_test_id("stTopNavLink").filter(has_text=page, visible=True).first.click()
        expect(
            tab.page.get_by_role("progressbar") if page == "Signal" else tab.page.get_by_text("In 24 runs")
        ).to_be_visible(timeout=60_000)
    tab.press("Cancel")
    assert "Cancelled" in tab.text
    tab.tick("Expert settings")
    tab.key_in({"Shuffles": 20})
    assert json.loads(tab.download("Study file", tmp_path).read_bytes())["test"]["permutations"] == 20
    tab.settle()
    assert "There is signal in" in tab.text or "No result shows" in tab.text


def test_studies_are_listed_and_a_damaged_file_harms_nothing(open_study, tmp_path):
    tab, _ = open_study(small("cream", name="Night cream"), "factors")
    tab.go("Start")
    (tmp_path / "cut.json").write_text(dump_study(small("cream"))[:500], encoding="utf-8")
    tab.upload(tmp_path / "cut.json")
    assert "cut.json is not valid JSON" in tab.text
    assert "Go on with Night cream" in tab.text
    tab.press("More")
    tab.press("Duplicate")
    assert "Night cream (copy)" in tab.text
    tab.page.keyboard.press("Escape")
    tab.press("More")
    tab.press("Delete")
    assert "Night cream (copy)" not in tab.text
    tab.tick("Deleted studies")
    tab.press("Restore")
    assert "Night cream (copy)" in tab.text and "Deleted studies" not in tab.text


def test_a_store_that_cannot_be_written_is_reported_and_the_study_can_be_downloaded(open_tab, tmp_path):
    (tmp_path / "studies").write_text("a file where the folder should be")
    with Server(tmp_path / "studies") as server:
        tab = open_tab(server.url)
        tab.press("Crystallisation")
        assert "Your work is not being saved" in tab.text
        assert len(json.loads(tab.download("Study file", tmp_path).read_text(encoding="utf-8"))["runs"]) == 24
        (tmp_path / "studies").unlink()
        tab.press("Try to save again")
        assert "not being saved" not in tab.text
        assert "24 runs" in open_tab(tab.page.url).text
