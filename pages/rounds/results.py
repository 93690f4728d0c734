"""Bringing results back: by file, by pasting, by typing or, for a sample, from the simulated lab."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from engine.errors import InputError
from engine.intake.mending import Repairs, study_repairs
from engine.intake.results import ResultsPreview, preview_results, sheet_repairs
from engine.intake.runs import modelled_names
from engine.report.words import counted
from engine.study import Cell, Study, as_text, listed
from engine.study.edits import newest_round
from engine.study.rounds import discard_round, round_doubts, round_recipes
from engine.tables import Table
from sample_data import SAMPLES, simulate_lab
from ui import uploads
from ui.actions import action, while_current
from ui.downloads import sheet_downloads
from ui.editors import button, tabs, view
from ui.grid import runs_grid
from ui.repairs import mend_runs, repairs
from ui.session import session
from ui.statuses import status_editor
from ui.text import literal, note, say, say_all, table, unfolding

_KINDS = {
    "result": "New result",
    "overwritten": "Replaces a result",
    "setting": "Made differently",
    "note": "Note",
    "failed": "The run failed",
    "excluded": "The run is excluded",
}


def results() -> None:
    study = session().study
    numbers = sorted({run.round for run in study.own_runs})
    title = "Enter results" if study.pending else "Add or correct results"
    unfinished = bool(study.pending) or _half_done(study) or "brought back" in session().views
    unfolding(title, partial(_entering, study, numbers), f"results {numbers[-1]} {unfinished}", expanded=unfinished)
    status_editor("rounds")


def _entering(study: Study, numbers: list[int]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = f"round of {newest_round(study)}"
        number = view(st.selectbox, "Round", name, numbers[-1], options=numbers, width=90)
        if study.sample in SAMPLES and study.pending:
            help = "Fills in the waiting runs from the sample's known truth, plus noise. They are marked as simulated."
            button(
                "Simulate the lab",
                "Simulated the lab",
                simulate_lab,
                type="primary",
                icon=":material/science:",
                help=help,
            )
        sheet_downloads(study, round_recipes(study, number), f"round-{number}", round_doubts(study, number))
        if not any(study.has_result(run) for run in study.own_runs if run.round == number):
            button("Discard the round", f"Discarded round {number}", partial(discard_round, number=number))
    tabs("results", {"Type": partial(_typing, study, number), "Upload the sheet": _uploading, "Paste": _pasting})


def _half_done(study: Study) -> bool:
    planned = [run for run in study.own_runs if run.round == newest_round(study) and run.planned and run.status == "ok"]
    return any(run.values.get(response.name) is None for run in planned for response in study.measures)


def _typing(study: Study, number: int) -> None:
    modelled = [*(response.name for response in study.measures), *(factor.name for factor in study.factors)]
    notes = [name for name in study.all_columns if name not in modelled]
    if set(notes) <= {study.group_column}:
        notes.append("Notes")
    note("Double-click a cell and type. If a run was made differently from the plan, correct its settings too.")
    runs_grid(
        "results", [run for run in study.own_runs if run.round == number], list(dict.fromkeys([*modelled, *notes]))
    )
    ids = {run.id for run in study.own_runs if run.round == number}
    if odd := {place: it for place, it in study_repairs(study).odd.items() if it.run in ids}:
        with st.container(border=True, key="to-check"):
            repairs(Repairs([], [], [], odd), "run", while_current(mend_runs))


def _uploading() -> None:
    uploads.file_input("results", "The filled sheet. Rows are matched by their ID, in any order.")
    sheet_preview()


def _pasting() -> None:
    uploads.paste_input("results")
    sheet_preview()


def sheet_preview() -> None:
    if (upload := uploads.waiting("results")) is None:
        return
    if found := uploads.settled(upload):

        def mend(column: str, rows: Sequence[str], cell: Cell) -> None:
            upload.mends.update({(int(row), column): cell for row in rows})

        try:
            if broken := sheet_repairs(session().study, found, upload.mends):
                with st.container(border=True, key="to-check"):
                    st.markdown(f"**Please check {literal(upload.name)} before it is entered**")
                    repairs(broken, "row", mend, upload.mends.update)
            else:
                _show(preview_results(session().study, found, upload.mends), found, upload)
        except InputError as error:
            say("error", str(error))
    with st.container(horizontal=True):
        with st.popover("Read it differently", key="reading results"):
            uploads.reading_options(upload)
        start_anew = partial(uploads.begin_study, upload)
        if session().views.get("brought back") is upload:
            action("Start a new study from it instead", start_anew)


def _show(preview: ResultsPreview, found: Table, upload: uploads.Upload) -> None:
    say_all("warning", preview.notes)
    if not preview.changes and not preview.added:
        say("info", "There is nothing new in this sheet: the study already has all of it.")
        return
    effects = [f"{counted(len(preview.changes), 'cell')} will change"] * bool(preview.changes)
    effects += [f"{counted(len(preview.added), 'run')} will be added ({listed(preview.added)})"] * bool(preview.added)
    replaced = sum(change.kind == "overwritten" for change in preview.changes)
    warning = f" {counted(replaced, 'earlier result')} will be replaced." * bool(replaced)
    say("warning" if replaced else "info", f"{', and '.join(effects)}.{warning}")

    def accept() -> None:
        what = f"Entered results from {found.name}"
        if session().attempt(what, lambda study: preview_results(study, found, upload.mends).study):
            uploads.forget("results")

    action("Enter these results", accept, type="primary")
    ordered = sorted(preview.changes, key=lambda change: change.kind == "result")
    if rows := [(it.run, it.column, as_text(it.old), as_text(it.new), _KINDS[it.kind]) for it in ordered[:500]]:
        table(pd.DataFrame(rows, columns=["Run", "Column", "Now", "Will be", "Change"]))
    if added := [run for run in preview.study.runs if run.id in preview.added]:
        names = modelled_names(preview.study)
        cells = [[run.id, *(as_text(run.values.get(name)) for name in names)] for run in added[:500]]
        table(pd.DataFrame(cells, columns=[preview.study.id_column, *names]))
