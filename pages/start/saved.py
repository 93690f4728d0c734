"""The studies saved on this computer."""

from collections.abc import Callable

import streamlit as st

from engine.errors import SvemLabError
from engine.report.words import counted
from engine.store.studies import Entry, StoreError
from ui.editors import on_edit, view
from ui.session import session, store
from ui.text import literal, say, when

LISTED = 8


def saved_studies() -> None:
    try:
        entries = store().listing()
    except StoreError as error:
        say("warning", str(error))
        return
    if not entries:
        return
    st.subheader("Studies on this computer", anchor=False)
    everything = len(entries) > LISTED and view(st.toggle, f"Show all {len(entries)}", "all studies", False)
    for entry in entries if everything else entries[:LISTED]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**{literal(entry.name)}** · {counted(entry.runs, 'run')} · {when(entry.saved_at)}", width="stretch"
            )
            st.button("Open", key=f"open:{entry.key}", on_click=_open, args=(entry.key,))
            _manage(entry)


def _manage(entry: Entry) -> None:
    name_key = f"name:{entry.key}:{entry.name}"

    def rename() -> None:
        saved = store().open(entry.key)
        study = saved.study.changed(name=st.session_state[name_key])
        store().save(entry.key, saved.revision, study, f"Renamed the study to {study.name}")

    def delete() -> None:
        store().delete(entry.key)
        if session().key == entry.key:
            session().close()

    with st.popover("More", key=f"more:{entry.key}"):
        st.text_input(
            "Name", entry.name, key=name_key, on_change=on_edit(name_key, entry.name, lambda _: _guarded(rename))
        )
        st.button("Duplicate", key=f"copy:{entry.key}", on_click=_guarded, args=(lambda: store().duplicate(entry.key),))
        sure = st.checkbox("Delete it and its history for good", key=f"sure:{entry.key}")
        st.button("Delete", key=f"delete:{entry.key}", disabled=not sure, on_click=_guarded, args=(delete,))


def _guarded(action: Callable[[], object]) -> None:
    try:
        action()
    except SvemLabError as error:
        session().tell("error", str(error))


def _open(key: str) -> None:
    state = session()
    state.open(key)
    if state.key == key:
        state.go_to = "Rounds" if state.study.pending else "Data"
