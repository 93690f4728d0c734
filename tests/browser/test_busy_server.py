"""A busy server passes over a message when the next is right behind it, and a slow line lets two messages cross."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from engine.study import Run
from tests.browser.balm import BALM

BOX = "Cells copied from a spreadsheet, with their header row"


class Line:
    """Stands between every new tab and the server."""

    def __init__(self):
        self.deaf, self.held = False, None

    def connect(self, to_page):
        to_server, self.to_page = to_page.connect_to_server(), to_page
        to_page.on_message(lambda message: None if self.deaf else to_server.send(message))
        to_server.on_message(lambda message: to_page.send(message) if self.held is None else self.held.append(message))

    @contextmanager
    def passed_over(self, tab):
        self.deaf = True
        yield
        tab.page.wait_for_timeout(500)
        self.deaf = False

    @contextmanager
    def answers_held(self):
        self.held = []
        yield
        held, self.held = self.held, None
        for message in held:
            self.to_page.send(message)


@pytest.fixture
def line(browser, monkeypatch):
    line, new_page = Line(), browser.new_page

    def routed():
        page = new_page()
        page.route_web_socket("**/_stcore/stream", line.connect)
        return page

    monkeypatch.setattr(browser, "new_page", routed)
    return line


def test_a_click_counts_once_though_its_message_is_passed_over(line, open_study):
    tab, saved = open_study(BALM.changed(runs=[Run(id="A", values=BALM.runs[0].values)]), "rounds")
    tab.press("Paste", "tab")
    with line.passed_over(tab):
        tab.key_in({BOX: "Run ID\tFeel\nA\tn.d."})
        tab.button("Read the cells").click()
    tab.tick("History of changes")
    with line.passed_over(tab):
        tab.key_in({"Limit": 1.5})
        tab.field("Limit").press("Enter")
    tab.tick("History of changes")
    with line.passed_over(tab):
        tab.button("Enter these results").click()
    tab.go("Goals")
    assert saved().runs[0].values["Feel"] == "<1.5"

    tab.type("Spec: at least", "5")
    tab.press("Undo")
    tab.go("Data")
    assert (saved().responses[0].spec, saved().runs[0].values["Feel"]) == (None, "<1.5")


def test_a_choice_made_with_the_mouse_is_kept_when_the_page_is_left(line, open_study):
    tab, saved = open_study(BALM, "goals")
    with line.passed_over(tab):
        tab.button("Goal", "combobox").click()
        tab.page.get_by_role("option").nth(1).click()
    tab.go("Data")
    assert saved().responses[0].goal != BALM.responses[0].goal


def test_every_click_that_waits_for_the_grid_is_carried_out(line, open_study):
    tab, saved = open_study(BALM, "data")
    tab.tick("Name the study")
    grid, cell = tab.page.get_by_test_id("stDataFrame").first, {"x": 100, "y": 50}
    grid.hover(position=cell)
    tab.settle()
    grid.click(position=cell, delay=60)
    expect(tab.page.locator("td[aria-selected=true]")).to_be_focused()
    with line.answers_held():
        tab.page.keyboard.press("Delete")
        tab.button("Add an empty run").click()
        tab.page.get_by_role("link", name="Next").click()
    expect(tab.page.locator("h1").first).to_have_text("Factors", timeout=30_000)
    tab.settle()
    assert [run.values.get("Oil") for run in saved().runs] == [None, None]


def test_a_value_that_was_undone_does_not_come_back_from_the_screen(line, open_study):
    tab, saved = open_study(BALM, "goals")
    tab.type("Spec: at least", "5")
    with line.answers_held():
        with tab.answered_by_the_server():
            tab.button("Undo").click()
        with tab.answered_by_the_server():
            tab.page.get_by_text("Formulas and curves").click()
    tab.settle()
    expect(tab.field("Spec: at least")).to_have_value("")
    assert saved().responses[0].spec is None

    tab.type("Spec: at least", "5")
    assert saved().responses[0].spec.lower == 5
