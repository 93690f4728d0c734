"""CSV without float dust, fast enough for a whole pool, that no spreadsheet takes for formulas."""

import codecs
import re
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..study import as_text
from ..tables.cells import FORMULA_START

CsvStyle = Literal["plain", "excel", "excel_comma"]

_FORMULA = re.compile(rf"'*{FORMULA_START}")
_HARMLESS = re.compile(r"[+-]|[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_ROWS_AT_ONCE = 20_000
_POWERS = np.array([float(10**exponent) for exponent in range(23)])  # all that a double holds exactly


def to_csv(frame: pd.DataFrame, style: CsvStyle = "plain") -> bytes:
    """`excel` adds a byte-order mark and CRLF; `excel_comma` also has semicolons and decimal commas."""
    comma = style == "excel_comma"
    separator, line_end = ";" if comma else ",", "\n" if style == "plain" else "\r\n"
    header = separator.join(_field(str(name), comma=comma) for name in frame.columns) + line_end
    pieces = [b"" if style == "plain" else codecs.BOM_UTF8, header.encode()]
    for start in range(0, len(frame) if frame.shape[1] else 0, _ROWS_AT_ONCE):
        columns = [_fields(column, comma=comma) for _, column in frame.iloc[start : start + _ROWS_AT_ONCE].items()]
        lines = pc.binary_join_element_wise(*columns, separator, null_handling="replace").cast(pa.binary())
        pieces += [line_end.encode().join(line or b'""' for line in lines.to_pylist()), line_end.encode()]
    return b"".join(pieces)


def _fields(column: pd.Series, *, comma: bool) -> pa.Array:
    if pd.api.types.is_float_dtype(column):
        return _number_fields(column.to_numpy(dtype=float, na_value=np.nan), comma=comma)
    if column.dtype == object:
        return pa.array([_field(cell, comma=comma) for cell in column], pa.string())
    codes, levels = pd.factorize(column, use_na_sentinel=False)
    return pa.array([_field(level, comma=comma) for level in levels], pa.string()).take(codes)


def _number_fields(values: np.ndarray, *, comma: bool) -> pa.Array:
    fields = pa.array(_without_dust(values), from_pandas=True).cast(pa.string())
    if not comma:
        return fields
    padded = pc.replace_substring_regex(fields, r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\10")  # 1,125 could be thousands
    return pc.replace_substring(padded, ".", ",")


def _without_dust(values: np.ndarray) -> np.ndarray:
    """Rounded to 15 significant digits, so that the shortest text for each has no more."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        places = 14 - np.floor(np.log10(np.abs(values)) - 1e-14)
        exact = (places >= 0) & (places < len(_POWERS))
        scale = _POWERS[np.where(exact, places, 0).astype(int)]
        scaled = np.rint(values * scale)
        rounded = scaled / scale + 0.0
    awkward = np.isfinite(places) & (~exact | (np.abs(scaled) > 1e15))
    rounded[awkward] = [float(as_text(value)) for value in values[awkward].tolist()]
    return rounded


def _field(cell: object, *, comma: bool) -> str:
    if pd.isna(cell):
        return ""
    if isinstance(cell, float | np.floating):
        text = as_text(float(cell))
        return re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\g<1>0", text).replace(".", ",") if comma else text
    text = str(cell)
    if _FORMULA.match(text) and not _HARMLESS.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
