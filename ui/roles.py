"""A column's role in a lab's words, and the widget that changes it."""

from functools import partial

import streamlit as st

from engine.intake.role_changes import change_role, limits_lost, possible_roles
from engine.report.words import setting
from engine.study import Study, listed, result_value
from engine.study.columns import Role, cells_of, role_of
from engine.study.edits import update_factor
from ui.actions import on_edit
from ui.editors import Editor, Fields, show
from ui.session import session

ROLES: dict[Role, str] = {
    "continuous": "Varied: any number",
    "discrete": "Varied: only these numbers",
    "categorical": "Varied: a choice",
    "block": "Block",
    "response": "Measured: a number",
    "pass/fail": "Measured: pass/fail",
    "carried": "Set aside",
}
_MEANINGS: dict[Role, str] = {
    "continuous": "new recipes may lie between the values tried",
    "discrete": "new recipes keep to the values tried",
    "categorical": "such as which polymer",
    "block": "such as operator or day: allowed for, never optimised",
    "response": "such as yield or size",
    "pass/fail": "such as stable or not",
    "carried": "kept with the runs, never modelled",
}


def take_role(column: str, role: Role) -> None:
    state, before = session(), session().study
    state.attempt(f"Changed the role of {column} to “{ROLES[role]}”", lambda study: change_role(study, column, role))
    if not state.refused and (lost := limits_lost(before, state.study)):
        state.tell("warning", f"New recipes no longer keep to this: {'; '.join(lost)}. Undo takes the change back.")


def role_menu(study: Study, column: str, label: str, place: str, **options: object) -> None:
    """`label` is Markdown. `place` tells apart two menus for one column."""
    role = role_of(study, column)
    key = f"role:{place}:{column}:{role}"

    menu = st.popover(label, key=f"menu:{key}", on_change="rerun", **options)  # type: ignore[arg-type]
    if menu.open:
        offered, key = possible_roles(study, column), show(key, role)
        menu.radio(
            "This column is",
            offered,
            format_func=lambda it: f"{ROLES[it]} :gray[({_MEANINGS[it]})]",
            key=key,
            on_change=on_edit(key, role, partial(take_role, column)),
        )
        if not place.startswith("question"):  # the same page has the column's own menu
            with menu:
                _how_it_was_made(study, column)


def _how_it_was_made(study: Study, column: str) -> None:
    """What a block, or a column that is set aside, may say about how the runs were made."""
    role, cells = role_of(study, column), cells_of(study, column)
    if role not in ("block", "carried") or column == study.round_factor:
        return
    marks = {key: getattr(study, key) == column for key in ("order_column", "group_column")}
    block = study.factor(column) if role == "block" else None

    def apply(study: Study, fields: Fields) -> Study:
        if "random" in fields:
            return update_factor(study, column, random=fields["random"])
        return study.changed(**{key: column if marked else None for key, marked in fields.items()})

    editor = Editor(f"what {column} says", {**marks, "random": bool(block and block.random)}, apply)
    if block and block.kind != "continuous":
        editor.flag("random", "The next batch will have a new one, as with a day or a lot")
    if marks["order_column"] or (cells and all(isinstance(cell, float) for cell in cells)):
        editor.flag("order_column", "It gives the order in which the runs were made, so a drift can be allowed for")
    if marks["group_column"] or (block is None and 1 < len(set(cells)) < len(cells)):
        editor.flag("group_column", "Runs with the same value were made together, and share an error")
    editor.complaint()


def glimpse(study: Study, column: str) -> str:
    """Its range, or its few values; in a related study's runs only while the study has none of its own."""
    cells = [cell for run in study.own_runs or study.runs if (cell := run.values.get(column)) is not None]
    numbers = [value for cell in cells if (value := result_value(cell)) is not None]
    if 2 * len(numbers) > len(cells) and len(set(cells)) > 3:
        return f"{setting(float(f'{min(numbers):.4g}'))} to {setting(float(f'{max(numbers):.4g}'))}"
    kinds = sorted(set(cells), key=lambda it: (isinstance(it, str), it))
    return listed([setting(cell)[:20] for cell in kinds], 3) or "empty"
