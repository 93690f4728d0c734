"""From a column's cells as written to its values: numbers, levels and missing ones."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from ..study import Cell, Finding, as_text, outcome
from ..study.wording.spelling import quoted
from .cells import (
    Readings,
    is_missing,
    is_placeholder,
    is_quantity,
    is_rest,
    limit_side,
    readings,
    unguarded,
)
from .dressed import Undressed, undressed
from .grid import Padded, Percent, Raw
from .levels import level_key, slips
from .names import names_block, names_identifier
from .number_formats import NOT_CALCULATED
from .table import AmbiguousFile, Mark, ReadOptions, changed, doubted

_MOST_SINGLE_FINDINGS = 20
_ORDINARY = re.compile(r"[+-]?\d*\.?\d*(?:[eE][+-]?\d+)?", re.ASCII)
_CODE = re.compile(r"0\d+|\d{16,}")
_WITH_UNIT = re.compile(r"[$€£] ?[\d.,]+|[-−]?[\d.,]+ ?[^\W\d]?[°µ/a-zA-Z$€£]{1,6}")

Values = dict[int, Cell]  # by row number; missing cells are absent


@dataclass(frozen=True)
class Column:
    name: str
    cells: dict[int, Raw]  # by row number; empty cells are absent
    dress: Undressed = field(default_factory=Undressed)  # what was taken off the numbers among them

    @classmethod
    def of(cls, name: str, cells: dict[int, Raw]) -> "Column":
        if names_identifier(name) or names_block(name):
            padded = {row: as_text(it).zfill(it.digits) for row, it in cells.items() if isinstance(it, Padded)}
            return cls(name, cells | padded)
        dress = undressed(name, cells)
        bare = cls(name, cells | dress.numbers, dress)
        return bare if not dress.numbers or bare.is_numeric else cls(name, cells)

    @cached_property
    def numbers(self) -> dict[int, Readings]:
        return {row: found for row, cell in self.cells.items() if (found := readings(cell)).value is not None}

    @cached_property
    def others(self) -> dict[int, str]:
        """The cells that are neither numbers nor missing wherever they stand."""
        return {r: as_text(cell) for r, cell in self.cells.items() if r not in self.numbers and not is_missing(cell)}

    @cached_property
    def is_code(self) -> bool:
        """Whether it holds IDs whose spelling matters, such as `007` or `1E5`."""
        if names_identifier(self.name) or names_block(self.name):
            return bool(self.others) or any(self._spelled_otherwise(row) for row in self.numbers)
        texts = [as_text(self.cells[row]) for row in self.numbers]
        codes = [text for text in texts if _CODE.fullmatch(text)]
        amounts = 2 * len(set(texts)) <= len(texts) and all(len(text) < 4 for text in codes)  # 02, 05, 12, 02, ...
        return bool(codes) and all(text.isalnum() for text in texts) and not amounts

    @cached_property
    def is_numeric(self) -> bool:
        rest = [text for text in self.others.values() if not (is_placeholder(text) or is_rest(text))]
        quantities = len(self.numbers) + sum(map(is_quantity, rest))
        return quantities > 0 and 2 * quantities >= len(self.numbers) + len(rest) and not self.is_code

    @cached_property
    def marks(self) -> set[Mark]:
        """The decimal marks that its numbers leave no doubt about."""
        found: set[Mark] = set()
        for reading in self.numbers.values() if self.is_numeric else ():
            if reading.comma is None or reading.point is None:
                found.add("." if reading.comma is None else ",")
        return found

    def _spelled_otherwise(self, row: int) -> bool:
        return as_text(self.numbers[row].value) != as_text(self.cells[row]).removesuffix(".0")


@dataclass(frozen=True)
class Notation:
    """What the whole table says about its decimal mark."""

    options: ReadOptions
    marks: set[Mark]
    semicolons: bool

    @property
    def decimal(self) -> Mark:
        return self.options.decimal or ("," if self.marks == {","} else ".")


def read_column(column: Column, notation: Notation) -> tuple[Values, list[Finding]]:
    values, findings = _numbers(column, notation) if column.is_numeric else _texts(column)
    lost = {row: as_text(cell) for row, cell in column.cells.items() if row not in values}
    if uncalculated := [row for row, text in lost.items() if text == NOT_CALCULATED]:
        findings.append(doubted("uncalculated", uncalculated, column.name))
    if undetected := [row for row, text in lost.items() if limit_side(text) and column.is_numeric]:
        text = lost[undetected[0]]
        findings.append(doubted("undetected", undetected, column.name, text=text, sign=limit_side(text)))
    if marked := {row: lost[row] for row in sorted(lost.keys() - {*uncalculated, *undetected})}:
        findings.append(changed("read_as_missing", marked, column.name, texts=list(dict.fromkeys(marked.values()))))
    return values, findings


def written(column: Column, values: Values) -> dict[int, str]:
    """The cells whose values do not show what they said."""
    return {row: as_text(cell) for row, cell in column.cells.items() if row not in values} | column.dress.written


def _numbers(column: Column, notation: Notation) -> tuple[Values, list[Finding]]:
    comma = _mark(column, notation) == ","
    numbers = {row: found.comma if comma and found.ambiguous else found.value for row, found in column.numbers.items()}
    signs = "+" in column.others.values()
    texts = {
        row: unguarded(text)
        for row, text in column.others.items()
        if not is_placeholder(text) or (signs and outcome(text) is not None)
    }
    beyond = {row: sign + as_text(numbers[row]) for row, sign in column.dress.signs.items()}
    values: Values = {**numbers, **beyond, **texts}
    pass_fail = all(outcome(value) is not None for value in values.values())
    findings = [
        *column.dress.findings,
        *_respelled(column, numbers),
        *_percentages(column),
        *([] if pass_fail else _not_numbers(column, texts)),
    ]
    if len(column.marks | ({notation.options.decimal} if notation.options.decimal else set())) > 1:
        findings.append(doubted("both_decimal_marks", column=column.name))
    return values, findings


def _mark(column: Column, notation: Notation) -> Mark:
    """How to read the cells, like `1,250`, that are a number in both notations."""
    unsure = {row: found for row, found in column.numbers.items() if found.ambiguous}
    if notation.options.decimal or not unsure:
        return notation.decimal
    written: set[Mark] = {"," if abs(found.comma or 0) < abs(found.point or 0) else "." for found in unsure.values()}
    shown = column.marks or notation.marks or ({"."} if written == {"."} and not notation.semicolons else set())
    if len(shown) == 1:
        (mark,) = shown
        if written == shown or (notation.marks == shown and _thousands_fit(column, unsure)):
            return mark
    raise _which_mark(column, min(unsure), notation.options)


def _thousands_fit(column: Column, unsure: dict[int, Readings]) -> bool:
    """Whether the column's other numbers are nearer to 1250 than to 1.25."""
    sure = [abs(found.value or 0) for row, found in column.numbers.items() if row not in unsure]
    smallest = min(max(abs(found.point or 0), abs(found.comma or 0)) for found in unsure.values())
    return not any(sure) or max(sure) > smallest / 1000**0.5


