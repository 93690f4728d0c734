"""Kill a process while it saves and backs up, again and again; check the store, the backups and the way back.

python -m benchmarks.kill_writes [--kills 1000]
"""

import argparse
import multiprocessing
import os
import random
import sqlite3
import sys
import tempfile
import threading
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path

from engine.store.database import BACKUPS, FILE_NAME
from engine.store.studies import Store
from engine.study import Run, Study

KILLS_A_STORE = 50  # then it is emptied and recovered, and a new one begins

if sys.platform == "win32":
    PROCESSES = multiprocessing.get_context("spawn")
else:
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(["engine.store.studies"])  # spares each writer the imports


@dataclass
class Tally:
    kills: int = 0
    mid_write: int = 0  # kills that left a transaction half done
    mid_backup: int = 0  # kills that left a backup half done
    confirmed: int = 0
    lost: int = 0
    damaged: int = 0
    backups: int = 0  # those seen after a kill
    bad_backups: int = 0
    recoveries: int = 0
    bad_recoveries: int = 0


def version(number: int) -> Study:
    """The study that revision `number` must hold. Its runs change too, so that a save spans several pages."""
    rng = random.Random(number)
    runs = tuple(Run(id=str(i), values={name: rng.random() for name in "ABCDEFGH"}) for i in range(60))
    return Study(seed=number, runs=runs)


def keep_saving(folder: Path, key: str, confirmations: Connection) -> None:
    store = Store(folder)

    def keep_backing_up() -> None:
        while True:
            store.upkeep()

    threading.Thread(target=keep_backing_up, daemon=True).start()
    for base in count(store.revision(key)):
        confirmations.send(store.save(key, base, version(base + 1), "Changed the runs").revision)


def kill_a_writer(folder: Path, key: str, delay: float, aim: Path | None) -> list[int]:
    """The revisions that the writer confirmed. An aimed kill waits for the file `aim` to appear."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    writer = PROCESSES.Process(target=keep_saving, args=(folder, key, sender))
    left = aim and signature(aim)
    writer.start()
    sender.close()
    try:
        confirmed = [receiver.recv()]
        time.sleep(delay)
        while aim and writer.is_alive() and signature(aim) in (None, left):
            time.sleep(0.0001)
    finally:
        writer.kill()
        writer.join()
    with receiver, suppress(EOFError, OSError):
        while True:
            confirmed.append(receiver.recv())
    return confirmed


def signature(path: Path) -> int | None:
    """Tells a file from one of that name which an earlier kill left behind."""
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def is_whole(folder: Path, key: str) -> bool:
    store = Store(folder)
    saved = store.open(key)
    numbers = [revision.number for revision in store.history(key)]
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection:
        sound = connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return sound and saved.study == version(saved.revision) and numbers == list(range(saved.revision, 0, -1))


def comes_back(folder: Path, key: str) -> bool:
    """Whether an emptied store is noticed and recovered, and the loss told to within the change that was cut off."""
    before = Store(folder).revision(key)
    os.truncate(folder / FILE_NAME, 0)
    store = Store(folder)
    loss = store.loss()
    store.recover()
    told = sum(missing.changes for missing in loss.missing)
    return is_whole(folder, key) and before - store.revision(key) - told in (0, 1)


def batter(folder: Path, kills: int, rng: random.Random, tally: Tally) -> None:
    store = Store(folder)
    key, seen = store.create(version(1), "Began").key, set()
    store.upkeep()
    journal, draft = folder / f"{FILE_NAME}-journal", folder / BACKUPS / "draft.part"
    for kill in range(kills):
        left = signature(draft)
        confirmed = kill_a_writer(folder, key, rng.uniform(0, 0.03), aim=(journal, draft, None)[kill % 3])
        tally.mid_write += journal.exists()
        tally.mid_backup += signature(draft) not in (None, left)
        tally.confirmed += len(confirmed)
        newest = Store(folder).revision(key)
        tally.lost += sum(number > newest for number in confirmed)
        tally.damaged += not is_whole(folder, key)
        new = set(store.backups.listing()) - seen
        tally.backups += len(new)
        tally.bad_backups += sum(not backup.is_good() for backup in new)
        seen |= new
    tally.recoveries += 1
    tally.bad_recoveries += not comes_back(folder, key)


def measure(folder: Path, kills: int) -> Tally:
    rng, tally = random.Random(1), Tally(kills)
    for done in range(0, kills, KILLS_A_STORE):
        batter(folder / str(done), min(KILLS_A_STORE, kills - done), rng, tally)
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    kills = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as folder:
        tally = measure(Path(folder), kills)
    print(f"{tally.kills} kills, {tally.mid_write} of them inside a transaction and {tally.mid_backup} inside a backup")
    print(f"{tally.confirmed} confirmed changes, {tally.lost} lost; store damaged {tally.damaged} times")
    print(
        f"{tally.backups} backups, {tally.bad_backups} bad; {tally.recoveries} recoveries, {tally.bad_recoveries} bad"
    )
    return 1 if tally.lost or tally.damaged or tally.bad_backups or tally.bad_recoveries else 0


if __name__ == "__main__":
    sys.exit(main())
