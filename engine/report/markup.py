"""A table of text as HTML, for the app and for the report."""

from collections.abc import Collection
from html import escape

import pandas as pd

WHY = "Why"


def html_table(frame: pd.DataFrame, wide: Collection[str] = ()) -> str:
    """A cell's second line becomes a smaller aside. Only `wide` columns wrap.

    A last column named WHY runs under its row, so that a sentence does not push the numbers off the page.
    """
    under = frame.shape[1] > 1 and frame.columns[-1] == WHY and WHY in wide
    headers = [str(header) for header in frame.columns[: -1 if under else None]]
    groups = []
    for row in frame.itertuples(index=False):
        cells = "".join(_cell(value, ' class="wide"' * (header in wide)) for header, value in zip(headers, row))  # noqa: B905
        why = f'<tr class="why"><td></td><td colspan="{len(headers) - 1}"><p>{escape(str(row[-1]))}</p></td></tr>'
        groups.append(f"<tbody><tr>{cells}</tr>{why * under}</tbody>")
    head = "".join(f"<th>{escape(header).replace('_', '_<wbr>')}</th>" for header in headers)
    return f"<table><thead><tr>{head}</tr></thead>{''.join(groups)}</table>"


def _cell(value: object, attributes: str) -> str:
    first, _, aside = str(value).partition("\n")
    return f"<td{attributes}>{escape(first)}{f'<small>{escape(aside)}</small>' * bool(aside)}</td>"
