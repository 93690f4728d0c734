"""A table as a workbook to print and fill in, with cards for the bench and a page that says where it came from."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..study import AtMost, Constraint, Factor, Forbidden, Ratio, Response, Study, as_text
from ..study.groups import groups_in
from ..tables.cells import FORMULA_START
from ..tables.imprint import IMPRINT, imprint_of
from ..tables.names import SHEET_NAMES
from ..tables.reader import pages_of
from ..version import __version__
from .bench import DOUBT, NOTES, ROUND_DOUBTS, SCORE, WEIGHING_NOTE, is_sheet_column
from .cards import has_cards, write_cards, write_materials
from .pages import (
    BORDER,
    DOUBTFUL,
    HEADER,
    IF_FAILED,
    SIMULATED,
    TO_FILL,
    Styles,
    height_of,
    is_simulated,
    set_up_printing,
)
from .weighing import Quantity

_TO_READ = {"font_color": "#505A64"}
_OPENS_GROUP = {"top": 2, "top_color": "#1F3A5F"}
_LOOKS_GUARDED = re.compile(rf"'+{FORMULA_START}")
_WIDEST, _PAGE_WIDTH = 36, 190  # characters in a column, and characters that stay legible on one page
_AS_CHANCE = '[<0.005]"<1%";[>=0.995]">99%";0%'
_CARDS, _MATERIALS = "Cards", "Materials"


def to_workbook(study: Study, sheet: pd.DataFrame, doubts: Sequence[str] = ()) -> bytes:
    """Doubts about the round, given here or in the sheet's column for them, are printed under the table."""
    if ROUND_DOUBTS in sheet and is_sheet_column(study, ROUND_DOUBTS):
        doubts, sheet = doubts or sheet[ROUND_DOUBTS].dropna().tolist(), sheet.drop(columns=ROUND_DOUBTS)
    return _workbook(study, sheet, doubts, list(imprint_of(pages_of(_workbook(study, sheet, doubts, [])))))


def _workbook(study: Study, sheet: pd.DataFrame, doubts: Sequence[str], imprint: Sequence[str]) -> bytes:
    import xlsxwriter  # here, so that a command that prints CSV starts without it

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": study.name[:255]})
        _write_runs(book, study, sheet, doubts)
        if has_cards(study, sheet):
            write_cards(book, _CARDS, study, sheet, doubts)
            write_materials(book, _MATERIALS, study, sheet)
        _write_record(book, study, doubts)
        if imprint:
            page = book.add_worksheet(IMPRINT)
            page.write_column(0, 0, imprint)
            page.hide()
    return buffer.getvalue()


def _write_runs(book: Any, study: Study, sheet: pd.DataFrame, doubts: Sequence[str]) -> None:
    page = book.add_worksheet(SHEET_NAMES[0])
    styles = Styles(book)
    widths, heights = [], np.ones(len(sheet) + 1)
    opening = [row for row, (last, group) in enumerate(pairwise(groups_in(study, sheet)), 2) if group != last]
    for at, (name, column) in enumerate(sheet.items()):
        header = str(name)
        look = _look(study, header, column)
        unit = next((it.label.removeprefix(header) for it in study.measures if it.name == header), "")
        width = _width(header + unit, column, look)
        page.set_column(at, at, width)
        _write(page, 0, at, header, styles.of(HEADER | _showing(unit)))
        for row, cell in enumerate(column, 1):
            _write(page, row, at, cell, styles.of(look | _OPENS_GROUP if row in opening else look))
        texts = [header + unit, *(cell if isinstance(cell, str) else "" for cell in column)]
        heights = np.maximum(heights, [height_of(text, width) for text in texts])
        widths.append(width)
    for row, height in enumerate(heights):
        page.set_row(row, min(400, height + 9))
    if NOTES in sheet:  # in boxes, since a cell would be read back as a run
        page.insert_textbox(len(sheet) + 2, 1, IF_FAILED, {"width": 720, "height": 30, "line": {"none": True}})
    if doubts:
        text = "\n".join([f"{ROUND_DOUBTS}:", *doubts])
        box = {"width": 720, "height": 1.4 * height_of(text, 100) + 16, "fill": {"color": "#FDF0E6"}}
        page.insert_textbox(len(sheet) + 4, 1, text, box)
    page.freeze_panes(1, 1)
    set_up_printing(page, study, math.ceil(sum(widths) / _PAGE_WIDTH))


def _showing(unit: str) -> dict[str, Any]:
    """A result's header shows its unit, while the cell holds the bare name that programs look for."""
    return {"num_format": '@"{}"'.format(unit[:60].replace('"', "''"))} if unit else {}


