"""Text on the page. Streamlit reads labels and messages as Markdown, so users' text passes through `literal`."""

import re
from collections.abc import Callable, Collection, Iterable
from datetime import datetime, timedelta, timezone
from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.report.markup import html_table, source

# Only what could be read as Markdown is escaped, since a screen reader is given a widget's label as it is written.
_MARKUP = re.compile(
    r"""[\\`*~$|]
    | (?<![^\W_])_ | _(?![^\W_])  # emphasis, which cannot be inside a word
    | <(?=[A-Za-z/!?]) | &(?=\#?\w+;)  # HTML
    | :(?=[^\s\d\u2060]|\u2060\w)  # a colour, an icon or an emoji
    | ^[-+>=\#:] | \#$  # a list, a quotation or a heading
    """,
    re.VERBOSE,
)
_NUMBERED = re.compile(r"^(\d+)([.)])(?=\s|$)")
_PLAIN_BRACKETS = re.compile(r"[^\[\]]*(?:(?<![\w!])\[[^\[\]^]+\](?![(\[:])[^\[\]]*)*")  # as in "Dose [mg]"
# After parsing, Streamlit still turns these into emoji, arrows, dashes and links. A word joiner keeps them as typed.
_REWRITTEN = re.compile(r":(?=[\w+/-]+:|//)|[-<](?=[->=])|[>~](?==)|(?<=www)\.|@", re.IGNORECASE)
_ICONS = {"error": "error", "warning": "warning", "info": "info", "success": "check_circle"}
PLOT_TOOLS = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]]}


def literal(text: object) -> str:
    """Markdown that shows exactly `text`."""
    joined = _REWRITTEN.sub("\\g<0>\u2060", str(text))
    return "  \n".join(_escaped(line.strip()) for line in joined.splitlines())


def _escaped(line: str) -> str:
    escaped = _NUMBERED.sub(r"\1\\\2", _MARKUP.sub(r"\\\g<0>", line))
    return escaped if _PLAIN_BRACKETS.fullmatch(line) else re.sub(r"[\[\]]", r"\\\g<0>", escaped)


def say(kind: str, message: str) -> None:
    """`kind` is error, warning, info, success or toast."""
    if kind == "toast":
        st.toast(literal(message))
    else:
        getattr(st, kind)(literal(message), icon=f":material/{_ICONS[kind]}:")


def say_all(kind: str, messages: Iterable[str]) -> None:
    if joined := "\n".join(messages):
        say(kind, joined)


def conclusion(sentence: str) -> None:
    """The plain sentence that a page opens with."""
    st.html(f'<p class="conclusion">{escape(sentence)}</p>')


def note(sentence: str, help: str | None = None) -> None:
    st.caption(literal(sentence), help=help)


def when(moment: datetime) -> str:
    """In the browser's time zone."""
    zone = timezone(timedelta(minutes=-(st.context.timezone_offset or 0)))
    return moment.astimezone(zone).strftime("%d %b %Y, %H:%M")


def folded(label: str, name: str = "", *, expanded: bool = False) -> Any:
    """An expander that stays as the user left it when something above it comes or goes."""
    return st.expander(label, expanded, key=f"folded:{name or label}")


def unfolding(label: str, content: Callable[[], None], name: str = "", *, expanded: bool = False) -> None:
    """The same for plots and many widgets, made only while it is open: the browser would draw them unseen."""
    with (fold := st.expander(label, expanded, key=f"folded:{name or label}", on_change="rerun")):
        if fold.open:
            content()


def table(frame: pd.DataFrame, wide: Collection[str] = ()) -> None:
    """A small table of text; a long one scrolls."""
    st.html(f'<div class="sheet{" long" * (len(frame) > 30)}" tabindex="0">{html_table(frame, wide)}</div>')


def part(html: str) -> None:
    """HTML that the report shows too."""
    st.html(f"<style>{source('parts.css')}</style>{html}")


def plot(figure: go.Figure, key: str, alt: str, width: int | None = None) -> None:
    st.plotly_chart(figure, key=f"plot:{key}", config=PLOT_TOOLS, alt=alt, width=width or "stretch")
