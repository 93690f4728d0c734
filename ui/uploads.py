"""Taking a table from a file or from pasted cells, and asking where it can be read in two ways."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import Any

import streamlit as st

from engine.errors import InputError
from engine.intake.first_study import first_study
from engine.intake.runs import modelled_names
from engine.study import Cell
from engine.tables import AmbiguousFile, ReadOptions, Table, read_table, refuse_rivals
from ui.actions import action, on_edit
from ui.editors import view
from ui.session import session
from ui.text import literal, say

_MARKS: dict[str | None, str] = {None: "Detect", ".": "Point (1.5)", ",": "Comma (1,5)"}
_WAYS: dict[str | None, str] = {None: "Detect", "rows": "A row", "columns": "A column"}


@dataclass
class Upload:
    name: str
    content: bytes | str
    wanted: list[str] = field(default_factory=list)  # the columns of the study that it is for, if there is one
    options: ReadOptions = field(default_factory=ReadOptions)
    mends: dict[tuple[int, str], Cell] = field(default_factory=dict)  # by row number and column
    _read: tuple[ReadOptions, Table | InputError] | None = None

    def result(self) -> Table | InputError:
        if self._read is None or self._read[0] != self.options:
            try:
                table = read_table(self.content, self.name, self.options, self.wanted)
                refuse_rivals(table, self.options)
                self._read = (self.options, table)
            except InputError as error:
                self._read = (self.options, error)
        return self._read[1]


def _wanted(name: str) -> list[str]:
    return [] if name.startswith("start") else modelled_names(session().study)


def hold(name: str, upload: Upload) -> None:
    session().views[f"upload:{name}"] = upload


def waiting(name: str) -> Upload | None:
    return session().views.get(f"upload:{name}")


def forget(name: str) -> None:
    """Also empties the uploader, by giving it a new key."""
    session().views.pop(f"upload:{name}", None)
    session().views.pop(f"paste:{name}", None)
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1


def file_input(name: str, label: str, taken: Callable[[Upload], None] = lambda upload: None) -> None:
    key = f"file:{name}:{st.session_state.get('uploads', 0)}"

    def take(file: Any) -> None:
        if file is None:  # also sent just before another file arrives, so the uploader must keep its key
            session().views.pop(f"upload:{name}", None)
        else:
            hold(name, upload := Upload(file.name, file.getvalue(), _wanted(name)))
            taken(upload)

    st.file_uploader(label, key=key, on_change=on_edit(key, st.session_state.get(key), take))


def paste_input(name: str, taken: Callable[[Upload], None] = lambda upload: None) -> None:
    def take() -> None:
        hold(name, upload := Upload("The pasted cells", text, _wanted(name)))
        taken(upload)

    text = view(st.text_area, "Cells copied from a spreadsheet, with their header row", f"paste:{name}", "", height=130)
    if (held := waiting(name)) and isinstance(held.content, str) and held.content != text:  # changed since it was read
        hold(name, Upload(held.name, text, held.wanted))
    action("Read the cells", take, f"read:{name}")


def begin_study(upload: Upload) -> None:
    if isinstance(table := upload.result(), Table):
        state, name = session(), PurePath(upload.name).stem.strip() if isinstance(upload.content, bytes) else ""
        try:
            state.begin(first_study(table, name or "Untitled"), f"Read {upload.name}", "Data")
        except InputError as error:
            state.tell("error", str(error))
        else:
            forget("start")
            state.views["source"] = upload


def settled(upload: Upload, changed: Callable[[Upload], None] = lambda upload: None) -> Table | None:
    """The table; or None, after showing what stands in its way."""
    result = upload.result()
    if isinstance(result, AmbiguousFile):
        say("warning", f"{upload.name}: {result.question}")
        for label, options in result.choices.items():
            action(literal(label), partial(_choose, upload, options, changed), f"answer:{label}")
    elif isinstance(result, InputError):
        say("error", str(result))
    return result if isinstance(result, Table) else None


def reading_options(upload: Upload, changed: Callable[[Upload], None] = lambda upload: None) -> None:
    """Override the sheet, the header row, the way that runs lie and the decimal mark."""
    found, options, stem = upload.result(), upload.options, f"reading:{id(upload)}:{hash(upload.options)}"
    table = found if isinstance(found, Table) else None

    def widget(field: str, shown: object) -> dict:
        def choose(value: Any) -> None:
            fresh = ReadOptions(sheet=value) if field == "sheet" else replace(options, **{field: value})
            _choose(upload, fresh, changed)

        return {"key": f"{stem}:{field}", "on_change": on_edit(f"{stem}:{field}", shown, choose)}

    with st.container(horizontal=True):
        if table and len(table.sheets) > 1:
            st.selectbox("Sheet", table.sheets, table.sheets.index(table.sheet or ""), **widget("sheet", table.sheet))
        row = options.header_row or (table.header_row if table else None)
        st.number_input("Header row", 1, value=row, placeholder="Detect", **widget("header_row", row))
        ways = list(_WAYS)
        st.selectbox(
            "Each run is", ways, ways.index(options.runs_in), _WAYS.__getitem__, **widget("runs_in", options.runs_in)
        )
        marks = list(_MARKS)
        st.selectbox(
            "Decimal mark",
            marks,
            marks.index(options.decimal),
            _MARKS.__getitem__,
            **widget("decimal", options.decimal),
        )


def _choose(upload: Upload, options: ReadOptions, changed: Callable[[Upload], None]) -> None:
    upload.options, upload.mends = options, {}
    changed(upload)
