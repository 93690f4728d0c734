"""Small choosers and editors that several pages share."""

from functools import partial

import streamlit as st

from engine.errors import InputError
from engine.report.words import column_labels
from engine.study import Factor, Recipe, Study, as_text
from ui.editors import Editor, Fields, button, view
from ui.jobs import workflow
from ui.session import session
from ui.text import note


def three_components(name: str) -> tuple[str, ...] | None:
    mixtures = [mixture.components for mixture in session().study.mixtures if len(mixture.components) >= 3]
    offered = [component for components in mixtures for component in components]
    if len(offered) == 3:
        return tuple(offered)
    reach = workflow().runs.region.reach()
    widest = sorted(mixtures[0], key=lambda it: reach[it][0] - reach[it][1])[:3]
    usual = [component for component in mixtures[0] if component in widest]
    names = view(st.multiselect, "Three components", f"three:{name}", usual, options=offered, max_selections=3)
    if len(names) == 3 and any(set(names) <= set(components) for components in mixtures):
        return tuple(names)
    note("Pick three components of one mixture.")
    return None


def column_picker(label: str, name: str, columns: list[str], default: int = 0) -> str:
    """Offers factors and computed columns under their plain names."""
    labels = column_labels(session().study)
    return view(
        st.selectbox, label, name, columns[min(default, len(columns) - 1)], options=columns, format_func=labels.get
    )


def setting_input(editor: Editor, factor: Factor, empty: str) -> None:
    """`factor` comes from the dataset, so that its levels are known."""
    if factor.levels is None:
        editor.number(factor.name, factor.label, placeholder=empty, width=150)
    else:
        levels = {level: as_text(level) for level in factor.levels}
        editor.choice(factor.name, factor.label, {None: f"({empty})", **levels}, width=150)


def benchmark_editor() -> None:
    """A reference recipe, such as today's product, to make beside the new ones."""
    study, factors = session().study, workflow().runs.region.searched

    def apply(study: Study, fields: Fields) -> Study:
        recipe = {factor.name: (study.benchmark or {}).get(factor.name) for factor in factors} | fields
        if empty := [name for name, value in recipe.items() if value is None]:
            raise InputError(f"The benchmark still needs a value for {', '.join(empty)}.")
        return study.changed(benchmark=recipe)

    editor = Editor("the benchmark", {it.name: (study.benchmark or {}).get(it.name) for it in factors}, apply)
    with st.container(horizontal=True):
        for factor in factors:
            setting_input(editor, factor, "not set")
    editor.complaint()
    if study.benchmark:
        button("Remove the benchmark", "Removed the benchmark", partial(with_benchmark, recipe=None))


def with_benchmark(study: Study, recipe: Recipe | None) -> Study:
    plan = study.plan if recipe else study.plan.changed(include_benchmark=False)
    return study.changed(benchmark=recipe, plan=plan)
