"""Start: upload runs, plan from scratch, open a study or load a sample."""

from collections.abc import Callable
from pathlib import PurePath

import streamlit as st

from engine.errors import InputError, SvemLabError
from engine.intake.first_study import first_study
from engine.report.words import counted
from engine.store.studies import Entry, StoreError
from engine.study import Study, parse_study
from engine.tables import Table
from sample_data import SAMPLES, Sample
from ui import shell, uploads
from ui.editors import on_edit, view
from ui.session import is_private, session, store
from ui.text import conclusion, folded, literal, note, say, when

LISTED = 8


def page() -> None:
    st.title("SVEM Lab", anchor=False)
    conclusion("From a spreadsheet of twenty-odd formulation runs to the next recipes worth making.")
    if (study := session().open_study) is not None:
        shell.link("Rounds" if study.pending else "Data", f"Go on with {literal(study.name)}")
    mine, scratch = st.columns([3, 2], border=True)
    with mine:
        _own_runs()
    with scratch:
        st.subheader("I have no runs yet", anchor=False)
        st.write("List what you can vary and what you will measure, and get a first round to make.")
        st.button("Plan from scratch", on_click=session().begin, args=(Study(), "Began an empty study", "Factors"))
    st.subheader("Or try a simulated sample", anchor=False)
    for column, sample in zip(st.columns(len(SAMPLES), border=True), SAMPLES.values(), strict=True):
        with column:
            st.button(sample.title, icon=":material/science:", on_click=_load, args=(sample,))
            st.caption(sample.blurb)
    if is_private():
        _saved_studies()
    else:
        note("This server lists nobody's studies. Bookmark your study's link, or keep its file, to come back to it.")


def _own_runs() -> None:
    st.subheader("I have runs, or a study file", anchor=False)
    uploads.file_input("start", "One row a run, one column a factor or result: Excel, CSV, text or ODS", _take)
    with folded("Paste cells instead"):
        uploads.paste_input("start", _take)
    if upload := uploads.waiting("start"):
        uploads.settled(upload, _take)
        uploads.reading_options(upload, _take)


def _take(upload: uploads.Upload) -> None:
    state = session()
    try:
        if upload.name.lower().endswith(".json"):
            uploads.forget("start")
            study = parse_study(upload.content, upload.name)
            state.begin(study, f"Opened {upload.name}", "Rounds" if study.pending else "Data")
        elif isinstance(table := upload.result(), Table):
            name = PurePath(upload.name).stem.strip() if isinstance(upload.content, bytes) else ""
            state.begin(first_study(table, name or "Untitled"), f"Read {upload.name}", "Data")
            uploads.forget("start")
            state.views["source"] = upload
    except InputError as error:
        state.tell("error", str(error))


def _load(sample: Sample) -> None:
    session().begin(sample.study(), f"Loaded the sample {sample.title}", "Data")


def _saved_studies() -> None:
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
