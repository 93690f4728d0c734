"""Starting from a table of runs, or from a study file."""

from pathlib import PurePath

import streamlit as st

from engine.errors import InputError
from engine.intake.first_study import first_study
from engine.study import parse_study
from engine.tables import Table
from sample_data import TEMPLATE
from ui import uploads
from ui.session import session
from ui.text import folded


def own_runs() -> None:
    st.subheader("I have runs, or a study file", anchor=False)
    uploads.file_input("start", "One row a run, one column a factor or result: Excel, CSV, text or ODS", _take)
    with folded("Paste cells instead"):
        uploads.paste_input("start", _take)
    st.download_button(
        "See an example table",
        TEMPLATE.read_bytes(),
        TEMPLATE.name,
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help="Simulated runs, laid out as the app likes them best. Put your own in their place.",
    )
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
