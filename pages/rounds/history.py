"""Every saved change, and the way back to any of them."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.store.studies import StoreError
from ui.actions import action
from ui.editors import view
from ui.session import session, store
from ui.text import say, table, unfolding, when

SHOWN = 200


def history() -> None:
    if key := session().key:
        unfolding("History of changes", partial(_revisions, key))


def _revisions(key: str) -> None:
    try:
        revisions = store().history(key)
    except StoreError as error:
        say("warning", str(error))
        return
    if earlier := {it.number: f"{it.number}: {it.what}" for it in revisions[1:]}:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            options = {"options": list(earlier), "format_func": earlier.get}
            shown = st.session_state.get("view:revision")  # it stays when an entry just before the click adds another
            usual = shown if shown in earlier else next(iter(earlier))
            number = view(st.selectbox, "The study as it was after", "revision", usual, **options)
            action("Go back to it", partial(session().travel, number), help="This can be undone too.")
    rows = [(it.number, when(it.saved_at), it.what) for it in revisions[:SHOWN]]
    table(pd.DataFrame(rows, columns=["No.", "When", "Change"]), wide=["Change"])
