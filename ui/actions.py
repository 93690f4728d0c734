"""Entries and clicks, taken in the order in which the user made them.

A value that is typed and a click straight after it reach the server together, or before the page has been drawn anew.
So a click is only noted at first. If nothing was entered since its button was drawn, it is carried out at once.
Otherwise it waits until the page draws that button again, with what is on the screen now.

Streamlit passes over a message, or cuts its callbacks short, when the next is right behind it. So nothing counts on
one message: every message holds all values and all clicks, and `take_input` looks for what is new in them.
"""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

import streamlit as st

from engine.errors import SvemLabError
from ui.courier import click_times
from ui.session import OUTDATED, Click, Inbox, Session, session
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
    """`on_change` for a value that a button may go on to use."""
    inbox, current = session().inbox, while_current(act)

    def entered(value: Any) -> None:
        inbox.entries += 1
        inbox.typing, inbox.refusal = True, ""
        current(value)

    return on_change(key, shown, entered)


def on_change(key: str, shown: Any, act: Callable[[Any], None]) -> Callable[[], None]:
    """A callback that acts once on each real change. After an interruption, Streamlit calls untouched widgets' too."""
    state = session()

    def changed() -> None:
        if (value := st.session_state[key]) == shown:
            return

        def taken() -> None:
            nonlocal shown
            shown = value

        state.said.clear()
        _carry_out(state, lambda: act(value), taken)

    state.inbox.widgets[key] = changed
    return changed


def action(
    label: str,
    act: Callable[[], object],
    key: str | None = None,
    *,
    in_place: bool = False,
    final: bool = False,
    repeats: bool = False,
    **options: Any,
) -> None:
    """A button whose `act` may use any value that the page has read or worked out so far.

    `key` is the label unless given, and must not change with what is typed. With `in_place`, `act` runs where the
    button is drawn, so that it can show progress. A `final` button hands out a file or leaves the page, where a
    complaint about the last entry would go unseen: its first click only repeats that complaint. A double click
    counts once, unless the button `repeats`.
    """
    state, key = session(), key or f"button:{label}"
    drawn = Click(label, None if in_place else act, state.inbox.entries, state.generation, final)
    mark = state.inbox.marks.setdefault(key, uuid4().hex)
    click = state.inbox.buttons[mark] = {} if options.get("disabled") else {key: drawn}
    # The courier reports a click by the mark. The callback serves where the courier does not run, or not yet.
    marked = f"{key}:{'clicks' if repeats else 'click'}-{mark}"
    st.button(label, key=marked, on_click=state.inbox.clicks.update, args=(click,), **options)
    if key in state.inbox.clicks:
        _click(state, key, act)
        if not in_place or state.files or state.messages:  # or else what `act` drew says why nothing came of it
            st.rerun()


def take_input() -> None:
    """Before a page is drawn: every entry, and then the clicks that need not wait for their buttons."""
    state = session()
    _note_clicks(state.inbox)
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


def _note_clicks(inbox: Inbox) -> None:
    for mark, time in sorted(click_times().items(), key=lambda it: it[1]):
        if inbox.heard.get(mark) != time:
            inbox.heard[mark] = time
            inbox.clicks.update(inbox.buttons.get(mark, {}))


def _click(state: Session, key: str, act: Callable[[], object]) -> None:
    inbox = state.inbox

    def checked() -> None:
        inbox.typing = False
        if inbox.clicks[key].entries == inbox.entries:  # or else they are about an entry just made, and still unread
            state.said.clear()
        if inbox.clicks[key].final and inbox.refusal:
            state.tell("error", f"{inbox.refusal}\nMend that entry, or click again to go on without it.")
        elif inbox.clicks[key].generation != state.generation:
            state.tell("error", OUTDATED)
        else:
            act()
        if not state.go_to:  # or else the next page names it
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