def _write(page: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if pd.isna(cell) or cell == "":
        page.write_blank(row, column, None, style)
    elif isinstance(cell, bool | np.bool_):
        page.write_boolean(row, column, bool(cell), style)
    elif isinstance(cell, int | float | np.number) and math.isfinite(cell):
        page.write_number(row, column, float(as_text(float(cell))), style)
    else:
        text = str(cell)
        page.write_string(row, column, f"'{text}" if _LOOKS_GUARDED.match(text) else text, style)


def _look(study: Study, header: str, column: pd.Series) -> dict[str, Any]:
    factor = next((f for f in study.factors if header in (f.name, f.label)), None)
    response = next((r for r in study.measures if r.name == header), None)
    if response is not None:
        return {**BORDER, **TO_FILL}
    if factor is None and header.startswith(NOTES):
        return {**BORDER, **TO_FILL, "text_wrap": True, "num_format": "@"}
    helper = is_sheet_column(study, header)
    measured_out = helper and Quantity.of(header) is not None
    look = {**BORDER, **({"bold": True} if measured_out else _TO_READ if helper else {})}
    look |= DOUBTFUL if helper and header.startswith((DOUBT, WEIGHING_NOTE)) else {}
    if any(isinstance(cell, str) for cell in column):
        return {**look, "text_wrap": True, "num_format": "@"}
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    numbers = numbers[np.isfinite(numbers)]
    if measured_out or (helper and header.startswith(SCORE)):
        places = max(map(_decimals, numbers.tolist()), default=0) if measured_out else 2
        return {**look, "num_format": f"0.{'0' * places}".rstrip(".")}
    if helper and header.startswith("Predicted chance of"):
        return {**look, "num_format": _AS_CHANCE}
    return {**look, "num_format": _number_format(numbers, factor)}


def _number_format(values: np.ndarray, factor: Factor | None) -> str:
    """Settings show their step, or all their digits if those are few; other numbers about four digits."""
    sizes, exact = np.abs(values[values != 0]), factor is not None
    if not len(sizes):
        return "General"
    if sizes.max() < 1e-4 or sizes.max() >= 1e11:
        return "0.000E+00"
    needed = max(map(_decimals, [*sizes.tolist(), *([factor.step] if factor and factor.step else [])]))
    enough = 3 - math.floor(math.log10(max(sizes.min(), 1e-7) if exact else np.median(sizes)))
    spread = np.ptp(values)
    enough = max(0, enough, 1 - math.floor(math.log10(spread)) if spread else 0)
    places = needed if (factor and (factor.step or factor.kind == "discrete")) or needed <= enough + exact else enough
    return "0." + "0" * min(places, 10) if places else "0"


def _decimals(value: float) -> int:
    return len(np.format_float_positional(value, 12, fractional=False, trim="-").partition(".")[2])


def _width(header: str, column: pd.Series, look: dict[str, Any]) -> int:
    texts = [len(cell) for cell in column if isinstance(cell, str)]
    numbers = [abs(cell) for cell in column if isinstance(cell, int | float) and abs(cell) < 1e11]
    digits = len(f"{max(numbers, default=0):.0f}") + min(len(look.get("num_format", "")), 12)
    room = 0 if "bg_color" not in look else 22 if "text_wrap" in look else 10  # to write in by hand
    return min(_WIDEST, max(6, room, digits, len(header) // 3, *texts, *map(len, header.split())) + 3)


def _write_record(book: Any, study: Study, doubts: Sequence[str]) -> None:
    page = book.add_worksheet(SHEET_NAMES[1])
    key, value = (book.add_format({"bold": bold, "text_wrap": True, "valign": "top"}) for bold in (True, False))
    page.set_column(0, 0, 30)
    page.set_column(1, 1, 100)
    for row, (name, text) in enumerate([*_record(study), *(("Doubt", it) for it in doubts)]):
        page.write_string(row, 0, name, key)
        page.write_string(row, 1, text, value)
        page.set_row(row, min(400, max(height_of(name, 30), height_of(text, 100)) + 3))
    set_up_printing(page, study, 1)


def _record(study: Study) -> Iterator[tuple[str, str]]:
    yield "Study", study.name
    if is_simulated(study):
        yield "Data", SIMULATED
    yield "Written", f"{date.today().isoformat()} by SVEM Lab"
    yield "Version", __version__
    yield "Seed", str(study.seed)
    yield "Runs in the study", str(len(study.runs))
    for factor in study.factors:
        yield f"Factor: {factor.name}", _settings(factor)
    for mixture in study.mixtures:
        yield "Mixture", f"{' + '.join(mixture.components)} = {as_text(mixture.total)}, by {study.basis(mixture)}"
    for rule in study.constraints:
        yield "Constraint", _constraint(rule)
    for response in study.responses:
        yield f"Response: {response.name}", _settings(response)
    yield "Model", _described(study.model.model_dump())
    yield "Whole-model test", _described(study.test.model_dump()) if study.test else "none"
    yield "Search", _described(study.search.model_dump())
    for selection in study.selections:
        yield "Selection", _described(selection.model_dump())


def _settings(variable: Factor | Response) -> str:
    fields = variable.model_dump(exclude={"name"}, exclude_defaults=isinstance(variable, Factor))
    return _described(fields)


def _described(value: Any) -> str:
    if isinstance(value, dict):
        given = {key: item for key, item in value.items() if item not in (None, "")}
        return "; ".join(f"{key.replace('_', ' ')}: {_described(item)}" for key, item in given.items())
    if isinstance(value, tuple):
        return ", ".join(map(_described, value))
    return ("yes" if value else "no") if isinstance(value, bool) else as_text(value)


def _constraint(rule: Constraint) -> str:
    if isinstance(rule, AtMost):
        return f"at most {rule.at_most} of {', '.join(rule.of)}"
    if isinstance(rule, Forbidden):
        return "never " + " with ".join(f"{name} at {_described(levels)}" for name, levels in rule.forbid.items())
    if isinstance(rule, Ratio):
        middle = " : ".join(rule.ratio)
    else:
        middle = " + ".join(f"{as_text(weight)} × {name}" for name, weight in rule.terms.items())
    return " ≤ ".join(filter(None, [as_text(rule.min), middle, as_text(rule.max)]))
