"""Start: upload runs, plan from scratch, open a study or load a sample."""

import streamlit as st

from engine.study.setup import empty_study
from pages.start.saved import saved_studies
from pages.start.upload import own_runs
from sample_data import SAMPLES, Sample
from ui import shell
from ui.session import session
from ui.text import conclusion, literal


def page() -> None:
    st.title("SVEM Lab", anchor=False)
    conclusion("From a spreadsheet of twenty-odd formulation runs to the next recipes worth making.")
    if (study := session().open_study) is not None:
        place = "Rounds" if study.pending else "Summary" if any(map(study.has_result, study.runs)) else "Factors"
        shell.link(place, f"Go on with {literal(study.name)}")
    mine, scratch = st.columns([3, 2], border=True)
    with mine:
        own_runs()
    with scratch:
        st.subheader("I have no runs yet", anchor=False)
        st.write("List your ingredients and settings and what you will measure, and get a first round to make.")
        st.button("Plan from scratch", on_click=_begin)
    st.subheader("Or try a simulated sample", anchor=False)
    for column, sample in zip(st.columns(len(SAMPLES), border=True), SAMPLES.values(), strict=True):
        with column:
            st.button(sample.title, icon=":material/science:", on_click=_load, args=(sample,))
            st.caption(sample.blurb)
    saved_studies()


def _begin() -> None:
    session().begin(empty_study(), "Began an empty study", "Factors")


def _load(sample: Sample) -> None:
    session().begin(sample.study(), f"Loaded the sample {sample.title}", "Summary")
