"""Entries and clicks, taken in the order in which the user made them.

A value that is typed and a click straight after it reach the server together, or before the page has been drawn anew.
So a click is only noted at first. If nothing was entered since its button was drawn, it is carried out at once.
Otherwise it waits until the page draws that button again, with what is on the screen now.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from engine.errors import SvemLabError
from ui.session import OUTDATED, Click, Session, session
from ui.text import say


def while_current(act: Callable[..., object]) -> Callable[..., None]:
    """A callback that is dropped, with a message, if the study's layout has changed since its widget was drawn.

    A widget stays on screen, and can be used, while the page is worked out anew for another tab's change.
    """
    generation = session().generation

    def call(*arguments: Any) -> None:
        if session().generation == generation:
            act(*arguments)
        else:
            session().tell("error", OUTDATED)

    return call


def on_edit(key: str, shown: Any, act: Callable[[Any], None]) -> Callable[[], None]:
    """An `on_change` for real edits only. After an interrupted run, Streamlit calls that of untouched widgets too.

    The user's next move can also cut a callback short, so `take_input` calls it once more.
    """
    state, current = session(), while_current(act)

    def changed() -> None:
        if (value := st.session_state[key]) == shown:
            return

        def taken() -> None:
            nonlocal shown
            shown = value

        state.inbox.entries += 1
        state.inbox.refusal = ""
        state.said.clear()
        _carry_out(state, lambda: current(value), taken)

    state.inbox.widgets[key] = changed
    return changed


def action(
    label: str,
    act: Callable[[], object],
    key: str | None = None,
    *,
    in_place: bool = False,
    final: bool = False,
    **options: Any,
) -> None:
    """A button whose `act` may use any value that the page has read or worked out so far.

    `key` is the label unless given, and must not change with what is typed. With `in_place`, `act` runs where the
    button is drawn, so that it can show progress. A `final` button hands out a file or leaves the page, where a
    complaint about the last entry would go unseen: its first click only repeats that complaint.
    """
    state, key = session(), key or f"button:{label}"
    drawn = Click(label, None if in_place else act, state.inbox.entries, state.generation, final)
    st.button(label, key=key, on_click=state.inbox.clicks.update, args=({key: drawn},), **options)
    if key in state.inbox.clicks:
        _click(state, key, act)
        if not in_place or state.files or state.messages:  # or else what `act` drew says why nothing came of it
            st.rerun()


def take_input() -> None:
    """Before a page is drawn: every entry, and then the clicks that need not wait for their buttons."""
    state = session()
    for key, changed in list(state.inbox.widgets.items()):
        if key in st.session_state:
            changed()
        else:
            del state.inbox.widgets[key]
    for key, click in list(state.inbox.clicks.items()):
        if click.act and click.entries == state.inbox.entries:
            _click(state, key, click.act)


def drop_clicks() -> None:
    """After a page is drawn: a click that still waits has lost its button."""
    clicks = session().inbox.clicks
    while clicks:
        label = clicks.popitem()[1].label.replace("\\", "")
        say("toast", f"The page changed before “{label}” could be carried out, so it was not.")


def _click(state: Session, key: str, act: Callable[[], object]) -> None:
    inbox = state.inbox

    def checked() -> None:
        if inbox.clicks[key].entries == inbox.entries:  # or else they are about an entry just made, and still unread
            state.said.clear()
        if inbox.clicks[key].final and inbox.refusal:
            state.tell("error", f"{inbox.refusal}\nMend that entry, or click again to go on without it.")
        elif inbox.clicks[key].generation != state.generation:
            state.tell("error", OUTDATED)
        else:
            act()
        inbox.refusal = ""

    _carry_out(state, checked, lambda: inbox.clicks.pop(key, None))


def _carry_out(state: Session, act: Callable[[], object], tick_off: Callable[[], object]) -> None:
    """An act that Streamlit interrupts is left to be tried again, unless it has changed the study already."""
    before = state.open_study
    try:
        act()
    except SvemLabError as error:
        state.tell("error", str(error))
    except BaseException as stop:
        if isinstance(stop, Exception) or state.open_study is not before:
            tick_off()
        raise
    tick_off()
