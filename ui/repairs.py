"""Mending cells in place: a typing error, a value or a level that is probably a slip, or a limit not stated."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from engine.intake.mending import FAILED, BadCell, Mends, Repairs, Slip, Undetected, mended
from engine.intake.odd_values import OddValue
from engine.report.words import counted
from engine.study import Cell, as_text, listed, result_value
from engine.tables import parse_cell
from ui.actions import action
from ui.editors import view
from ui.session import session
from ui.text import literal

Mend = Callable[[str, Sequence[str], Cell], None]  # the column, the places, and what they should hold

_MOST_AT_ONCE = 6


def repairs(found: Repairs, noun: str, mend: Mend, answer: Callable[[Mends], None] = lambda mends: None) -> None:
    """`noun` is what the places are: runs or rows. `answer` takes the mends of an answer about a sheet."""
    for meaning in found.meanings[:_MOST_AT_ONCE]:
        asked = meaning.question
        with asking("", asked.message):
            for label, mends in meaning.answers.items():
                action(literal(label), partial(answer, mends), f"meaning:{asked.row}:{asked.message}:{label}")
    for (place, _), odd in list(found.odd.items())[:_MOST_AT_ONCE]:
        _odd_value(
            odd, f"{noun} {place}" + (f" ({odd.run})" if place != odd.run else ""), partial(mend, odd.column, [place])
        )
    for cells in found.undetected:
        _limit(cells, noun, mend)
    for cell in found.bad[:_MOST_AT_ONCE]:
        _bad_cell(cell, noun, mend)
    for slip in found.slips[:_MOST_AT_ONCE]:
        _slip(slip, noun, mend)
    if more := sum(max(len(it) - _MOST_AT_ONCE, 0) for it in (found.bad, found.slips, found.odd, found.meanings)):
        st.caption(f"{counted(more, 'more cell')} will be shown once these are mended.")


def mend_runs(column: str, runs: Sequence[str], cell: Cell) -> None:
    """The `Mend` for cells that are in the study already."""
    what = f"Set {column} of {listed(runs, 3)} to {as_text(cell) or 'empty'}"
    what = f"Marked run {listed(runs, 3)} as failed" if column == FAILED else what
    session().attempt(what, lambda study: mended(study, column, runs, cell))


def asking(column: str, sentence: str) -> st.delta_generator.DeltaGenerator:
    """A line that names a column and asks about it; the answers go into the container."""
    line = st.container(horizontal=True, vertical_alignment="center")
    line.markdown(f"**{literal(column)}**: {literal(sentence)}" if column else literal(sentence))
    return line


def _where(places: Sequence[str], noun: str) -> str:
    return f"{noun}{'s' * (len(places) > 1)} {listed(places, 3)}"


def _entry(key: str, label: str, default: str, take: Callable[[Cell], None]) -> None:
    """By the container's key, the courier makes Enter in the box click the button."""
    with st.container(horizontal=True, width="content", key=f"on enter:{key}"):
        typed = view(st.text_input, label, key, default, placeholder=label, label_visibility="collapsed", width=110)
        action("Use this", lambda: take(parse_cell(typed)), f"use:{key}")


def _limit(cells: Undetected, noun: str, mend: Mend) -> None:
    def take(typed: Cell) -> None:
        if (limit := result_value(typed)) is None:
            session().tell("error", f"Give the limit of {cells.column} as a number, such as 0.05.")
        else:
            mend(cells.column, cells.places, cells.sign + as_text(limit))

    side, key = "below" if cells.sign == "<" else "above", f"limit:{noun}:{cells.column}:{cells.sign}"
    question = f"If that means {side} a limit, what is the limit?"
    with asking(cells.column, f"“{cells.text}” in {_where(cells.places, noun)}. {question}"):
        _entry(key, "Limit", "", take)
        action("Not measured", partial(mend, cells.column, cells.places, None), f"none:{key}")


def _bad_cell(cell: BadCell, noun: str, mend: Mend) -> None:
    key = f"mend:{noun}:{cell.column}:{cell.place}:{cell.text}"
    with asking(
        cell.column, f"“{cell.text}” in {noun} {cell.place} cannot be read as {cell.wanted}. What should it be?"
    ):
        _entry(key, "Value", cell.likely, lambda typed: mend(cell.column, [cell.place], typed))
        action("Leave it empty", partial(mend, cell.column, [cell.place], None), f"none:{key}")
        if cell.result and not cell.likely:
            action("The run failed", partial(mend, FAILED, [cell.place], cell.text), f"failed:{key}")


def _odd_value(odd: OddValue, where: str, take: Callable[[Cell], None]) -> None:
    key = f"odd:{where}:{odd.column}:{odd.value}"
    with asking(odd.column, f"It is {as_text(odd.value)} in {where}, but {odd.why.message}. What should it be?"):
        _entry(key, "Value", as_text(odd.likely), take)
        action(f"Keep {as_text(odd.value)}", partial(take, odd.value), f"keep:{key}")


def _slip(slip: Slip, noun: str, mend: Mend) -> None:
    with asking(slip.column, f"Is “{slip.text}” in {_where(slip.places, noun)} the same as “{slip.usual}”?"):
        for label, level in [("The same", slip.usual), ("Different", slip.text)]:
            key = f"slip:{noun}:{slip.column}:{slip.text}:{label}"
            action(label, partial(mend, slip.column, slip.places, level), key)
