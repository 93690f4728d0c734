"""Double clicks, choices that are only typed, entries that are refused, and a server that was restarted."""

from playwright.sync_api import expect

from engine.store.studies import Store
from harness.browser import PATIENCE, Server
from tests.browser.balm import BALM


def excluded(study):
    return [run.id for run in study.runs if run.status == "excluded"]


def double_click(tab, name):
    """So slow that the page is drawn anew in between."""
    tab.button(name).hover()
    for count in (1, 2):
        tab.page.mouse.down(click_count=count)
        tab.page.mouse.up(click_count=count)
        tab.settle()


def test_a_typed_choice_counts_and_a_double_click_counts_once(open_study):
    runs = [BALM.runs[0].changed(id=it) for it in ("A10", "A1", "B1", "B2", "Cx", "H")]
    tab, saved = open_study(BALM.changed(runs=runs), "data")
    tab.page.set_viewport_size({"width": 1366, "height": 500})
    tab.tick("Exclude a run")
    box = tab.button("Run", "combobox")

    def type_in(text):
        box.click()
        tab.page.keyboard.type(text)

    def exclude(text):
        type_in(text)
        with tab.rerun():
            tab.page.get_by_text("Exclude", exact=True).click()  # an open list hides the page's roles

    exclude("a1")
    type_in("c")
    tab.page.keyboard.press("Tab")
    double_click(tab, "Exclude")
    assert excluded(saved()) == ["A1", "Cx"] and "Pick the run" not in tab.text
    for text in ("B", "Z"):
        exclude(text)
        assert f"Run: “{text}” was not picked from the list" in tab.text
    type_in("b")
    tab.page.keyboard.press("Tab")
    for words in ("“b” was not picked", "Pick the run from the list first"):
        with tab.rerun():
            tab.button("Exclude").click()
        expect(tab.page.get_by_text(words)).to_be_in_viewport()
    assert excluded(saved()) == ["A1", "Cx"]
    double_click(tab, "Undo")
    assert excluded(saved()) == []


def test_a_refused_entry_stops_a_click_and_is_named_on_the_next_page(open_study):
    tab, saved = open_study(BALM, "factors")
    tab.press("Design runs", "tab")
    tab.key_in({"Runs in all": 2500})
    tab.press("Accept as round 2")
    assert "Runs in all: give a number from 1 to 500, not 2500." in tab.text
    assert len(saved().runs) == 1
    tab.key_in({"Runs in all": 5})
    tab.press("Accept as round 2")
    assert len(saved().runs) == 6

    tab.go("Data")
    tab.key_in_cell("2o")
    tab.go("Goals")
    assert "Your last entry on the Data page was not taken" in tab.text and "“2o”" in tab.text
    tab.go("Start")
    assert "not taken" not in tab.text


def test_the_first_entry_after_a_restart_counts(open_tab, tmp_path):
    with Server(tmp_path / "own") as server:
        key = Store(server.home).create(BALM, "Began").key
        tab = open_tab(f"{server.url}/goals?study={key}")
        tab.type("Spec: at least", "5")
        tab.type("Spec: at most", "7")
        tab.press("Undo")
        server.stop()
        server.start()
        expect(tab.page.get_by_text("check that your last entry is there")).to_be_visible(timeout=PATIENCE)
        tab.type("Spec: at most", "8")
        assert Store(server.home).open(key).study.responses[0].spec.ends == (5, 8)
