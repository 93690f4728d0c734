"""Saved studies. Every change is a new revision; no revision is ever rewritten."""

import os
import secrets
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from sqlite3 import Connection

from platformdirs import user_data_path

from ..errors import InputError
from ..study.file import MOST_BYTES, dump_study, parse_study
from ..study.study import Study
from .database import Database, StoreError

__all__ = ["Conflict", "Entry", "NotFound", "Revision", "Saved", "Store", "StoreError", "home"]


class NotFound(StoreError):
    """No study has this key, or the study has no such revision."""


class Conflict(StoreError):
    """The study was changed elsewhere after the revision that this change builds on."""


@dataclass(frozen=True)
class Saved:
    key: str
    revision: int
    study: Study


@dataclass(frozen=True)
class Revision:
    number: int
    saved_at: datetime  # in UTC
    what: str


@dataclass(frozen=True)
class Entry:
    key: str
    name: str
    saved_at: datetime  # in UTC
    runs: int


def home() -> Path:
    """The folder that holds the saved studies."""
    given = os.environ.get("SVEMLAB_HOME")
    return Path(given).expanduser() if given else user_data_path("svemlab", appauthor=False)


class Store:
    """Safe to share between threads, and to open on one folder from several processes.

    A revision's `origin` is its own number or, if an undo made it, that of the change which it brought back.
    """

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder).absolute()
        self._database = Database(self.folder)

    def create(self, study: Study, what: str) -> Saved:
        saved, parts = Saved(secrets.token_hex(16), 1, study), _parts(study)
        with self._database.writing() as connection:
            return _append(connection, saved, parts, what)

    def open(self, key: str) -> Saved:
        with self._database.reading() as connection:
            number = _newest(connection, key)
            return Saved(key, number, _load(connection, key, number))

    def revision(self, key: str) -> int:
        with self._database.reading() as connection:
            return _newest(connection, key)

    def save(self, key: str, base_revision: int, study: Study, what: str) -> Saved:
        """A study that equals the newest revision adds none, so that an undo always undoes something."""
        parts = _parts(study)
        with self._database.writing() as connection:
            _check_base(connection, key, base_revision)
            if _digests(connection, key, base_revision) == tuple(parts):
                return Saved(key, base_revision, study)
            return _append(connection, Saved(key, base_revision + 1, study), parts, what)

    def history(self, key: str) -> list[Revision]:
        """Newest first."""
        with self._database.reading() as connection:
            _newest(connection, key)
            query = "SELECT number, saved_at, what FROM revisions WHERE key = ? ORDER BY number DESC"
            return [Revision(number, _time(at), what) for number, at, what in connection.execute(query, (key,))]

    def can_undo(self, key: str) -> bool:
        with self._database.reading() as connection:
            return _origin(connection, key, _newest(connection, key)) > 1

    def undo(self, key: str, base_revision: int) -> Saved:
        """Take back the last change that is still in force."""
        with self._database.writing() as connection:
            _check_base(connection, key, base_revision)
            change = _origin(connection, key, base_revision)
            if change == 1:
                raise StoreError("There is nothing to undo: the study is as it began.")
            [what] = _fields(connection, key, change, "what")
            saved = Saved(key, base_revision + 1, _load(connection, key, change - 1))
            origin = _origin(connection, key, change - 1)
            return _append(connection, saved, _parts(saved.study), f"Undid: {what}", origin)

    def restore(self, key: str, base_revision: int, number: int) -> Saved:
        """Go back to any revision. That is a change like any other, and can be undone."""
        with self._database.writing() as connection:
            _check_base(connection, key, base_revision)
            saved = Saved(key, base_revision + 1, _load(connection, key, number))
            return _append(connection, saved, _parts(saved.study), f"Went back to revision {number}")

    def listing(self) -> list[Entry]:
        """The most recently changed first."""
        query = """SELECT s.key, s.name, r.saved_at, s.runs
                   FROM studies s JOIN revisions r ON r.key = s.key AND r.number = s.revision ORDER BY r.rowid DESC"""
        with self._database.reading() as connection:
            return [Entry(key, name, _time(at), runs) for key, name, at, runs in connection.execute(query)]

    def duplicate(self, key: str) -> Saved:
        """The newest revision under a new key, with a history of its own."""
        study = self.open(key).study
        return self.create(study.changed(name=f"{study.name} (copy)"), f"Copied from {study.name}")

    def delete(self, key: str) -> None:
        """Erase the study and its history; their bytes in the file are overwritten."""
        with self._database.writing() as connection:
            _newest(connection, key)
            for table in ("revisions", "parts", "studies"):
                connection.execute(f"DELETE FROM {table} WHERE key = ?", (key,))


def _parts(study: Study) -> dict[str, bytes]:
    """The study file cut in two before its runs, by digest. A change of settings then stores no runs again."""
    content = dump_study(study).encode()
    if len(content) > MOST_BYTES:
        raise StoreError(f"The study is larger than {MOST_BYTES // 10**6} MB. Leave out long notes or spare columns.")
    cut = content.rindex(b'\n "runs":')
    return {sha256(part).hexdigest()[:32]: part for part in (content[:cut], content[cut:])}


def _append(connection: Connection, saved: Saved, parts: dict[str, bytes], what: str, origin: int = 0) -> Saved:
    key, number, study = saved.key, saved.revision, saved.study
    for digest, part in parts.items():
        if not connection.execute("SELECT 1 FROM parts WHERE key = ? AND digest = ?", (key, digest)).fetchone():
            connection.execute("INSERT INTO parts VALUES (?, ?, ?)", (key, digest, zlib.compress(part)))
    now = datetime.now(UTC).isoformat(timespec="seconds")
    revision = (key, number, now, what, origin or number, *parts)
    connection.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?)", revision)
    connection.execute("REPLACE INTO studies VALUES (?, ?, ?, ?)", (key, study.name, len(study.runs), number))
    return saved


def _load(connection: Connection, key: str, number: int) -> Study:
    query = "SELECT content FROM parts WHERE key = ? AND digest = ?"
    rows = [connection.execute(query, (key, digest)).fetchone() for digest in _digests(connection, key, number)]
    source = f"Revision {number} of the saved study"
    try:
        return parse_study(b"".join(zlib.decompress(row[0] if row else b"") for row in rows), source)
    except (zlib.error, TypeError):
        raise StoreError(f"{source} is damaged. Go back to another revision, or open a downloaded copy.") from None
    except InputError as error:
        raise StoreError(str(error)) from None


def _newest(connection: Connection, key: str) -> int:
    row = key.isascii() and connection.execute("SELECT revision FROM studies WHERE key = ?", (key,)).fetchone()
    if not row:
        raise NotFound("No saved study has this link. It may have been deleted; open its study file if you have one.")
    return row[0]


def _check_base(connection: Connection, key: str, base_revision: int) -> None:
    if _newest(connection, key) != base_revision:
        raise Conflict("This study was changed in another tab or by someone else, so this change was not saved.")


def _fields(connection: Connection, key: str, number: int, names: str) -> tuple:
    row = connection.execute(f"SELECT {names} FROM revisions WHERE key = ? AND number = ?", (key, number)).fetchone()
    if row is None:
        raise NotFound(f"The study has no revision {number}. Pick one from its history.")
    return row


def _digests(connection: Connection, key: str, number: int) -> tuple[str, ...]:
    return _fields(connection, key, number, "settings, runs")


def _origin(connection: Connection, key: str, number: int) -> int:
    return _fields(connection, key, number, "origin")[0]


def _time(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise StoreError("The history of a saved study is damaged. Restore the store from a backup.") from None
