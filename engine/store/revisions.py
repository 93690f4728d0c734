"""A study's rows in the file: its revisions, and the parts that they share."""

import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from sqlite3 import Connection
from typing import NamedTuple

from ..errors import InputError
from ..study.file import MOST_BYTES, dump_study, parse_study
from ..study.study import Study
from .database import Damaged, StoreError, allow_deleting, digest_of, unpacked


class NotFound(StoreError):
    """No study has this key, or the study has no such revision."""


class Row(NamedTuple):
    """`origin` is the revision's own number or, if an undo made it, that of the change which it brought back."""

    key: str
    number: int
    saved_at: str
    what: str
    origin: int
    settings: str  # this and `runs` are digests of parts
    runs: str


def now() -> str:
    return datetime.now(UTC).isoformat()


def time_of(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text).astimezone(UTC)
    except (TypeError, ValueError):
        raise Damaged("The history of a saved study is damaged.") from None


def parts_of(study: Study) -> dict[str, bytes]:
    """The study file cut in two before its runs, by digest. A change of settings then stores no runs again."""
    content = dump_study(study).encode()
    if len(content) > MOST_BYTES:
        raise StoreError(f"The study is larger than {MOST_BYTES // 10**6} MB. Leave out long notes or spare columns.")
    cut = content.rindex(b'\n "runs":')
    return {digest_of(part): part for part in (content[:cut], content[cut:])}


def append(connection: Connection, row: Row, parts: Mapping[str, bytes], study: Study) -> None:
    for digest, part in parts.items():
        if not connection.execute("SELECT 1 FROM parts WHERE key = ? AND digest = ?", (row.key, digest)).fetchone():
            connection.execute("INSERT INTO parts VALUES (?, ?, ?)", (row.key, digest, zlib.compress(part)))
    connection.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    connection.execute("REPLACE INTO studies VALUES (?, ?, ?, ?)", (row.key, study.name, len(study.runs), row.number))
    connection.execute("DELETE FROM deleted WHERE key = ?", (row.key,))


def row_of(connection: Connection, key: str, number: int) -> Row:
    found = connection.execute("SELECT * FROM revisions WHERE key = ? AND number = ?", (key, number)).fetchone()
    if found is None:
        raise NotFound(f"The study has no revision {number}. Pick one from its history.")
    return Row(*found)


def stored_parts(connection: Connection, row: Row) -> dict[str, bytes]:
    parts = {}
    for digest in (row.settings, row.runs):
        found = connection.execute("SELECT content FROM parts WHERE key = ? AND digest = ?", (row.key, digest))
        if not (part := unpacked(digest, next(found, [b""])[0])):
            raise Damaged(f"Revision {row.number} of the saved study is damaged.")
        parts[digest] = part
    return parts


def load(connection: Connection, row: Row) -> Study:
    try:
        return parse_study(
            b"".join(stored_parts(connection, row).values()), f"Revision {row.number} of the saved study"
        )
    except InputError as error:
        raise StoreError(str(error)) from None


def erase(connection: Connection, key: str) -> None:
    """The bytes in the file are overwritten."""
    allow_deleting(connection)
    for table in ("revisions", "parts", "studies", "deleted"):
        connection.execute(f"DELETE FROM {table} WHERE key = ?", (key,))