def _which_mark(column: Column, row: int, options: ReadOptions) -> AmbiguousFile:
    text, (point, comma) = quoted(as_text(column.cells[row])), map(as_text, column.numbers[row])
    return AmbiguousFile(
        f"{column.name} in row {row} is {text}, which could be {point} or {comma}. "
        "Choose the decimal mark: point or comma.",
        f"What does {text} in the column {column.name} mean?",
        {
            f"{point} (the decimal mark is a point)": replace(options, decimal="."),
            f"{comma} (the decimal mark is a comma)": replace(options, decimal=","),
        },
    )


def _respelled(column: Column, numbers: Mapping[int, float | None]) -> list[Finding]:
    rows = [
        row
        for row, value in numbers.items()
        if isinstance(cell := column.cells[row], str) and not (_ORDINARY.fullmatch(cell) and float(cell) == value)
    ]
    if not rows:
        return []
    example = next((row for row in rows if column.numbers[row].ambiguous), rows[0])
    text, value = as_text(column.cells[example]), numbers[example]
    return [changed("read_as", [example], column.name, text=text, value=value, more=len(rows) - 1)]


def _percentages(column: Column) -> list[Finding]:
    formatted = [row for row in column.numbers if isinstance(column.cells[row], Percent)]
    typed = column.cells | column.dress.written
    signed = {row for row in column.numbers if isinstance(cell := typed[row], str) and cell[-1] in "%％"}
    findings = []
    if formatted:
        shown = as_text(column.cells[formatted[0]])
        findings.append(changed("percentages", formatted[:1], column.name, value=shown))
    marked = signed.union(formatted)
    fractions = [row for row, found in column.numbers.items() if row not in marked and 0 < abs(found.value or 0) <= 1]
    if marked and fractions:
        findings.append(doubted("fractions", fractions, column.name))
    return findings


def _not_a_number(name: str, row: int, text: str) -> Finding:
    if sign := limit_side(text):
        return doubted("limit_not_stated", [row], name, text=text, sign=sign)
    return doubted("not_a_number", [row], name, text=text[:80])


def _not_numbers(column: Column, texts: dict[int, str]) -> list[Finding]:
    rows = [row for row, text in texts.items() if not is_rest(text)]
    findings = [_not_a_number(column.name, row, texts[row]) for row in rows[:_MOST_SINGLE_FINDINGS]]
    if rest := rows[_MOST_SINGLE_FINDINGS:]:
        findings.append(doubted("more_not_numbers", rest, column.name, count=len(rest)))
    return findings


def _texts(column: Column) -> tuple[Values, list[Finding]]:
    texts = {row: unguarded(as_text(cell)) for row, cell in column.cells.items() if not is_missing(cell)}
    if column.is_code and names_identifier(column.name):
        return dict(texts), []
    if all(text == "NA" or outcome(text) is not None for text in texts.values()):
        texts = {row: text for row, text in texts.items() if text != "NA"}
    merged, findings = _merged_levels(column.name, texts)
    if not column.is_code and texts and all(_WITH_UNIT.fullmatch(text) for text in texts.values()):
        findings.append(doubted("numbers_with_units", [min(texts)], column.name, text=texts[min(texts)]))
    return merged, findings


def _merged_levels(name: str, texts: dict[int, str]) -> tuple[Values, list[Finding]]:
    """Spellings that differ only in case or spaces become the commonest of them."""
    usual: dict[str, str] = {}
    spelling = {text: usual.setdefault(level_key(text), text) for text, _ in Counter(texts.values()).most_common()}
    respelled = defaultdict(list)
    for row, text in texts.items():
        if spelling[text] != text:
            respelled[text].append(row)
    findings = [
        changed("levels_merged", rows, name, text=text, other=spelling[text]) for text, rows in respelled.items()
    ]
    merged = {row: spelling[text] for row, text in texts.items()}
    return dict(merged), [*findings, *_look_alikes(name, merged)]


def _look_alikes(name: str, texts: dict[int, str]) -> list[Finding]:
    """Levels that differ only by a hyphen or the like may be two substances, so they are doubted and not merged."""
    findings = []
    for text, usual in islice(slips(Counter(texts.values())), _MOST_SINGLE_FINDINGS):
        rows = [row for row in texts if texts[row] == text]
        findings.append(doubted("level_slip", rows, name, text=text, other=usual))
    return findings
