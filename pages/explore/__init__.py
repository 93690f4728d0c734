"""Explore: move a recipe and watch every response; maps and trade-offs."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.report.overviews import below_zero
from engine.report.profiler import profiler
from engine.report.words import expectation_sentence
from engine.study import Recipe
from pages.explore.maps import contour_tab, ternary_tab, trade_off_tab
from pages.explore.recipe import current_recipe, jump_to_candidate, locked_factors, recipe_actions, sliders
from ui import glossary, shell
from ui.editors import tabs
from ui.jobs import computed, workflow
from ui.session import session
from ui.text import conclusion, note, plot, say


def page() -> None:
    if not shell.can_fit():
        return
    with st.container():
        if (recipe := current_recipe()) is None:
            return
        flow, frame = workflow(), pd.DataFrame([recipe])
        scored = flow.scores.score(frame)
        conclusion(f"This recipe should give {expectation_sentence(flow.study, scored)}")
        if not flow.runs.region.contains(frame, steps=False)[0]:
            say("warning", "This recipe lies outside today's limits. Moving any slider brings it inside.")
        elif caution := below_zero(flow, scored):
            note(caution)
        elif flow.runs.extrapolates(frame)[0]:
            note(
                "This recipe is far from every run so far, so these predictions are less sure.", glossary.EXTRAPOLATION
            )
    later = recipe_actions(recipe, scored)
    sliders(recipe)
    views = {"Profiler": partial(_profiler, recipe)}
    if any(len(mixture.components) >= 3 for mixture in session().study.mixtures):
        views["Ternary map"] = partial(ternary_tab, recipe, scored)
    tabs(
        "explore",
        views | {"Contour map": partial(contour_tab, recipe, scored), "Trade-off": partial(trade_off_tab, scored)},
    )
    shell.onward("Goals", "set the goals")
    with later:
        jump_to_candidate()


def _profiler(recipe: Recipe) -> None:
    locked = locked_factors()
    if figure := computed("Drawing the profiler", lambda flow: profiler(flow, recipe, locked), recipe, locked):
        plot(figure, "profiler", "Each prediction along each factor")
        note(
            "Each column moves one factor from this recipe (the dot). The band is the model's spread.", glossary.SPREAD
        )
