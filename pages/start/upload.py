"""Starting from a table of runs or a study file, or bringing back one of our sheets."""

from contextlib import suppress
from functools import partial

import streamlit as st

from engine.errors import InputError
from engine.intake.own_sheets import is_our_sheet
from engine.intake.results import likeliest_owners, raises_questions, with_first_round
from engine.report.words import counted
from engine.store.studies import StoreError
from engine.study import Study, parse_study
from engine.tables import Table
from sample_data import TEMPLATE
from ui import uploads
from ui.actions import action
from ui.session import is_private, opening_page, session, store
from ui.text import folded, literal, say

_OWNERS = "owners of the sheet"
_MOST_SEARCHED = 200
_ORPHAN = (
    "This looks like a sheet from SVEM Lab, but its study was not found here, so a new one was started. "
    "To add its results to the earlier runs, open that study and upload the sheet on the Rounds page."
)


def own_runs() -> None:
    st.subheader("I have runs, or a study file", anchor=False)
    uploads.file_input("start", "Your table as you saved it, or a filled sheet of ours: Excel, CSV, text or ODS", _take)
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
        if owners := session().views.get(_OWNERS):
            _ask_which(upload, owners)
        else:
            uploads.settled(upload, _take)
            uploads.reading_options(upload, _take)


def _take(upload: uploads.Upload) -> None:
    state = session()
    state.views.pop(_OWNERS, None)
    try:
        if upload.name.lower().endswith(".json"):
            uploads.forget("start")
            study = parse_study(upload.content, upload.name)
            state.begin(study, f"Opened {upload.name}", opening_page(study))
        elif isinstance(table := upload.result(), Table):
            owners = likeliest_owners(_saved_studies(), table) if is_our_sheet(table) else {}
            if len(owners) == 1:
                _bring_back(upload, next(iter(owners)))
            elif owners:
                state.views[_OWNERS] = owners
            else:
                uploads.begin_study(upload)
                if is_our_sheet(table):
                    state.tell("warning", _ORPHAN)
    except InputError as error:
        state.tell("error", str(error))


def _saved_studies() -> dict[str, Study]:
    """On a team's server, only those that this tab has had open."""
    studies = {}
    with suppress(StoreError):
        keys = [entry.key for entry in store().listing()] if is_private() else sorted(session().known)
        for key in keys[:_MOST_SEARCHED]:
            with suppress(StoreError):
                studies[key] = store().open(key).study
    return studies


def _ask_which(upload: uploads.Upload, owners: dict[str, Study]) -> None:
    say("warning", f"{upload.name} is a sheet that fits several of your studies. Which is it from?")
    for at, (key, study) in enumerate(owners.items()):
        label = f"{study.name} ({counted(len(study.runs), 'run')}{', changed last' * (at == 0 and is_private())})"
        action(literal(label), partial(_bring_back, upload, key), f"answer:{key}")
    action("None: start a new study from it", partial(uploads.begin_study, upload))


def _bring_back(upload: uploads.Upload, key: str) -> None:
    """To the preview on the Rounds page. A study without runs has none to lose, and takes a plain sheet at once."""
    state = session()
    uploads.forget("start")
    state.open(key)
    if state.key != key or not isinstance(table := upload.result(), Table):
        return
    state.tell("info", f"{upload.name} is a sheet of the study “{state.study.name}”.")
    if not state.study.runs and not raises_questions(state.study, table):
        state.attempt(f"Read {upload.name}", lambda study: with_first_round(study, table), "Data")
        return
    uploads.hold("results", upload)
    state.views.update({"tabs:results": "Upload the sheet", "brought back": upload})
    state.go_to = "Rounds"
