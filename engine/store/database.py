"""The SQLite file under the store: its format, its transactions, and its failures in plain words."""

import errno
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from ..errors import SvemLabError

FILE_NAME = "studies.sqlite"
BACKUPS = "backups"  # a folder beside the file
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
# Not every store of format 1 has this table. A release that does not know it sees its studies as gone.
_DELETED = """CREATE {} TABLE IF NOT EXISTS deleted (
    key TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    runs INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    deleted_at TEXT NOT NULL
)"""

# A rollback journal rather than a write-ahead log: it can be read in a read-only folder, and it keeps no
# copy of an erased study.
_SETTINGS = ("synchronous = EXTRA", "fullfsync = ON", "secure_delete = ON", "temp_store = MEMORY")

_FULL = "The disk that holds {folder} is full. Free some space, and download the study to be safe."
_LOCKED_OUT = (
    "The folder {folder} is read-only or closed to this user. "
    "Allow writing there or point SVEMLAB_HOME at another folder, and download the study to be safe."
)
_BUSY = "Another program is keeping {path} busy. Close it, or try again in a moment."
_DAMAGED = "{path} is damaged, or is not a store of studies."
_EMPTIED = "{path} has been emptied."
_MISSING = "{path} is missing."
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


class StoreError(SvemLabError):
    """The saved studies cannot be read or written."""


class Damaged(StoreError):
    """The file is damaged, emptied or gone. Nothing is written to it until the store has been recovered."""


class Database:
    """Each transaction has its own connection, so threads and processes share nothing but the file."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.trusted = False  # whether the whole file has been checked, with no sign of damage since
        self.written = threading.Event()  # for whoever makes the backups

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One consistent view. A store that was never written reads as empty, and is not created."""
        with self.explained(), self._transaction("BEGIN") if self._exists() else closing(blank()) as connection:
            if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'deleted'").fetchone():
                connection.execute(_DELETED.format("TEMP"))
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk when the block ends."""
        with self.explained():
            if not self._exists():
                self._create()
            self.inspect()  # writing to a damaged file could destroy what can still be rescued from it
            with self._transaction("BEGIN IMMEDIATE") as connection:
                allow_deleting(connection)
                yield connection
        self.written.set()

    def inspect(self) -> None:
        """Raises Damaged. The whole file is read only the first time, and after a sign of damage."""
        with self.reading() as connection:
            if not self.trusted and not is_sound(connection):
                raise self._error(_DAMAGED)
            self.trusted = True

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Held while whole files are made or replaced. The system frees it if its process dies."""
        lock = self.path.with_suffix(".lock")
        with self.explained():
            if lock.exists() and lock.stat().st_size:
                lock.write_bytes(b"")
            with closing(connect(lock)) as connection:
                connection.execute("PRAGMA journal_mode = MEMORY")
                connection.execute("BEGIN EXCLUSIVE")
                yield

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            try:
                yield
            except (sqlite3.Error, UnicodeDecodeError) as error:
                raise self._error(_message(error), str(error)) from error
            except OSError as error:
                raise self._error(_BY_ERRNO.get(error.errno or 0, _FAILED), error.strerror or "") from error
        except Damaged:
            self.trusted = False
            raise

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with closing(connect(self.path)) as connection:
            connection.execute(begin)
            self._check_format(connection)
            yield connection
            connection.execute("COMMIT")

    def _exists(self) -> bool:
        """The file is born whole, so one of no bytes has been emptied."""
        backed_up = any(self.path.with_name(BACKUPS).glob("*.sqlite"))  # first, as the file may be born meanwhile
        if not self.path.exists():
            if backed_up:
                raise self._error(_MISSING)
            return False
        if not self.path.stat().st_size:
            raise self._error(_EMPTIED)
        return True

    def _create(self) -> None:
        """A folder that already holds other things keeps its permissions; the file is private either way."""
        folder = self.path.parent
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with suppress(OSError):
            if not any(folder.iterdir()):
                folder.chmod(folder.stat().st_mode & 0o700)
        with self.alone(), closing(blank()) as empty:
            if not self.path.exists():
                with drafted(empty, self.path) as draft:
                    move(draft, self.path)

    def _check_format(self, connection: sqlite3.Connection) -> None:
        application, version = _format(connection)
        if application == APPLICATION_ID and version > FORMAT:
            raise StoreError(
                f"{self.path} has store format {version}, and this SVEM Lab reads format {FORMAT}. "
                "It was left as it is. Update SVEM Lab, or point SVEMLAB_HOME at another folder."
            )
        if (application, version) != (APPLICATION_ID, FORMAT):
            raise self._error(_DAMAGED)

    def _error(self, message: str, cause: str = "") -> StoreError:
        kind = Damaged if message in (_DAMAGED, _EMPTIED, _MISSING) else StoreError
        return kind(message.format(path=self.path, folder=self.path.parent, cause=cause))


