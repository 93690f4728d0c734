"""Goals: desirability curves, weights and specs, with the ranking that follows from them."""

from functools import partial
from math import inf
from statistics import median_low

import pandas as pd
import streamlit as st

from engine.report.search_figures import desirability_curve
from engine.report.words import counted, digits, goal_sentence, recipe_table
from engine.search.desirability import Goal
from engine.search.scoring import Scored
from engine.search.stability import TOPS
from engine.study import Response, Spec, Study
from engine.study.columns import cells_of
from engine.study.edits import update_response
from engine.study.settings import MOST_RECIPES
from ui import glossary, shell
from ui.editors import Editor, Fields
from ui.jobs import computed
from ui.session import session
from ui.text import conclusion, folded, literal, note, plot, say, table

SHOWN = 5
_GOALS = {"none": "No goal", "max": "As high as possible", "min": "As low as possible", "target": "Hit a target"}
_ANCHORS = {
    "max": ("Unacceptable below", "Good enough above"),
    "min": ("Good enough below", "Unacceptable above"),
    "target": ("Unacceptable below", "Unacceptable above"),
}


def page() -> None:
    study = session().study
    if not study.responses or not study.factors:
        shell.missing("The study needs at least one factor and one result to measure.", "Factors")
        return
    has_goal = any(response.scored for response in study.responses)
    conclusion(
        goal_sentence(study) if has_goal else "Say what you want of at least one result, and recipes can be ranked."
    )
    with st.container():  # goals can be set before there are results, and dropped when theirs cannot be fitted
        scored = None
        if any(map(study.has_result, study.runs)):
            scored = computed("Scoring the possible recipes", lambda flow: flow.scores.pool(with_test=False))
        else:
            note("Curves and a ranking appear once there are results.")
    with st.container(horizontal=True):
        for position, response in enumerate(study.responses):
            with st.container(border=True, key=f"goal-{position}", gap="xsmall"):
                _goal(response, scored)
    if scored and has_goal:
        _ranking(study, scored)
        _stability(study)
    _search_settings()
    shell.onward("Candidates", "get the next round")


def _ranking(study: Study, scored: Scored) -> None:
    st.subheader("Ranking", anchor=False)
    if warning := scored.why_unacceptable():
        say("warning", warning)
    note(
        f"The best of {counted(len(scored.recipes), 'possible recipe')} for these goals. Under each prediction is the "
        f"{study.search.level:.0%} range for a new measurement.",
        glossary.SCORE,
    )
    table(recipe_table(study, scored, scored.order(scored.overall["score"], SHOWN)))


def _goal(response: Response, scored: Scored | None) -> None:
    goal = next((it for it in scored.goals if it.response.name == response.name), None) if scored else None
    values = dict(response) | dict(zip(("shape", "shape_above"), response.shapes, strict=True))
    values |= {f"spec_{end}": getattr(response.spec, end, None) for end in ("lower", "upper")}
    editor = Editor(f"the goal for {response.name}", values, partial(_apply, name=response.name))
    st.subheader(literal(response.label), anchor=False, help=glossary.DESIRABILITY)
    _aim(editor, goal)
    editor.complaint()
    if scored and response.name in scored.means:
        figure = desirability_curve(response, goal, scored.means[response.name])
        plot(figure, f"goal:{response.name}", "Desirability over the distribution of predictions")
    if response.binomial:
        note("Limits here are chances of a pass, from 0 to 1.")
    with folded("Spec limits and curve shape", f"spec {response.name}"), st.container(horizontal=True):
        editor.number("spec_lower", "Spec: at least", placeholder="none", help=glossary.SPEC, width=140)
        editor.number("spec_upper", "Spec: at most", placeholder="none", width=140)
        editor.number("shape", "Shape below" if response.goal == "target" else "Shape", help=glossary.SHAPE, width=140)
        if response.goal == "target":
            editor.number("shape_above", "Shape above", width=140)


def _aim(editor: Editor, goal: Goal | None) -> None:
    kind = editor.value("goal")
    with st.container(horizontal=True, wrap=False):
        editor.choice("goal", "Goal", _GOALS)
        if kind == "target":
            editor.number("target", "Target", width=75)
        if kind != "none":
            editor.number("weight", "Weight", help=glossary.WEIGHT, width=80)
    with st.container(horizontal=True, wrap=False):
        for field, label in zip(("low", "high"), _ANCHORS.get(kind, ()), strict=False):
            automatic = f"{digits(getattr(goal, field), goal.high - goal.low)} (auto)" if goal else "auto"
            editor.number(field, label, placeholder=automatic, help=glossary.ANCHORS)


def _apply(study: Study, fields: Fields, name: str) -> Study:
    now = study.response(name)
    own = {field: value for field, value in fields.items() if field in Response.model_fields}
    below, above = (fields.get(field, old) for field, old in zip(("shape", "shape_above"), now.shapes, strict=True))
    below, above = (1.0 if shape is None else shape for shape in (below, above))
    both = now.goal == "target" and own.get("goal", now.goal) == "target" and below != above
    limits = {end: fields.get(f"spec_{end}", getattr(now.spec, end, None)) for end in ("lower", "upper")}
    own |= {"shape": (below, above) if both else below, "spec": None}
    if any(limit is not None for limit in limits.values()):
        own["spec"] = Spec.build(limits)
    if own.get("goal") == "target" and "target" not in own:
        own["target"] = _first_target(now, cells_of(study, name))
    if own.get("weight", 1) is None:
        own["weight"] = 1
    return update_response(study, name, **own)


def _first_target(response: Response, results: list[float | str]) -> float:
    """Something valid to start from: the earlier target, or a value amid the anchors or the results."""
    low, high = -inf if response.low is None else response.low, inf if response.high is None else response.high
    if response.target is not None and low <= response.target <= high:
        return response.target
    numbers = [result for result in results if isinstance(result, float) and low <= result <= high]
    return median_low(numbers) if numbers else min(max(0.5, low), high)


def _stability(study: Study) -> None:
    views = session().views
    st.button(
        "Check how stable the ranking is", help=glossary.STABILITY, on_click=views.update, args=({"stability": study},)
    )
    if views.get("stability") == study and (
        found := computed("Checking stability", lambda flow: flow.scores.stability())
    ):
        say("info", found.verdict)
        rows = [(check.change, *(f"{share:.0%}" for share in check.kept)) for check in found.checks]
        table(pd.DataFrame(rows, columns=["Change", *(f"Top {top} kept" for top in TOPS)]))


def _search_settings() -> None:
    editor = Editor.of_settings("the search", "search")
    with folded("Expert settings"):
        with st.container(horizontal=True):
            editor.whole("candidates", "Possible recipes to score", 1, MOST_RECIPES, step=5000, width=240)
            editor.number("level", "Level of the ranges", help=glossary.NEW_MEASUREMENT, width=180)
        editor.complaint()
