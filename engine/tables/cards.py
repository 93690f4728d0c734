"""The page of cards in a workbook that we wrote, on which results and amounts may have been typed."""

from .grid import Grid
from .header import label
from .table import CardLine

AS_MADE = "As made"
_BETWEEN = " · "  # the parts of a card's title


def card_title(text: str) -> str:
    """A run's ID, or "Group" and a group's name, if a card opens with this text."""
    opens = any(f"{_BETWEEN}{word} " in text for word in ("make as", "group", "weigh and", "set up"))
    return text.partition(_BETWEEN)[0] if opens else ""


def struck_cards(grid: Grid) -> list[str]:
    """The titles of those on which anything is struck through."""
    titles, title = [], ""
    for number, row in sorted(grid.rows.items()):
        title = card_title(label(row.get(1, ""))) or title
        if title and number in grid.struck:
            titles.append(title)
    return list(dict.fromkeys(titles))


def card_lines(grid: Grid) -> tuple[CardLine, ...]:
    """Each line that has more than its label. A label that comes again is on a card whose title was lost."""
    lines, title, seen = [], "", set[str]()
    for number, row in sorted(grid.rows.items()):
        first = label(row.get(1, ""))
        if (opened := card_title(first)) or (first and first in seen):
            title, seen = opened, set()
        seen.add(first)
        if set(row) != {1} and not opened and row.get(5) != AS_MADE:
            lines.append(CardLine(number, title, first, {column: cell for column, cell in row.items() if column > 1}))
    return tuple(lines)
