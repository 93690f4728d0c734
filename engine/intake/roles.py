"""A first guess at what each column of a table is, for the user to confirm."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Literal

import numpy as np
import pandas as pd

from ..sheets.bench import is_helper_name
from ..study import Cell, Factor, Response, Study, outcome
from ..study.settings import MOST_FACTORS, MOST_RESPONSES
from ..tables.cells import is_quantity
from ..tables.names import names_block, names_identifier, words
from ..tables.table import Table
from .mixtures import find_mixtures
from .runs import with_runs

_MOST_DISCRETE_LEVELS = 6
_MOST_CATEGORIES = 20


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\d*\b")


_MORE_IS_BETTER = _any_word(
    "yield|purity|potency|efficiency|efficacy|conversion|selectivity|recovery|viability|strength|success|pass(?:ed)?"
    "|encapsulation|transfection|tit(?:er|re)|ausbeute|rendement"
)
_LESS_IS_BETTER = _any_word("pdi|polydispersity|impurit(?:y|ies)|cost|defects?|(?:cyto)?toxicity|waste")
_REVERSING = _any_word("loss|lost|fail(?:ed|ure)?|drop|decrease|ionic|yield (?:stress|point)|time|error")
_MEASURED = _any_word(
    "y|responses?|results?|outcome|size|zeta|viscosity|hardness|modulus|elongation|density|stability|solubility"
    "|dissolution|release|activity|turbidity|gloss|adhesion|friability|porosity|absorbance|conductivity|resistance"
    "|slump|roughness|shrinkage|haze|rating|score|liking|expression|uptake|loss|ee|assay|degradation"
)
_SET = _any_word(
    "[xz]|factor|temp|temperature|time|ph|ratio|speed|rpm|pressure|flow rate|feed|loading|dose|conc|concentration"
    "|amount|equiv|eq|equivalents|volume|duration|ionic strength|(?:batch|mesh|nozzle|bead) size"
)
_SUBTOTAL = _any_word("total|subtotal|sum")
_REMARKS = _any_word("notes?|comments?|remarks?|observations?|description|bemerkung(?:en)?|kommentar|commentaires?")
_BOOKKEEPING = re.compile(
    r"(?:std|standard|run|selection|random) (?:order|sequence)|order|sequence|center pt|(?:pt|point|space) type"
    r"|pattern|rep(?:licate)?(?: no)?|total|sum|status|timestamp|(?:.+ )?(?:sd|stdev|std dev|sem|rsd|sigma)"
    r"|column [a-z]{1,3}"
)
_POINT_TYPES = _any_word("factorial|axial|star|cent(?:er|re)|centroid|vertex|edge|corner|cube")
_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}(?: [\d:]+)?")


@dataclass(frozen=True)
class _Column:
    name: str
    cells: list[Cell]

    @cached_property
    def filled(self) -> list[float | str]:
        return [cell for cell in self.cells if cell is not None]

    @cached_property
    def levels(self) -> int:
        return len(set(self.filled))

    @cached_property
    def numeric(self) -> bool:
        """A typing error does not make a column of numbers a category."""
        numbers = sum(map(is_quantity, self.filled))
        return any(isinstance(cell, float) for cell in self.filled) and 2 * numbers > len(self.filled)

    @cached_property
    def pass_fail(self) -> bool:
        return all(outcome(cell) is not None for cell in self.filled)

    @property
    def repeats(self) -> bool:
        return 2 * self.levels <= len(self.filled)

    @property
    def few_valued(self) -> bool:
        return self.levels <= _MOST_DISCRETE_LEVELS and self.repeats

    @property
    def sparse(self) -> bool:
        return 2 * len(self.filled) < len(self.cells)

    def says(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.search(words(self.name)) for pattern in patterns)

    @property
    def named_setting(self) -> bool:
        return self.says(_SET) and not self.named_result

    @property
    def named_result(self) -> bool:
        rest = _SET.sub("", words(self.name))
        return any(pattern.search(rest) for pattern in (_MORE_IS_BETTER, _LESS_IS_BETTER, _MEASURED))


def guess_study(table: Table, name: str) -> Study:
    """A study of the table's rows. Columns that get no role are carried along."""
    study = with_runs(Study.build({"name": name.strip() or "Untitled"}), table)
    columns = [_Column(title, [run.values.get(title) for run in study.runs]) for title in study.columns]
    columns = [column for column in columns if column.levels > 1 and not is_helper_name(column.name)]
    blocks = [column for column in columns if _is_block(column)]
    candidates = [column for column in columns if _is_variable(column)]
    parts = [column for column in candidates if not column.says(_SUBTOTAL)]
    mixtures = find_mixtures(_possible_components(parts)) or find_mixtures(_possible_components(candidates))
    components = {name for mixture in mixtures for name in mixture.components}
    results = _results(candidates, components)
    settings = [c for c in candidates if c.name in components or not (c.name in results or c.sparse)]
    chosen = {column.name: _factor(column, mixed=column.name in components) for column in settings}
    chosen |= {column.name: Factor(name=column.name, kind="categorical", block=True) for column in blocks}
    factors = [chosen[title] for title in study.columns if title in chosen][:MOST_FACTORS]
    guessed = study.changed(
        factors=factors,
        mixtures=[mixture for mixture in mixtures if {f.name for f in factors}.issuperset(mixture.components)],
        responses=[_response(column) for column in candidates if column.name in results][:MOST_RESPONSES],
    )
    return with_runs(guessed, table)


