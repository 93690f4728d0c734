import os

import pytest
from playwright.sync_api import sync_playwright

from engine.store.studies import Store
from harness.browser import Server, Tab, chromium_path, launch


@pytest.fixture(scope="package")
def browser():
    if chromium_path() is None:
        reason = "No Chromium or Chrome was found. Install one, or name it in SVEMLAB_CHROMIUM."
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    """Started by `streamlit run app.py`; the tests that start their own use the command."""
    with Server(tmp_path_factory.mktemp("server") / "home", command=None) as running:
        yield running


@pytest.fixture
def open_tab(browser):
    """Every tab is also checked for requests to other hosts."""
    tabs = []

    def opened(url):
        tabs.append(Tab(browser, url))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.close()
    assert [address for tab in tabs for address in tab.outside] == []


@pytest.fixture
def open_study(server, open_tab):
    """Opens a page of a study. Gives the tab, and a function that gives the study as it is saved then."""

    def opened(study, page):
        store = Store(server.home)
        key = store.create(study, "Began").key
        return open_tab(f"{server.url}/{page}?study={key}"), lambda: store.open(key).study

    return opened


def pytest_itemcollected(item):
    """pytest calls this for the tests of this folder alone."""
    item.add_marker(pytest.mark.slow)
