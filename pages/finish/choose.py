"""Options along the trade-off, and the choice of one to steer toward."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.report import choice_views, choices
from engine.report.choices import Options
from engine.report.markup import WHY
from engine.study import Study
from engine.workflow import Workflow
from pages.advice import steering_notice
from pages.finish.own_recipes import own_recipes
from ui import shell
from ui.editors import button, clickable_plot, view
from ui.jobs import computed, workflow
from ui.pickers import benchmark_editor
from ui.session import session
from ui.text import conclusion, note, say_all, table, unfolding

YOUR_PICK = "Your pick"


def choose_tab() -> None:
    with st.container():
        if (found := computed("Weighing the goals", _options)) is None:
            return
        options, sentence, cautions, confirmed = found
        conclusion(sentence)
        steering_notice()
        if options and confirmed:
            note("You have already chosen a recipe to confirm. Steer toward another option only to go on searching.")
    with st.container():
        if options:
            _trade_off(options)
        say_all("warning", cautions)
    unfolding("Compare your own recipes", own_recipes, expanded=options is None)
    unfolding("The benchmark, such as today's product", benchmark_editor)
    shell.onward("Finish", "confirm the recipe", tab="Confirm")


def _options(flow: Workflow) -> tuple[Options | None, str, list[str], bool]:
    """The options, the page's sentence, the doubts, and whether a recipe has been made to confirm it."""
    advice = flow.advice.brief()
    if advice.no_best:
        return None, advice.no_best.message, [it.message for it in advice.doubts if it != advice.no_best], False
    options = choices.options_of(flow)
    sentence = choices.options_sentence(options) if options else choices.NO_TRADE_OFF
    return options, sentence, advice.cautions, flow.confirmation.confirmed() is not None


def _trade_off(options: Options) -> None:
    flow, found, views = workflow(), options.trade_off, session().views
    rows = dict(zip(options.names, found.options.values(), strict=True))
    clicked_in, picked = views.get("trade-off pick", (None, None))
    if clicked_in != found.key or picked in rows.values():
        picked = None
    if picked is not None:
        rows[YOUR_PICK] = picked
    picture, choice = st.columns([3, 1], vertical_alignment="center")
    with choice:
        across, up = _axes(options)
        chosen = view(st.selectbox, "The option that you want", "option", options.middle, options=list(rows))
        recipe = found.recipes.iloc[[rows[chosen]]]
        steer = partial(_steered, option=chosen, recipe=recipe)
        help = "The recommended recipe and the next rounds then aim for this trade-off. You can stop at any time."
        button("Steer toward it", f"Steered toward “{chosen}”", steer, key="steer", type="primary", help=help)

    def take(row: int) -> None:
        views["trade-off pick"] = (found.key, row)
        views["option"] = next((name for name, its in rows.items() if its == row), YOUR_PICK)

    with picture:
        figure = choice_views.trade_off_figure(flow, options, across, up, picked)
        clickable_plot(figure, "options", "The best trade-offs between two goals", take)
    scored = flow.planning.score(found.recipes.iloc[list(rows.values())].reset_index(drop=True))
    table(choice_views.options_table(flow, options, list(rows), scored), wide=[WHY])
    note(choices.options_note(options))


def _axes(options: Options) -> tuple[int, int]:
    """Two of the aims, by their positions. There is only a choice if there are more than two."""
    aims = options.trade_off.aims
    favoured = sorted({it.aim for it in options.trade_off.options if it.kind == "best"})
    up, across = [*favoured, *(it for it in range(len(aims)) if it not in favoured)][:2]
    if len(aims) > 2:
        picker = partial(view, st.selectbox, format_func=lambda it: choice_views.aim_label(aims[it]))
        up = picker("Up", "options up", up, options=list(range(len(aims))))
        others = [it for it in range(len(aims)) if it != up]
        across = picker("Across", "options across", across if across in others else others[0], options=others)
    return across, up


def _steered(study: Study, option: str, recipe: pd.DataFrame) -> Study:
    return workflow().on(study).choosing.steered_toward(option, recipe)
