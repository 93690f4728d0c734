"""Checked copies of the store, and a receipt for each study's last change, by which a loss can be told."""

import json
import re
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from . import revisions
from .database import BACKUPS, Database, StoreError, connect, drafted, is_sound, journal_of, move

NEWEST, DAYS, MONTHS = 3, 7, 6  # kept: so many of the newest, and the last of so many days and months of use

_NAME = re.compile(r"(\d+)-(\d{8}T\d{6}Z)\.sqlite")
STAMP = "%Y%m%dT%H%M%SZ"


@dataclass(frozen=True, order=True)
class Backup:
    number: int  # orders them, whatever the clock did
    made_at: datetime
    path: Path

    def is_good(self) -> bool:
        try:
            with closing(connect(self.path)) as connection:
                return is_sound(connection)
        except (sqlite3.Error, UnicodeDecodeError):
            return False


@dataclass(frozen=True)
class Receipt:
    key: str
    name: str
    revision: int
    saved_at: datetime


class Backups:
    def __init__(self, database: Database) -> None:
        self._database, self.folder = database, database.path.with_name(BACKUPS)
        self._receipts = self.folder / "receipts"

    def listing(self) -> list[Backup]:
        """Newest first."""
        found = []
        for path in self.folder.glob("*.sqlite"):
            if name := _NAME.fullmatch(path.name):
                with suppress(ValueError):
                    found.append(Backup(int(name[1]), datetime.strptime(name[2], STAMP).replace(tzinfo=UTC), path))
        return sorted(found, reverse=True)

    def make(self) -> Backup | None:
        """None if the newest is up to date. Older ones go only once the new one has passed its check."""
        self._database.inspect()
        if not self._database.path.exists() or self._up_to_date():
            return None
        with self._database.alone():
            earlier, moment = self.listing(), datetime.now(UTC).replace(microsecond=0)
            number = earlier[0].number + 1 if earlier else 1
            backup = Backup(number, moment, self.folder / f"{number:06d}-{moment:{STAMP}}.sqlite")
            self._copy(backup)
            for old in set(earlier) - worth_keeping([backup, *earlier]):
                with suppress(OSError):
                    old.path.unlink()
                    journal_of(old.path).unlink()
        return backup

    def erase(self, key: str) -> None:
        """From every backup that can still be written."""
        with self._database.alone():
            (self._receipts / f"{key}.json").unlink(missing_ok=True)
            for backup in self.listing():
                with suppress(sqlite3.DatabaseError), closing(connect(backup.path)) as connection:
                    connection.execute("BEGIN IMMEDIATE")
                    revisions.erase(connection, key)
                    connection.execute("COMMIT")

    def write_receipt(self, receipt: Receipt) -> None:
        """The change is saved already, so a failure here is none of its own."""
        draft = self._receipts / f"{secrets.token_hex(8)}.part"
        with suppress(OSError):
            for folder in (self.folder, self._receipts):
                folder.mkdir(mode=0o700, exist_ok=True)
            try:
                draft.write_text(json.dumps([receipt.name, receipt.revision, receipt.saved_at.isoformat()]), "ascii")
                draft.replace(self._receipts / f"{receipt.key}.json")
            finally:
                draft.unlink(missing_ok=True)

    def receipts(self) -> Iterator[Receipt]:
        for path in sorted(self._receipts.glob("*.json")):
            with suppress(OSError, ValueError, TypeError):
                name, revision, saved_at = json.loads(path.read_bytes())
                yield Receipt(path.stem, str(name), int(revision), datetime.fromisoformat(saved_at))

    def drop_receipts(self) -> None:
        for path in self._receipts.glob("*"):
            with suppress(OSError):
                path.unlink()

    def _up_to_date(self) -> bool:
        if not (backups := self.listing()):
            return False
        with self._database.reading() as connection:
            contents = _contents(connection)
        try:
            with closing(connect(backups[0].path)) as copy:
                return _contents(copy) == contents
        except (sqlite3.Error, UnicodeDecodeError):
            return False

    def _copy(self, backup: Backup) -> None:
        self.folder.mkdir(mode=0o700, exist_ok=True)
        with closing(sqlite3.connect(":memory:")) as snapshot:  # writers wait for a read, and not for the disk
            with self._database.reading() as connection:
                connection.backup(snapshot)
            with drafted(snapshot, backup.path) as draft:
                if not Backup(backup.number, backup.made_at, draft).is_good():
                    self._database.trusted = False
                    self._database.inspect()
                    raise StoreError(f"A backup written to {self.folder} did not read back whole. Check that disk.")
                move(draft, backup.path)


def worth_keeping(backups: list[Backup]) -> set[Backup]:
    """`backups` are newest first. Days and months without use do not count, so waiting costs no backup."""
    kept = set(backups[:NEWEST])
    for period, count in (("%Y%m%d", DAYS), ("%Y%m", MONTHS)):
        last_of: dict[str, Backup] = {}
        for backup in backups:
            last_of.setdefault(backup.made_at.strftime(period), backup)
        kept.update(list(last_of.values())[:count])
    return kept


def _contents(connection: sqlite3.Connection) -> set[tuple]:
    """Changes with every write. A deleted study has no name here."""
    query = """SELECT r.key, max(r.number), r.saved_at, s.name
               FROM revisions r LEFT JOIN studies s USING (key) GROUP BY r.key"""
    return set(connection.execute(query))
