"""The SQLite file under the store: its format, its transactions, and its failures in plain words."""

import errno
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from ..errors import SvemLabError

FILE_NAME = "studies.sqlite"
FORMAT = 1
APPLICATION_ID = int.from_bytes(b"SVEM")
PATIENCE = 30  # seconds to wait for another writer

_SCHEMA = (
    """CREATE TABLE studies (
        key TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        runs INTEGER NOT NULL,
        revision INTEGER NOT NULL
    )""",
    """CREATE TABLE parts (
        key TEXT NOT NULL,
        digest TEXT NOT NULL,
        content BLOB NOT NULL,
        PRIMARY KEY (key, digest)
    )""",
    """CREATE TABLE revisions (
        key TEXT NOT NULL,
        number INTEGER NOT NULL,
        saved_at TEXT NOT NULL,
        what TEXT NOT NULL,
        origin INTEGER NOT NULL,
        settings TEXT NOT NULL,
        runs TEXT NOT NULL,
        PRIMARY KEY (key, number)
    )""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
)

# A rollback journal rather than a write-ahead log: it can be read in a read-only folder, and it keeps no
# copy of a deleted study.
_SETTINGS = ("PRAGMA synchronous = EXTRA", "PRAGMA fullfsync = ON", "PRAGMA secure_delete = ON")

_FULL = "The disk that holds {folder} is full. Free some space, and download the study to be safe."
_LOCKED_OUT = (
    "The folder {folder} is read-only or closed to this user. "
    "Allow writing there or point SVEMLAB_HOME at another folder, and download the study to be safe."
)
_BUSY = "Another program is keeping {path} busy. Close it, or try again in a moment."
_DAMAGED = (
    "{path} is damaged, or is not a store of studies, and was left as it is. "
    "Restore it from a backup, or move it away to start an empty store."
)
_FAILED = (
    "{path} could not be read or written ({cause}). "
    "Check that SVEMLAB_HOME names a folder on a disk that is connected and not full, and download the study."
)
_BY_SQLITE_CODE = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_READONLY: _LOCKED_OUT,
    sqlite3.SQLITE_CANTOPEN: _LOCKED_OUT,
    sqlite3.SQLITE_PERM: _LOCKED_OUT,
    sqlite3.SQLITE_BUSY: _BUSY,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_ERROR: _DAMAGED,  # a table or column is missing
}
_BY_ERRNO = {errno.ENOSPC: _FULL, errno.EROFS: _LOCKED_OUT, errno.EACCES: _LOCKED_OUT, errno.EPERM: _LOCKED_OUT}

# Closing any handle on a file drops all of the process's locks on it, so none is opened while one is made.
_creating = threading.Lock()


class StoreError(SvemLabError):
    """The saved studies cannot be read or written."""


class Database:
    """Each transaction has its own connection, so threads and processes share nothing but the file."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._inspected = False

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One consistent view. A store that was never written reads as empty, and is not created."""
        with self._explained():
            if self.path.exists():
                with self._transaction("BEGIN") as connection:
                    if self._has_tables(connection):
                        yield connection
                        return
            with closing(sqlite3.connect(":memory:")) as connection:
                _add_tables(connection)
                yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk when the block ends."""
        with self._explained():
            self._create_file()
            with self._transaction("BEGIN IMMEDIATE") as connection:
                if not self._has_tables(connection):
                    _add_tables(connection)
                self._inspect_once(connection)
                yield connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with _creating:
            connection = sqlite3.connect(self.path, timeout=PATIENCE, isolation_level=None)
        with closing(connection):
            for statement in (*_SETTINGS, begin):
                connection.execute(statement)
            yield connection
            connection.execute("COMMIT")

    def _create_file(self) -> None:
        """A folder that already holds other things keeps its permissions; the file is private either way."""
        folder = self.path.parent
        with _creating:
            if self.path.exists():
                return
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with suppress(OSError):
                if not any(folder.iterdir()):
                    folder.chmod(folder.stat().st_mode & 0o700)
            with suppress(FileExistsError):
                self.path.touch(mode=0o600, exist_ok=False)

    def _has_tables(self, connection: sqlite3.Connection) -> bool:
        [(application,)] = connection.execute("PRAGMA application_id")
        [(version,)] = connection.execute("PRAGMA user_version")
        if (application, version) == (APPLICATION_ID, FORMAT):
            return True
        if application == APPLICATION_ID and version > FORMAT:
            raise StoreError(
                f"{self.path} has store format {version}, and this SVEM Lab reads format {FORMAT}. "
                "It was left as it is. Update SVEM Lab, or point SVEMLAB_HOME at another folder."
            )
        if application or version or connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise self._error(_DAMAGED)
        return False

    def _inspect_once(self, connection: sqlite3.Connection) -> None:
        """Writing to a damaged file could destroy what can still be rescued from it."""
        if not self._inspected and connection.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
            raise self._error(_DAMAGED)
        self._inspected = True

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            raise self._error(_BY_SQLITE_CODE.get(code, _FAILED), str(error)) from error
        except OSError as error:
            raise self._error(_BY_ERRNO.get(error.errno or 0, _FAILED), error.strerror or "") from error

    def _error(self, message: str, cause: str = "") -> StoreError:
        return StoreError(message.format(path=self.path, folder=self.path.parent, cause=cause))


def _add_tables(connection: sqlite3.Connection) -> None:
    for statement in _SCHEMA:
        connection.execute(statement)