def _is_block(column: _Column) -> bool:
    return names_block(column.name) and column.repeats and len(column.filled) >= 0.9 * len(column.cells)


def _is_variable(column: _Column) -> bool:
    name = column.name
    if names_block(name) or column.says(_REMARKS) or _BOOKKEEPING.fullmatch(words(name)):
        return False
    if names_identifier(name) and (column.numeric or not column.repeats):
        return False
    if column.numeric or column.pass_fail:
        return True
    if all(_POINT_TYPES.search(words(str(cell))) for cell in column.filled):
        return False
    dated = all(_DATE.fullmatch(str(cell)) for cell in column.filled)
    return not dated and column.levels <= min(_MOST_CATEGORIES, max(4, 0.7 * len(column.filled)))


def _possible_components(columns: list[_Column]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column.name: [cell if isinstance(cell, float) else np.nan for cell in column.cells]
            for column in columns
            if column.numeric and not column.named_result
        },
        dtype=float,
    )


def _results(columns: list[_Column], components: set[str]) -> set[str]:
    """Settings stand to the left of results in nearly every sheet; names and repeated values show where they end."""
    possible = [c for c in columns if c.name not in components and (c.numeric or c.pass_fail)]
    named = {c.name for c in possible if c.named_result and (c.pass_fail or not c.few_valued or c is columns[-1])}
    start = _first_result(columns, components, named)
    later = {column.name for column in columns[start:]}
    results = named | {c.name for c in possible if c.name in later and not (c.named_setting and c.repeats)}
    return results or {column.name for column in possible[-1:] if len(columns) > 1}


def _first_result(columns: list[_Column], components: set[str], named: set[str]) -> int:
    leading = {column.name for column in takewhile(lambda column: column.pass_fail, columns)}

    def designed(column: _Column) -> bool:
        if column.pass_fail:
            return column.name in components | leading
        return column.name in components or column.few_valued or not column.numeric

    first_named = next((at for at, column in enumerate(columns) if at and column.name in named), len(columns))
    end = min(first_named, len(columns) - 1)
    settings = [at for at, column in enumerate(columns[:end]) if designed(column) or column.named_setting]
    if not settings:
        return max(end, 1)
    start = settings[-1] + 1
    if any(column.numeric and not designed(column) and not column.repeats for column in columns[:start]):
        return end  # some settings vary freely, so variety does not mark a result
    while start < end and columns[start].pass_fail and not columns[start + 1].pass_fail:
        start += 1
    return start


def _factor(column: _Column, *, mixed: bool) -> Factor:
    if not column.numeric:
        return Factor(name=column.name, kind="categorical")
    return Factor(name=column.name, kind="discrete" if column.few_valued and not mixed else "continuous")


def _response(column: _Column) -> Response:
    return Response(name=column.name, family="binomial" if column.pass_fail else "gaussian", goal=_goal(column))


def _goal(column: _Column) -> Literal["max", "min", "none"]:
    more, less = column.says(_MORE_IS_BETTER), column.says(_LESS_IS_BETTER)
    if more == less or _REVERSING.search(words(column.name).replace("pass fail", "pass")):
        return "none"
    return "max" if more else "min"
