"""How many runs: what the design buys, in a sentence and a picture, and what it cannot show."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.report.size_figure import size_figure
from engine.report.sizing import budget_sentence, size_sentence, too_few_warning
from engine.study import Response, Study
from engine.study.edits import update_response
from ui.editors import Editor, Fields
from ui.jobs import computed, workflow
from ui.session import session
from ui.text import literal, note, plot, say


def size_section() -> Callable[[], None]:
    """Returns what draws the picture. That needs a design of every size, so the page leaves it to the last."""
    words, picture = st.columns([3, 2], gap="large")
    with words:
        said = computed("Judging the design", lambda flow: (too_few_warning(flow.designs), size_sentence(flow.designs)))
        warning, sentence = said or ("", "")
        if warning:
            say("warning", warning)
        if sentence:
            st.markdown(literal(sentence))
            if budget := budget_sentence(workflow().designs):
                note(budget)
        if numbers := [it for it in session().study.measures if not it.binomial]:
            with st.popover("I know how much batches scatter"):
                note("For one result or more. You then get the chance of finding a difference that matters.")
                for response in numbers:
                    _noise(response)

    def draw() -> None:
        with picture:
            if drawn := computed("Trying other numbers of runs", lambda flow: size_figure(flow.designs)):
                plot(drawn, "size", "What more runs buy: the error of a prediction against the number of runs")

    return draw


def _noise(response: Response) -> None:
    editor = Editor(f"the noise of {response.name}", dict(response), partial(_with_noise, response.name))
    with st.container(horizontal=True):
        editor.number("noise", f"{response.label}: SD of repeat batches", width=260)
        editor.number("difference", f"{response.label}: difference that matters", width=260)
    editor.complaint()


def _with_noise(name: str, study: Study, fields: Fields) -> Study:
    return update_response(study, name, **fields)
