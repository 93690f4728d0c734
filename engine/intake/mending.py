"""Cells that stand in the way of a fit, or are probably slips, and how each can be mended in place."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from ..errors import InputError
from ..study import Cell, Factor, Finding, Study, as_text
from ..study.columns import cells_of
from ..study.dataset import check_cell
from ..study.edits import set_cells, set_status
from ..tables.cells import limit_advice, limit_side, parse_cell
from ..tables.grid import STROKE
from ..tables.levels import slips
from .former_findings import with_code
from .guessing.mixtures import with_mixtures_regained
from .odd_values import OddValue, kept, odd_levels, unconfirmed
from .steps import with_suggested_steps

Mends = Mapping[tuple[int, str], Cell]  # a sheet's corrected cells, by row number and the study's name for the column

FAILED, EXCLUDED = "", " "  # in the place of a column: the mend is that the run failed, or is to be left out
_MOST_OFF_TOTAL = 5  # with more, it is the mixture that is wrong and not a cell
_LOOK_ALIKES = str.maketrans("OoIl", "0011")
_SLIPS = ("level_slip", "odd_level")
_NOT_NUMBERS = ("not_a_number", "limit_not_stated")
_SHOWN = 60  # characters of a cell that a finding is sure to hold
_MOST_PROBLEMS = 8


@dataclass(frozen=True)
class BadCell:
    place: str  # a run's ID or, in a sheet that is not entered yet, a row number
    column: str
    text: str
    wanted: str  # what the column holds
    likely: str  # what was probably meant, or nothing
    result: bool  # so it may be a word on why the run failed


@dataclass(frozen=True)
class Undetected:
    """The results of one column that lie beyond a limit which the table does not state."""

    column: str
    sign: str
    text: str  # as the first of them was written
    places: tuple[str, ...]


@dataclass(frozen=True)
class Slip:
    column: str
    text: str
    usual: str
    places: tuple[str, ...]


@dataclass(frozen=True)
class Meaning:
    """A question about a returned sheet, with the mends that each answer makes. The likeliest answer is first."""

    question: Finding
    answers: dict[str, Mends]


@dataclass(frozen=True)
class Repairs:
    undetected: list[Undetected]
    bad: list[BadCell]
    slips: list[Slip]
    odd: dict[tuple[str, str], OddValue] = field(default_factory=dict)  # by place and column
    meanings: list[Meaning] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.undetected) + len(self.bad) + len(self.slips) + len(self.odd) + len(self.meanings)


def problem_with(study: Study, column: str, cell: Cell, place: str) -> str | None:
    """Why the study cannot take this cell, if it cannot."""
    try:
        check_cell(study, column, cell, place)
    except InputError as error:
        if isinstance(cell, str) and limit_side(cell) and column in (it.name for it in study.measures):
            return f"{column} in {place} is “{cell}”. {limit_advice(cell)}; otherwise leave it empty."
        return str(error)
    return None


def likely_number(text: str) -> str:
    """`21O` is probably 210, and `ca. 5` or `5*` probably 5. What is struck through is not meant."""
    text = re.sub(f".{STROKE}", "", text)
    for attempt in (text.translate(_LOOK_ALIKES), *re.findall(r"^[^\d<>]*?([-−]?\d[\d.,]*)\D*$", text)):
        if any(map(str.isdigit, text)) and isinstance(number := parse_cell(attempt), float):
            return as_text(number)
    return ""


def refuse_problems(problems: list[str]) -> None:
    if problems:
        more = len(problems) - _MOST_PROBLEMS
        raise InputError("\n".join([*problems[:_MOST_PROBLEMS], *([f"And {more} more."] if more > 0 else [])]))


def repairs_of(study: Study, cells: Mapping[str, Mapping[str, Cell]], slips: list[Slip]) -> Repairs:
    """`cells` are by column and place."""
    numbers = {it.name for it in study.measures if not it.binomial}
    outcomes = {it.name for it in study.measures if it.binomial}
    found = Repairs([], [], slips)
    for name, column in cells.items():
        texts = {place: cell for place, cell in column.items() if isinstance(cell, str)}
        for sign in "<>" if name in numbers else "":
            if places := tuple(place for place, text in texts.items() if limit_side(text) == sign):
                found.undetected.append(Undetected(name, sign, texts[places[0]], places))
        refused = {text for text in set(texts.values()) if problem_with(study, name, text, "")}
        refused -= {text for text in refused if limit_side(text) and name in numbers}
        wanted = "a pass or a fail" if name in outcomes else "a number"
        found.bad.extend(
            BadCell(at, name, text, wanted, likely_number(text), name in numbers | outcomes)
            for at, text in texts.items()
            if text in refused
        )
    return found


def study_repairs(study: Study) -> Repairs:
    odd = unconfirmed(study)
    if sum(it.why.code == "off_total" for it in odd) > _MOST_OFF_TOTAL:
        odd = [it for it in odd if it.why.code != "off_total"]
    return replace(_unreadable(study), odd={(it.run, it.column): it for it in odd})


def _unreadable(study: Study) -> Repairs:
    runs = [run for run in study.runs if run.status != "excluded"]
    names = [it.name for it in study.factors if it.numeric] + [it.name for it in study.measures]
    cells = {name: {run.id: run.values.get(name) for run in runs} for name in names}
    for response in study.measures:
        cells[response.name] = {run.id: cells[response.name][run.id] for run in runs if run.status == "ok"}
    for finding in study.findings:
        if finding.column and finding.column in [it.name for it in study.measures]:
            cells[finding.column] |= {run: "ND" for run in finding.runs if cells[finding.column].get(run, "") is None}
    return repairs_of(study, cells, list(_level_slips(study)))


def without_bad_cells(study: Study) -> Study:
    """For working out what they would otherwise hold up, such as steps."""
    found = _unreadable(study)
    changes: dict[str, dict[str, Cell]] = defaultdict(dict)
    for cell in found.bad:
        changes[cell.place][cell.column] = None
    for cells in found.undetected:
        for place in cells.places:
            changes[place][cells.column] = None
    return set_cells(study, changes) if changes else study


def with_steps_redone(study: Study, names: Collection[str] | None = None) -> Study:
    """With suggested steps for these factors, or for all. A study that allows none is left alone; its pages say why."""
    with suppress(InputError):
        return study.changed(factors=with_suggested_steps(without_bad_cells(study), names).factors)
    return study


def _level_slips(study: Study) -> Iterator[Slip]:
    """Those that were doubted when they were read or typed, and that have been neither mended nor confirmed."""
    doubted = {it.column for it in study.findings if with_code(it).code in _SLIPS}
    for name in (it.name for it in study.factors if not it.numeric and it.name in doubted):
        for text, usual in slips(Counter(map(as_text, cells_of(study, name)))):
            if any(_is_about(it, _SLIPS, name, text) for it in study.findings):
                yield Slip(name, text, usual, tuple(run.id for run in study.runs if run.values.get(name) == text))


def _is_about(finding: Finding, codes: Sequence[str], column: str, text: str) -> bool:
    finding = with_code(finding)
    return finding.code in codes and finding.column == column and str(finding.args["text"])[:_SHOWN] == text[:_SHOWN]


def mended(study: Study, column: str, runs: Sequence[str], cell: Cell) -> Study:
    """With this in the column of those runs, which may be what they held; what was doubted about them goes."""
    if column == FAILED:
        return reduce(lambda study, run: set_status(study, run, "failed", as_text(cell)), runs, study)
    olds = {as_text(run.values.get(column)) for run in study.runs if run.id in runs}
    settled = [it for it in study.findings if it.column == column and set(it.runs) & set(runs)]
    settled += [it for it in study.findings for old in olds if old and _is_about(it, ["level_slip"], column, old)]
    confirmed = [kept(it) for it in unconfirmed(study) if (it.column, it.value) == (column, cell) and it.run in runs]
    study = with_cells_mended(study, {run: {column: cell} for run in runs})
    gone = olds - set(map(as_text, cells_of(study, column)))
    settled += [it for it in study.findings for old in gone if _is_about(it, _NOT_NUMBERS, column, old)]
    factors = [_respelled(factor, column, gone, cell) for factor in study.factors]
    study = study.changed(factors=factors, findings=[*(it for it in study.findings if it not in settled), *confirmed])
    return _with_ranges_released(study)


def with_cells_mended(study: Study, changes: Mapping[str, Mapping[str, Cell]]) -> Study:
    """With these cells, by run and column, and with any mixture that the wrong ones had hidden.

    A cell that looks like a slip is asked about and kept out of the ranges, as in an upload.
    """
    after = with_mixtures_regained(study, set_cells(study, changes))
    after = _with_slips_doubted(study, with_ranges_guarded(_with_ranges_released(after)))
    regained = [name for it in after.mixtures if it not in study.mixtures for name in it.components]
    return with_steps_redone(after, regained) if regained else after


def _with_slips_doubted(before: Study, after: Study) -> Study:
    old, now = list(odd_levels(before)), list(odd_levels(after))
    standing = [it for it in after.findings if it.code != "odd_level" or it in now]
    return after.changed(findings=[*standing, *(it for it in now if it not in old)])


def with_ranges_guarded(study: Study) -> Study:
    """A range comes from the runs, so a setting that is far out would draw new recipes to it before it is checked."""
    factors, notes = {it.name: it for it in study.factors}, []
    odd = [it for it in unconfirmed(study) if it.column in factors]
    for name in dict.fromkeys(it.column for it in odd):
        doubted = {it.run: it.value for it in odd if it.column == name}
        usual = [it for run in study.runs if run.id not in doubted and isinstance(it := run.values.get(name), float)]
        low, high = factors[name].low, factors[name].high
        usual = [it for it in usual if (low is None or it >= low) and (high is None or it <= high)]
        if len(set(usual)) < 2:  # they span no range
            continue
        ends: dict[str, Any] = {}
        if low is None and min(doubted.values()) < min(usual):
            ends["low"] = min(usual)
        if high is None and max(doubted.values()) > max(usual):
            ends["high"] = max(usual)
        if ends:
            factors[name] = factors[name].changed(**ends)
            notes.append(Finding.of("range_kept", kind="changed", column=name, **ends))
    return study.changed(factors=list(factors.values()), findings=[*study.findings, *notes])


def _with_ranges_released(study: Study) -> Study:
    """Once a guarded column has nothing left in doubt, its range comes from the runs again."""
    guards = [it for it in study.findings if it.code == "range_kept"]
    doubted = {it.column for it in unconfirmed(study)} if guards else set()
    released = [it for it in guards if it.column not in doubted]
    ends = [(it.column, end, value) for it in released for end, value in it.args.items()]
    factors = [
        it.changed(**{end: None for name, end, value in ends if name == it.name and getattr(it, end) == value})
        for it in study.factors
    ]
    return study.changed(factors=factors, findings=[it for it in study.findings if it not in released])


def _respelled(factor: Factor, column: str, gone: set[str], cell: Cell) -> Factor:
    def respelled(levels: Sequence[float | str]) -> list[Cell]:
        return list(dict.fromkeys(cell if cell is not None and level in gone else level for level in levels))

    if factor.name == column and factor.levels:
        return factor.changed(levels=respelled(factor.levels))
    if factor.only_with and column in factor.only_with:
        return factor.changed(only_with={**factor.only_with, column: respelled(factor.only_with[column])})
    return factor


def other_doubts(study: Study) -> list[Finding]:
    """The reader's doubts about modelled columns or the whole table, but for those that are mended as above."""
    modelled = {None, study.id_column, *(it.name for it in study.variables)}
    return [
        it
        for it in study.findings
        if it.kind == "doubted" and (it.column in modelled or it.row is None)
        if not (it.runs or with_code(it).code in ("level_slip", *_NOT_NUMBERS))
    ]


def with_doubts_checked(study: Study) -> Study:
    """They stay on record among the reader's other notes."""
    checked = other_doubts(study)
    return study.changed(findings=[it.changed(kind="changed") if it in checked else it for it in study.findings])
