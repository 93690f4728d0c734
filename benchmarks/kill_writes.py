"""Kill a process while it saves, again and again, and check that the store kept every confirmed change.

python -m benchmarks.kill_writes [--kills 200]
"""

import argparse
import multiprocessing
import random
import sqlite3
import sys
import tempfile
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path

from engine.store.database import FILE_NAME
from engine.store.studies import Store
from engine.study import Run, Study

if sys.platform == "win32":
    PROCESSES = multiprocessing.get_context("spawn")
else:
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(["engine.store.studies"])  # spares each writer the imports


@dataclass
class Tally:
    kills: int = 0
    mid_write: int = 0  # kills that left a transaction half done
    confirmed: int = 0
    lost: int = 0
    damaged: int = 0


def version(number: int) -> Study:
    """The study that revision `number` must hold. Its runs change too, so that a save spans several pages."""
    rng = random.Random(number)
    runs = tuple(Run(id=str(i), values={name: rng.random() for name in "ABCDEFGH"}) for i in range(60))
    return Study(seed=number, runs=runs)


def keep_saving(folder: Path, key: str, confirmations: Connection) -> None:
    store = Store(folder)
    for base in count(store.revision(key)):
        confirmations.send(store.save(key, base, version(base + 1), "Changed the runs").revision)


def kill_a_writer(folder: Path, key: str, delay: float, aimed: bool) -> list[int]:
    """The revisions that the writer confirmed. An aimed kill waits for a transaction's journal to appear."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    writer = PROCESSES.Process(target=keep_saving, args=(folder, key, sender))
    writer.start()
    sender.close()
    try:
        confirmed = [receiver.recv()]
        time.sleep(delay)
        while aimed and writer.is_alive() and not journal(folder).exists():
            time.sleep(0.0001)
    finally:
        writer.kill()
        writer.join()
    with receiver, suppress(EOFError, OSError):
        while True:
            confirmed.append(receiver.recv())
    return confirmed


def journal(folder: Path) -> Path:
    return folder / f"{FILE_NAME}-journal"


def is_whole(folder: Path, key: str) -> bool:
    store = Store(folder)
    saved = store.open(key)
    numbers = [revision.number for revision in store.history(key)]
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection:
        sound = connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return sound and saved.study == version(saved.revision) and numbers == list(range(saved.revision, 0, -1))


def measure(folder: Path, kills: int) -> Tally:
    key = Store(folder).create(version(1), "Began").key
    rng, tally = random.Random(1), Tally(kills)
    for kill in range(kills):
        confirmed = kill_a_writer(folder, key, delay=rng.uniform(0, 0.03), aimed=kill % 2 == 0)
        tally.mid_write += journal(folder).exists()
        tally.confirmed += len(confirmed)
        newest = Store(folder).revision(key)
        tally.lost += sum(number > newest for number in confirmed)
        tally.damaged += not is_whole(folder, key)
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    kills = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as folder:
        tally = measure(Path(folder), kills)
    print(f"{tally.kills} kills, {tally.mid_write} of them inside a transaction")
    print(f"{tally.confirmed} confirmed changes, {tally.lost} lost; store damaged {tally.damaged} times")
    return 1 if tally.lost or tally.damaged else 0


if __name__ == "__main__":
    sys.exit(main())
