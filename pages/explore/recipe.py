"""The recipe being explored, and the controls that move it."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from math import floor, log10
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.errors import InputError
from engine.report.words import setting
from engine.search.scoring import Scored
from engine.space import moved
from engine.study import Factor, Recipe, Study, free_name
from engine.study.rounds import add_to_round
from engine.workflow import Workflow
from ui.editors import button, on_edit, show, view
from ui.jobs import computed, workflow
from ui.pickers import with_benchmark
from ui.session import session
from ui.text import literal


def current_recipe() -> Recipe | None:
    """The best recipe, until the user moves it; and again once the factors have changed under it."""
    state = session()
    if (best := computed("Finding the best recipe", _best)) is None:
        return None
    shape = [(it.name, it.kind, it.scale, it.block, it.reference) for it in workflow().runs.dataset.factors]
    if state.views.get("recipe shape") != shape:
        state.recipe, state.views["recipe shape"] = None, shape
    return state.recipe or best


def _best(flow: Workflow) -> Recipe:
    flow.scores.pool(with_test=False)
    if any(response.scored for response in flow.fits.responses()):
        return flow.planning.best().to_dict("records")[0]
    pool = flow.sampled.recipes()
    points = flow.runs.region.coordinates(pool)
    return pool.iloc[[np.square(points - points.mean(axis=0)).sum(axis=1).argmin()]].to_dict("records")[0]


def locked_factors() -> list[str]:
    names = [factor.name for factor in session().study.factors]
    return [name for name in session().views.get("locked", []) if name in names]


def recipe_actions(recipe: Recipe, scored: Scored) -> DeltaGenerator:
    """Returns the place kept for `jump_to_candidate`."""
    study, region = session().study, workflow().runs.region
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _jump_to_run()
        later = st.container()
        view(
            st.multiselect,
            "Lock",
            "locked",
            [],
            options=[factor.name for factor in region.searched],
            placeholder="No factor",
            help="When a mixture component moves, the unlocked ones make up the total, in proportion.",
        )
        feasible = bool(region.contains(scored.recipes)[0])
        st.button(
            "Add to the round", on_click=_add, args=(scored,), disabled=not feasible, help="Adds it as a pending run."
        )
        searched = {factor.name: recipe[factor.name] for factor in region.searched}
        button(
            "Make it the benchmark",
            "Set the benchmark",
            partial(with_benchmark, recipe=searched),
            disabled=searched == study.benchmark,
            help="A benchmark is a reference recipe that can be made again in every round.",
        )
    return later


def _add(scored: Scored) -> None:
    state = session()

    def change(study: Study) -> Study:
        reason = {free_name("reason", scored.recipes.columns): "Chosen on the Explore page"}
        return add_to_round(study, scored.table().assign(**reason))

    if state.attempt("Added a recipe to the round", change) and not state.refused:
        state.tell("toast", f"Added as run {state.study.runs[-1].id}. It is on the Rounds page.")


def _jump_to_run() -> None:
    flow = workflow()
    runs = pd.concat([flow.runs.dataset.pending, flow.runs.dataset.measured])
    has_goal = any(response.scored for response in flow.fits.responses())
    places: dict[str, Recipe | None] = {"The best recipe" if has_goal else "The middle of the region": None}
    held = {factor.name: factor.reference for factor in flow.runs.dataset.factors if factor.block}
    rows = runs[[factor.name for factor in flow.study.factors]].to_dict("records")
    places |= {f"Run {run_id}": row | held for run_id, row in zip(flow.runs.ids(runs), rows, strict=True)}
    _jump("Jump to", places, "Best or a run")


def jump_to_candidate() -> None:
    """Candidates take seconds to find, so the page calls this last."""
    if places := computed("Finding the candidates", _candidates):
        _jump("Or to a candidate", places, "A candidate")


def _jump(label: str, places: Mapping[str, Recipe | None], hint: str) -> None:
    key = show(f"jump:{label}", None)

    def go(place: str | None) -> None:
        if place is not None:
            session().recipe = places.get(place)

    st.selectbox(label, list(places), None, key=key, on_change=on_edit(key, None, go), placeholder=hint)


def _candidates(flow: Workflow) -> dict[str, Recipe]:
    tables = {
        it.name: flow.picks.select(it)
        for it in flow.study.selections
        if it.source == "pool" and flow.picks.can_select(it)
    }
    with suppress(InputError):  # the Candidates page says why there is no plan
        tables = {"Recommended": flow.planning.round().recipes, **tables}
    names = [factor.name for factor in flow.study.factors]
    rows = {label: table[names].to_dict("records") for label, table in tables.items()}
    return {f"{label} {i + 1}": row for label in rows for i, row in enumerate(rows[label])}


def sliders(recipe: Recipe) -> None:
    region, locked = workflow().runs.region, locked_factors()
    reach = region.reach()
    with st.container(horizontal=True, gap="small"):
        for factor in region.searched:
            value, label = recipe[factor.name], literal(factor.label)
            value = value if factor.levels else float(setting(value))
            key, first = _control(factor, reach.get(factor.name), value)
            common: dict[str, Any] = {
                "key": key,
                "format_func": setting,
                "on_change": on_edit(key, value, partial(_move, recipe, factor.name)),
                "disabled": factor.name in locked,
                "width": 130,
            }
            if factor.levels is not None:
                levels = list(dict.fromkeys([*factor.levels, first]))
                st.selectbox(label, levels, levels.index(first), **common)
            elif len(stops := _stops(factor, *reach[factor.name], float(first))) > 1:
                st.select_slider(label, stops, float(first), **common)


def _control(factor: Factor, reach: tuple[float, float] | None, value: float | str) -> tuple[str, float | str]:
    """A widget's key and first value. A value set from elsewhere gets a new widget.

    The browser may still report the old widget's value, and that must not count as the user's move.
    """
    views, name = session().views, f"slider:{factor.name}"
    number, first, shape = views.get(name, (0, value, None))
    if shape != (factor, reach) or st.session_state.get(f"{name}:{number}") != value:
        number, first, _ = views[name] = (number + 1, value, (factor, reach))
    return f"{name}:{number}", first


def _stops(factor: Factor, low: float, high: float, value: float) -> list[float]:
    """About a hundred round values on the factor's steps, and `value`."""
    if low == high:
        return [value]
    if factor.scale == "log":
        stops = np.array([float(f"{stop:.3g}") for stop in np.geomspace(low, high, 100)])
    else:
        tick = 10.0 ** floor(log10((high - low) / 30))
        stops = np.arange(round(low / tick), round(high / tick) + 1) * tick
    if factor.step:
        stops = np.round(stops / factor.step) * factor.step
    return sorted({float(setting(stop)) for stop in [low, high, value, *np.clip(stops, low, high)]})


def _move(shown: Recipe, name: str, value: float | str) -> None:
    state = session()
    state.recipe = moved(workflow().runs.region, state.recipe or shown, name, value, locked_factors())
