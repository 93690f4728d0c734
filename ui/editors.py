"""Widgets that are views of the study: they show its values and edit it, and keep what it cannot take yet."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar
from uuid import uuid4

import plotly.graph_objects as go
import streamlit as st

from engine.errors import InputError
from engine.study import Study, as_text
from engine.tables import parse_cell
from ui.actions import action, on_change, on_edit
from ui.session import Draft, session
from ui.text import PLOT_TOOLS, literal, say

Option = TypeVar("Option")
Fields = dict[str, Any]

_KEY_OF_THE_FILE = re.compile(r"^[a-z_]+(?:[.\[]\S*)?: ", re.MULTILINE)  # as in "top_fraction: "; a page has its label


@dataclass(frozen=True)
class Typed:
    """Text entered where a number belongs."""

    text: str

    def number(self) -> float | None:
        value = parse_cell(self.text)
        if isinstance(value, str):
            raise InputError(f"“{self.text}” is not a number, or can be read as two. Write it like 1250 or 1.25.")
        return value


@dataclass(frozen=True)
class Count:
    """A whole number as entered. Its box is given no range, or it would keep a value outside it from the server."""

    value: int | None
    label: str
    least: int
    most: int

    def number(self) -> int | None:
        if self.value is not None and not self.least <= self.value <= self.most:
            raise InputError(f"{self.label}: give a number from {self.least} to {self.most}, not {self.value}.")
        return self.value


def numbers_read(entered: Fields) -> Fields:
    return {name: it.number() if isinstance(it, Typed | Count) else it for name, it in entered.items()}


def show(name: str, value: Any) -> str:
    """The key of a widget that is to show `value`. It is left alone if it does, so that typing is not disturbed.

    A message from the browser may cross the new value, and its old one would then pass for an entry, as after Undo.
    So the widget is replaced, unless the user may be typing in it.
    """
    inbox = session().inbox
    key = inbox.renewed.get(name, name)
    if key in st.session_state and st.session_state[key] == value:
        return key
    if key in st.session_state and not inbox.typing:
        key = inbox.renewed[name] = f"{name}:{uuid4().hex}"
    st.session_state[key] = value
    return key


def view(widget: Callable[..., Any], label: str, name: str, default: Any, **options: Any) -> Any:
    """A widget for a choice that is no part of the study, such as a field of a form. It outlives page changes."""
    views = session().views
    value, choices = views.get(name, default), options.get("options")
    if choices is not None and any(it not in choices for it in (value if isinstance(value, list) else [value])):
        value = default
    key = show(f"view:{name}", value)
    return widget(label, key=key, on_change=on_edit(key, value, lambda new: views.update({name: new})), **options)


def tabs(name: str, contents: Mapping[str, Callable[[], None]]) -> None:
    """Only the open tab is computed, and it is still open after a page change. Titles are plain text."""
    views, name, titles = session().views, f"tabs:{name}", [literal(title) for title in contents]
    shown = views[name] if views.get(name) in titles else titles[0]
    key = show(name, shown)
    opened = st.tabs(titles, key=key, on_change=on_change(key, shown, lambda title: views.update({name: title})))
    for tab, content in zip(opened, contents.values(), strict=True):
        if tab.open:
            with tab:
                content()


def clickable_plot(figure: go.Figure, key: str, alt: str, take: Callable[[Any], None]) -> None:
    """`take` gets the first item of a clicked point's `customdata`. A point without any is passed over."""

    def clicked(event: Any) -> None:
        for point in event.selection.points[:1]:
            if data := point.get("customdata"):
                take(data[0] if isinstance(data, list) else data["0"])

    key, config = f"plot:{key}", {**PLOT_TOOLS, "modeBarButtons": [["toImage"]]}
    shown = st.plotly_chart(figure, key=key, config=config, alt=alt, on_select="rerun", selection_mode="points")
    on_change(key, shown, clicked)


