"""An unseen part of every page, which hands files to the browser, reports clicks, and lets no click overtake an entry.

Streamlit's own download button holds a file that was made before the click, and so before the last entry. And it sends
a click in one message only, which a busy server may pass over.
"""

from base64 import b64encode
from functools import cache
from importlib.resources import files
from typing import Any
from uuid import uuid4

import streamlit as st

from ui.session import session

_KEY = "courier"
_STATES = ("saved", "asked", "clicked", "warning", "connected")


def hand_over(name: str, media_type: str, content: bytes | str) -> None:
    """The browser saves the file when the page is next drawn."""
    encoded = b64encode(content.encode() if isinstance(content, str) else content).decode()
    session().files.append({"id": uuid4().hex, "name": name, "type": media_type, "content": encoded})


def click_times() -> dict[str, int]:
    """When each button was last clicked, by its mark."""
    return (st.session_state.get(_KEY) or {}).get("clicked") or {}


def courier() -> None:
    """Call after `take_input`. A file is offered until the browser says that it has it."""
    state, reported = session(), st.session_state.get(_KEY) or {}
    state.files = [file for file in state.files if file["id"] not in (reported.get("saved") or ())]
    if (warning := reported.get("warning")) and warning["at"] != state.inbox.warned:
        state.inbox.warned, state.said = warning["at"], []
        state.tell("warning", warning["text"])
    component = st.components.v2.component("svemlab_courier", js=_script())
    data = {"files": state.files, "answered": reported.get("asked"), "inbox": state.inbox.name}
    callbacks: dict[str, Any] = {f"on_{it}_change": lambda: None for it in _STATES}  # or a state would not be kept
    component(key=_KEY, data=data, **callbacks)


@cache
def _script() -> str:
    return files("ui").joinpath("courier.js").read_text("utf-8")
