"""A column that says which runs to leave out, as MODDE, JMP and Design-Expert write one."""

from ..study import as_text, outcome
from ..tables.names import vocabulary, words
from ..tables.table import Table
from .profiles import as_outcome

_OUT = vocabulary(r"excl\w*|exclu\w+|exkl\w*|esclu\w+|ignored?|omit(?:ted)?|ausgeschlossen|ausschließen|排除|除外")
_IN = vocabulary(r"incl\w*|inkl\w*|normal|used?|ok|eingeschlossen|einschließen|包含")
_INCLUDE = vocabulary(r"incl|included?|use run")
_EITHER = vocabulary(r"incl\w* excl\w*|(?:row )?status")


def excluded_by(table: Table) -> dict[str, list[bool]]:
    """For each such column, whether it leaves out each row."""
    found = {}
    for name in table.columns:
        cells, header = table.column(name), words(name)
        kinds = set(cells) - {None}
        if not 0 < len(kinds) <= 3:
            continue
        texts = {cell: words(as_text(cell)) for cell in kinds}
        out = {cell for cell, text in texts.items() if _OUT.fullmatch(text)}
        flags = {cell: 1.0 if text == "x" else outcome(as_outcome(cell)) for cell, text in texts.items()}
        if all(cell in out or _IN.fullmatch(texts[cell]) for cell in kinds) and (out or _EITHER.fullmatch(header)):
            found[name] = [cell in out for cell in cells]
        elif None not in flags.values() and (_OUT.fullmatch(header) or _INCLUDE.fullmatch(header)):
            found[name] = [flags.get(cell) == (1.0 if _OUT.fullmatch(header) else 0.0) for cell in cells]
    return found
