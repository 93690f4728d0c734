"""What surrounds every page: the steps, the study's name and state, and the way onward."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from html import escape
from importlib.resources import files

import streamlit as st

from engine.errors import SvemLabError
from engine.report.words import counted
from engine.study import Study, listed
from ui.actions import action, drop_clicks, take_input
from ui.courier import courier
from ui.downloads import study_download
from ui.jobs import workflow
from ui.notices import notices
from ui.session import LINK, SUMMARY, Session, opening_page, session
from ui.text import conclusion, say

_pages: ContextVar[dict[str, st.Page]] = ContextVar("pages")


def run(steps: Mapping[str, Callable[[], None]]) -> None:
    """`steps` maps each page's title to its function, in order. The first needs no study."""
    first, art = next(iter(steps)), files("ui")
    logo = art.joinpath("logo.svg").read_text("utf-8")
    st.set_page_config(page_title="SVEM Lab", page_icon=logo, layout="wide")
    st.logo(logo)
    pages = {
        name: st.Page(page, title=name, url_path=name.lower(), default=name == first) for name, page in steps.items()
    }
    _pages.set(pages)
    page, state = st.navigation(list(pages.values()), position="top"), session()
    if page.title != state.page:
        _leave(state)
        state.page = page.title
    take_input()
    if not state.go_to:
        closed = state.open_study is None
        state.sync()
        if page.title == first and closed and state.open_study is not None:  # by a link that names no page
            state.go_to = opening_page(state.study)
    if target := state.go_to:
        state.go_to = None
        st.switch_page(pages[target], query_params=_link(state))
    st.html(f"<style>{art.joinpath('style.css').read_text('utf-8')}</style>")
    courier()
    if page.title != first:
        _heading(state, page.title, [name for name in steps if name != SUMMARY])
    with st.container(key="notices"):  # always there, so that a message does not shift the widgets below it
        notices(state)
    if page.title == first or state.open_study is not None:
        try:
            page.run()
        except SvemLabError as error:
            say("error", str(error))
    elif state.awaited is None:
        missing("No study is open yet. Upload your runs or load a sample first.", first)
    drop_clicks()


def link(title: str, label: str) -> None:
    st.page_link(
        _pages.get()[title],
        label=label,
        icon=":material/arrow_forward:",
        icon_position="right",
        query_params=_link(session()),
    )


def go(title: str, tab: str = "") -> None:
    """For a button: opens a page, and on it the tab of that name."""
    if tab:
        session().views[f"tabs:{title.lower()}"] = tab
    session().go_to = title


def tab_link(title: str, tab: str, label: str) -> None:
    action(label, lambda: go(title, tab), type="tertiary", icon=":material/arrow_forward:", icon_position="right")


def onward(title: str, label: str, tab: str = "") -> None:
    """The last thing on a page."""
    with st.container(key="onward", horizontal=True, horizontal_alignment="right"):
        if tab:
            tab_link(title, tab, f"Next: {label}")
        else:
            link(title, f"Next: {label}")


def missing(sentence: str, title: str) -> None:
    """For a page reached too early."""
    conclusion(sentence)
    link(title, f"Go to {title}")


def no_results(study: Study) -> None:
    if study.sources and not study.own_runs:
        related = listed(f"“{source}”" for source in study.sources)
        conclusion(
            f"There are no results of your own yet. The first round will follow what {related} found in "
            f"{counted(len(study.runs), 'run')}, and your results will show how far that holds here."
        )
        action("Plan round 1", lambda: go("Candidates"), type="primary")
    else:
        missing("There are no results yet. Make the first round and enter them.", "Rounds" if study.runs else "Factors")


def can_fit() -> bool:
    """If not, says what is missing and links to where it can be supplied."""
    study = session().study
    if not study.factors or not study.responses:
        missing("The study needs at least one factor and one result to measure.", "Factors")
    elif not any(map(study.has_result, study.own_runs)):
        no_results(study)
    else:
        try:
            workflow().fits.responses()
        except SvemLabError as error:
            say("error", str(error))
            link("Data", "Mend it on the Data page")
            link("Factors", "Or change the column's role on the Factors page")
            link("Goals", "Or take its goal away for now")
        else:
            return True
    return False


def _leave(state: Session) -> None:
    """The page's messages go with it, but an entry that it refused is named once more."""
    state.said = []
    if state.inbox.refusal:
        state.tell("warning", f"Your last entry on the {state.page} page was not taken. {state.inbox.refusal}")
        state.inbox.refusal = ""


def _link(state: Session) -> dict[str, str]:
    return {LINK: state.key} if state.key else {}


def _heading(state: Session, title: str, steps: list[str]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        study, parts = state.open_study, []
        if study is not None and not study.runs:
            parts.append("Setting up")
        elif title in steps:
            parts.append(f"Step {steps.index(title) + 1} of {len(steps)}")
        if study is not None:
            parts += [escape(study.name), "not saved" if state.unsaved else "saved"]
        simulated = study is not None and any(run.simulated for run in study.runs)
        details = " · ".join(parts) + ' <span class="simulated">Simulated results</span>' * simulated
        st.html(f'<h1 class="step">{escape(title)}</h1><p class="details">{details}</p>')
        if study is not None:
            action("Undo", state.travel, repeats=True, icon=":material/undo:", disabled=not state.can_undo())
            study_download(study, "study:heading")
