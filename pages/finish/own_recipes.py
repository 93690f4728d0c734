"""The user's own named recipes, forecast as they are typed."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.errors import InputError
from engine.exports.tables import named_recipes, predictions_at
from engine.report.choice_views import named_table
from engine.report.markup import WHY
from engine.sheets import to_csv
from engine.study import Study, listed
from engine.tables import ReadOptions, Table, read_table
from ui.downloads import download
from ui.editors import button, view
from ui.jobs import workflow
from ui.pickers import with_benchmark
from ui.session import session
from ui.text import note, say, say_all, table

MOST_SHOWN = 200


def own_recipes() -> None:
    study, flow = session().study, workflow()
    headers = ["Name", *(it.name for it in study.factors if not it.block)]
    left, right = st.columns([2, 1])
    with left:
        label = "Paste rows from a spreadsheet, with their headers"
        text = view(st.text_area, label, "own recipes", "", placeholder="\t".join(headers), height=120)
    with right:
        upload = st.file_uploader("Or upload them", type=["csv", "tsv", "txt", "xlsx", "xls", "ods"], key="own recipes")
    if upload is None and not text.strip():
        note(f"One row for each recipe, with the columns {listed(headers, 12)}.")
        return
    warnings: list[str] = []
    try:
        if upload is None:
            found = read_table(text.encode(), "the pasted table", ReadOptions(runs_in="rows"))
        else:
            found = read_table(upload.getvalue(), upload.name, ReadOptions())
        names, recipes = named_recipes(flow, found, warnings.append)
    except InputError as error:
        say("error", str(error))
        return
    _show(study, found, names, recipes)
    say_all("warning", [*(it.message for it in found.findings), *warnings])


def _show(study: Study, found: Table, names: list[str], recipes: pd.DataFrame) -> None:
    flow = workflow()
    table(named_table(flow, names[:MOST_SHOWN], recipes[:MOST_SHOWN]), wide=[WHY])
    if len(names) > MOST_SHOWN:
        note(f"These are the first {MOST_SHOWN} of {len(names):,}. The download has all.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rows = list(range(min(len(names), MOST_SHOWN)))
        row = view(
            st.selectbox, "Compare with", "own benchmark", 0, options=rows, format_func=names.__getitem__, width=240
        )
        recipe = recipes[[it.name for it in study.factors if not it.block]].to_dict("records")[row]
        help = "Each recipe then gets its chance of beating this one, here and in the Summary."
        button("Make it the benchmark", "Set the benchmark", partial(with_benchmark, recipe=recipe), help=help)
        download(
            "Forecasts", study, "forecasts.csv", lambda: to_csv(predictions_at(flow, found, lambda _: None), "excel")
        )
