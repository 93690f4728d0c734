"""Marking runs as failed or excluded, and restoring them."""

from functools import partial
from typing import Literal

import streamlit as st

from engine.study.edits import set_status
from ui.actions import action
from ui.editors import button, view
from ui.session import session
from ui.text import literal, note, unfolding

Mark = Literal["excluded", "failed"]

_MARKS: dict[str, Mark] = {"Exclude": "excluded", "Mark as failed": "failed"}


def status_editor(name: str) -> None:
    study = session().study
    in_use = [run.id for run in study.runs if run.status == "ok"]
    unfolding("Exclude a run, or mark it as failed", partial(_marking, name, in_use))
    for run in study.runs:
        if run.status != "ok":
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    literal(f"Run {run.id} is marked {run.status}: {run.reason or 'no reason given'}"), width="content"
                )
                button("Restore", f"Restored run {run.id}", partial(set_status, run_id=run.id, status="ok"))


def _marking(name: str, in_use: list[str]) -> None:
    note("An excluded run is ignored. A failed run could not be made or measured: new proposals keep away from it.")
    if in_use:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            run_id = view(st.selectbox, "Run", f"run:{name}", None, options=in_use, index=None, placeholder="Which?")
            reason = view(st.text_input, "Reason", f"reason:{name}", "")
            for label, status in _MARKS.items():
                action(label, partial(_mark, name, run_id, status, reason), f"mark:{status}")


def _mark(name: str, run_id: str | None, status: Mark, reason: str) -> None:
    state = session()
    if run_id is None:
        state.tell("error", "Pick the run from the list first.")
    elif state.attempt(f"Marked run {run_id} as {status}", lambda study: set_status(study, run_id, status, reason)):
        state.views.pop(f"run:{name}", None)
        state.views.pop(f"reason:{name}", None)
