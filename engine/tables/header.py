"""Column names and units from the one to three rows at the head of a table."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from ..study import Finding, as_text, fold
from .cells import is_word, unguarded
from .grid import Raw, Row, letters
from .names import distinct
from .table import changed, doubted, quoted

_SIMPLE_UNIT = (
    r"(?:(?i:percent|celsius|kelvin|degrees?|microns?"
    r"|(?:kilo|centi|milli|micro|nano)?(?:gram|lit[er]{2}|met[er]{2}|poise)s?)|"
    r"[pnuμmcdkMG]?(?:g|[lL]|m|M|mol|s|Pa|V|W|J|N|Hz|S|Da|bar|U|eq)|h|hrs?|hours?|min|minutes?|secs?|d|days?"
    r"|°\s?[CF]?|[oº]C|deg\.? ?[CF]?|C|K|rpm|RPM|pp[mb]|phr|psi|cP|cSt|equiv\.?|eq\.|a\.?u\.?|AU|R[LF]U|IU|CFU|mPas"
    r"|[wv]|wt|vol|in|lb|kcal|ratio|parts?|fraction|units?|USD|EUR|[$€£‰Å])(?:\^?[-−]?[123])?"
)
_UNIT = re.compile(
    rf"[(\[].*[)\]]|(?:wt|mol|vol|w/[wv]|v/v)?[ .-]?%(?: ?\(?(?:[wv]/[wv]|wt|mol|vol)\)?)?"
    rf"|(?:{_SIMPLE_UNIT}|1(?=/))(?:[ ·*./]{_SIMPLE_UNIT}){{0,3}}(?:/\w+)?"
)
_SPELLING = str.maketrans("µ²³¹⁻", "μ231-")
_NEEDS_GROUP = re.compile(r"mean|avg|average|s\.?d\.?|std|sem?|min|max|low|high|value|(rep\w*|day)? ?\d+|before|after")


@dataclass(frozen=True)
class Header:
    row: int
    names: dict[int, str]  # by column; columns without a name are absent
    units: dict[int, str]
    findings: list[Finding]


def label(cell: Raw) -> str:
    return " ".join(unguarded(as_text(cell)).split())


def preview(row: Mapping[int, Raw]) -> str:
    return quoted(", ".join(map(label, row.values())))


def shape(cell: Raw) -> str:
    """What the IDs or the levels of one column have in common: R1-07 and R2-12 are both r0-0."""
    return re.sub(r"\d+", "0", fold(label(cell)))


def is_dashes(row: Row) -> bool:
    """A units row for columns that have none, or a rule under the header."""
    return len(row) > 1 and all(not label(cell).strip("-–—=:") for cell in row.values())


def is_units_row(row: Row) -> bool:
    texts = [label(cell) for cell in row.values() if is_word(cell) and fold(label(cell)) not in ("unit", "units")]
    units = sum(len(text) < 40 and _UNIT.fullmatch(text.translate(_SPELLING)) is not None for text in texts)
    return is_dashes(row) or (units > 0 and 2 * units >= len(texts))


def read_header(rows: dict[int, Row]) -> Header:
    """`rows` are a names row, or two, and perhaps a units row under them."""
    numbers = list(rows)
    units, findings = {}, []
    if len(numbers) > 1 and is_units_row(rows[numbers[-1]]):
        last = numbers.pop()
        units = {column: _unit(label(cell)) for column, cell in rows[last].items() if is_word(cell)}
        findings.append(changed(f"Row {last} was read as the units.", last))
    names = _labels(rows[numbers[-1]])
    if len(numbers) > 1:
        top, upper = numbers[-2], _labels(rows[numbers[-2]])
        message = f"Rows {top} and {numbers[-1]} were read as one header."
        if _complete(upper, names):
            findings.append(doubted(f"{message} If row {numbers[-1]} is a run, choose row {top} as the header.", top))
        else:
            findings.append(changed(message, top))
        names = _combined(upper, names)
    return Header(numbers[-1], names, {column: unit for column, unit in units.items() if unit}, findings)


def _labels(row: Row) -> dict[int, str]:
    return {column: label(cell) for column, cell in row.items()}


def _complete(upper: dict[int, str], lower: dict[int, str]) -> bool:
    """Whether the upper row would do as the header on its own, and the lower one starts as a run would."""
    return upper.keys() >= lower.keys() and min(upper) in lower and len(set(map(shape, upper.values()))) == len(upper)


def _unit(text: str) -> str:
    if fold(text).strip("-–—=:[]()") in ("unit", "units", ""):
        return ""
    return text[1:-1].strip() if text[0] + text[-1] in ("()", "[]") else text


def _combined(upper: dict[int, str], lower: dict[int, str]) -> dict[int, str]:
    """The lower name where it can stand alone; otherwise with the name of the group above it."""
    counts = Counter(map(fold, lower.values()))
    subtitles = upper.keys() > lower.keys()
    names, group = {}, ""
    for column in sorted(upper.keys() | lower.keys()):
        group = upper.get(column, group if column - 1 in lower else "")
        own = lower.get(column, "")
        vague = subtitles or counts[fold(own)] != 1 or _NEEDS_GROUP.fullmatch(fold(own))
        names[column] = f"{group} {own}".strip() if vague and fold(group) != fold(own) else own
    return names


def column_names(header: Header, columns: list[int]) -> tuple[list[str], list[Finding]]:
    """A different name for each column, whether it had none or shared one."""
    given = [header.names.get(column) or f"Column {letters(column)}" for column in columns]
    names = distinct(given)
    findings = []
    for column, old, new in zip(columns, given, names, strict=True):
        if column not in header.names:
            message = f"Column {letters(column)} has values but no name; it is called {quoted(new)}."
            findings.append(doubted(message, header.row, new))
        elif old != new:
            message = f"The header {quoted(old)} is used twice; column {letters(column)} is called {quoted(new)}."
            findings.append(doubted(message, header.row, new))
    return names, findings
