"""Rounds: enter results, see progress, and take the report and the study away."""

import streamlit as st

from engine.intake.run_checks import pending_warnings
from engine.report.document import report_html
from engine.report.words import counted
from engine.study import Study
from engine.study.curves import awaiting_points
from engine.study.edits import newest_round
from engine.study.rounds import forecast_checks
from pages.rounds.history import history
from pages.rounds.late_points import late_points
from pages.rounds.progress import progress
from pages.rounds.results import results, sheet_preview
from ui import shell, uploads
from ui.downloads import download, study_download
from ui.jobs import computed
from ui.session import session
from ui.text import conclusion, note, say_all


def page() -> None:
    study = session().study
    if not study.own_runs or not study.measures:
        if uploads.waiting("results"):
            sheet_preview()
        elif study.sources:
            shell.missing("There is no round yet. Plan the first one from what the related study found.", "Candidates")
        else:
            shell.missing("There is no round yet. Name the factors and results, then design the first runs.", "Factors")
        history()
        return
    with st.container():
        conclusion(_summary(study))
    with st.container():
        if study.pending:
            doubts = computed("Checking the waiting runs", lambda flow: pending_warnings(flow.study, flow.runs.dataset))
            say_all("warning", doubts or [])
        else:
            shell.link("Summary", "See what they show, and what to do next")
    results()
    late_points(study)
    if any(map(study.has_result, study.own_runs)):
        progress()
    _take_away(study)
    history()
    shell.onward("Finish", "choose, confirm and hand over")


def _summary(study: Study) -> str:
    if pending := study.pending:
        return f"{counted(len(pending), 'run')} {'is' if len(pending) == 1 else 'are'} waiting for results."
    number, checks = newest_round(study), forecast_checks(study).dropna(subset="lower")
    sentences = [f"Round {number} is complete."]
    if awaiting := awaiting_points(study):
        sentences = [f"Late readings are still to come for {counted(len(awaiting), 'run')} of round {number}."]
    if not (latest := checks[checks["round"] == number]).empty:
        inside = int((latest.missed == 0).sum())
        sentences.append(f"{inside} of {counted(len(latest), 'result')} fell inside the predicted range.")
    return " ".join(sentences)


def report_button(study: Study) -> None:
    download("Report", study, "report.html", lambda: computed("Writing the report", report_html))


def _take_away(study: Study) -> None:
    st.subheader("Report and study file", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        report_button(study)
        study_download(study, "study:rounds")
    note("The report is one page that opens offline and prints. The study file holds every run, round and setting.")