def connect(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=PATIENCE, isolation_level=None)
    try:
        for setting in _SETTINGS:
            connection.execute(f"PRAGMA {setting}")
    except BaseException:
        connection.close()  # Windows cannot replace a file that is open
        raise
    return connection


def blank() -> sqlite3.Connection:
    """An empty store in memory."""
    connection = sqlite3.connect(":memory:", isolation_level=None)
    for statement in _SCHEMA:
        connection.execute(statement)
    allow_deleting(connection)
    return connection


def allow_deleting(connection: sqlite3.Connection) -> None:
    connection.execute(_DELETED.format(""))


def digest_of(part: bytes) -> str:
    return sha256(part).hexdigest()[:32]


def unpacked(digest: str, content: bytes) -> bytes | None:
    """None unless the part is exactly what was saved."""
    try:
        part = zlib.decompress(content)
    except (zlib.error, TypeError):
        return None
    return part if digest_of(part) == digest else None


def is_sound(connection: sqlite3.Connection) -> bool:
    """SQLite's own check passes garbled content, so each part is also held against its digest."""
    strays = """
        SELECT 1 FROM revisions r WHERE julianday(saved_at) IS NULL OR origin NOT BETWEEN 1 AND number
            OR 2 != (SELECT count(*) FROM parts p WHERE p.key = r.key AND digest IN (r.settings, r.runs))
        UNION ALL
        SELECT 1 FROM studies s WHERE revision IS NOT (SELECT max(number) FROM revisions r WHERE r.key = s.key)"""
    try:
        for query in ("SELECT name, runs FROM studies", "SELECT saved_at, what FROM revisions"):
            connection.execute(query).fetchall()  # fails on text that cannot be decoded
        return (
            _format(connection) == (APPLICATION_ID, FORMAT)
            and connection.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
            and not connection.execute(strays).fetchall()
            and all(unpacked(*row) for row in connection.execute("SELECT digest, content FROM parts"))
        )
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if _message(error) != _DAMAGED:
            raise
        return False


@contextmanager
def drafted(source: sqlite3.Connection, path: Path) -> Iterator[Path]:
    """A private copy, on the disk beside `path`, to be moved there. For use inside `Database.alone`."""
    draft = path.with_name("draft.part")
    try:
        for leftover in (draft, journal_of(draft)):
            leftover.unlink(missing_ok=True)
        draft.touch(mode=0o600)
        with closing(connect(draft)) as copy:
            source.backup(copy)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def journal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")


def move(source: Path, target: Path) -> None:
    """Windows refuses while a reader or a virus scanner has either file open, which is never for long."""
    for _ in range(40):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.05)
    source.replace(target)


def _format(connection: sqlite3.Connection) -> tuple[int, int]:
    [(application,)] = connection.execute("PRAGMA application_id")
    [(version,)] = connection.execute("PRAGMA user_version")
    return application, version


def _message(error: Exception) -> str:
    """An error without a code is text that cannot be decoded."""
    return _BY_SQLITE_CODE.get(getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF, _FAILED)