def button(label: str, what: str, change: Callable[[Study], Study], then: str | None = None, **options: Any) -> None:
    """An `action` that edits the study, and may `then` open a page.

    `what` goes into the study's history. It is also the button's key, so give a `key` if it holds an entered value.
    """
    options.setdefault("key", f"button:{what}")
    action(label, lambda: session().attempt(what, change, then), final=then is not None, **options)


@dataclass(frozen=True)
class Editor:
    """A group of fields that are only valid together, such as a low and a high. Labels are plain text."""

    subject: str  # names the group in the history, and among the drafts
    values: Mapping[str, Any]
    apply: Callable[[Study, Fields], Study]

    @classmethod
    def of_settings(cls, subject: str, part: str) -> "Editor":
        """For one of the study's groups of settings, such as `model`."""
        return cls(
            subject,
            dict(getattr(session().study, part)),
            lambda study, fields: study.changed(**{part: getattr(study, part).changed(**fields)}),
        )

    def number(self, field: str, label: str, **options: Any) -> None:
        value = self.value(field)
        text = value.text if isinstance(value, Typed) else as_text(value)
        self._widget(st.text_input, field, label, text, Typed, autocomplete="off", **options)

    def whole(self, field: str, label: str, least: int, most: int, **options: Any) -> None:
        value = self.value(field)
        read = partial(Count, label=label, least=least, most=max(most, self.values[field] or 0))
        shown = value.value if isinstance(value, Count) else value
        self._widget(st.number_input, field, label, shown, read, **{"step": 1} | options)

    def text(self, field: str, label: str, **options: Any) -> None:
        self._widget(st.text_input, field, label, self.value(field), autocomplete="off", **options)

    def flag(self, field: str, label: str, off: Any = False, on: Any = True, **options: Any) -> None:
        checked = self.value(field) == on
        self._widget(st.checkbox, field, label, checked, lambda ticked: on if ticked else off, **options)

    def choice(self, field: str, label: str, names: Mapping[Any, str], **options: Any) -> None:
        """`names` must differ from each other."""
        values = {name: value for value, name in names.items()}
        shown = names.get(self.value(field), next(iter(values)))
        self._widget(st.selectbox, field, label, shown, values.get, options=list(values), **options)

    def several(self, field: str, label: str, offered: Sequence[str], **options: Any) -> None:
        chosen = list(self.value(field))
        self._widget(st.multiselect, field, label, chosen, options=list(dict.fromkeys([*offered, *chosen])), **options)

    def complaint(self) -> None:
        """Call after the fields: says why the entries are not in use yet."""
        if draft := session().drafts.get(self.subject):
            say("error", f"{draft.error}\nUntil this is mended, the last valid values stay in use.")

    def value(self, field: str) -> Any:
        draft = session().drafts.get(self.subject)
        return draft.fields[field] if draft and field in draft.fields else self.values[field]

    def _widget(
        self,
        widget: Callable[..., Any],
        field: str,
        label: str,
        shown: Any,
        read: Callable[[Any], Any] = lambda value: value,
        **options: Any,
    ) -> None:
        key = show(f"edit:{self.subject}:{field}", shown)
        changed = on_edit(key, shown, lambda new: self._enter(field, label, read(new)))
        widget(literal(label), key=key, on_change=changed, **options)

    def _enter(self, field: str, label: str, value: Any) -> None:
        state = session()
        draft = state.drafts.pop(self.subject, None)
        entered = {**(draft.fields if draft else {}), field: value}
        try:
            fields = numbers_read(entered)
            state.edit(f"Changed {self.subject}: {_described(fields)}", lambda study: self.apply(study, fields))
        except InputError as error:
            state.inbox.refusal = _KEY_OF_THE_FILE.sub(lambda _: f"{label}: ", str(error))
            state.drafts[self.subject] = Draft(entered, state.inbox.refusal)


def _described(fields: Fields) -> str:
    def worded(value: Any) -> str:
        if isinstance(value, bool):
            return "on" if value else "off"
        return ", ".join(map(worded, value)) if isinstance(value, list | tuple) else as_text(value) or "none"

    return "; ".join(f"{name.replace('_', ' ')} is now {worded(value)}" for name, value in fields.items())
