import re
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest

from benchmarks import kill_writes
from engine.store import revisions
from engine.store.database import FILE_NAME
from engine.store.studies import Conflict, Deleted, NotFound, Saved, Store, StoreError, home
from engine.study import Run, Study


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "a folder" / "studies")


def with_seeds(store, *seeds):
    saved = store.create(Study(seed=seeds[0]), "Began")
    for seed in seeds[1:]:
        saved = store.save(saved.key, saved.revision, Study(seed=seed), f"Seed {seed}")
    return saved


def test_home_follows_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("SVEMLAB_HOME", str(tmp_path))
    assert home() == tmp_path
    monkeypatch.setenv("SVEMLAB_HOME", "")
    assert home().name == "svemlab"


def test_a_study_comes_back_whole_after_a_restart(store, study):
    key = store.create(study, "Began").key
    assert re.fullmatch("[0-9a-f]{32}", key)
    assert Store(store.folder).open(key) == Saved(key, 1, study)


def test_looking_at_an_empty_store_creates_nothing(store):
    assert store.listing() == []
    with pytest.raises(NotFound):
        store.open("0" * 32)
    assert not store.folder.exists()


@pytest.mark.parametrize("key", ["", "%", "' OR 1=1 --", "\ud800", "0" * 32])
@pytest.mark.parametrize("operation", ["open", "revision", "history", "can_undo", "duplicate", "delete", "undelete"])
def test_an_unknown_key_is_not_found(store, operation, key):
    with_seeds(store, 1)
    with pytest.raises(NotFound, match="No saved study"):
        getattr(store, operation)(key)


def test_history_is_newest_first(store):
    key = with_seeds(store, 1, 2, 3).key
    history = store.history(key)
    assert [(entry.number, entry.what) for entry in history] == [(3, "Seed 3"), (2, "Seed 2"), (1, "Began")]
    assert history[0].saved_at.tzinfo == UTC
    assert store.revision(key) == 3


def test_saving_the_same_study_adds_no_revision(store):
    assert with_seeds(store, 1, 2, 2).revision == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda store, key: store.save(key, 2, Study(seed=9), "Stale"),
        lambda store, key: store.undo(key, 2),
        lambda store, key: store.restore(key, 2, 1),
    ],
)
def test_a_stale_tab_overwrites_nothing(store, change):
    saved = with_seeds(store, 1, 2, 3)
    with pytest.raises(Conflict):
        change(store, saved.key)
    assert store.open(saved.key) == saved


def test_undo_walks_back_and_skips_what_was_undone(store):
    key = with_seeds(store, 1, 2, 3).key
    store.undo(key, 3)
    store.save(key, 4, Study(seed=4), "Seed 4")
    seeds = []
    while store.can_undo(key):
        seeds.append(store.undo(key, store.revision(key)).study.seed)
    assert seeds == [2, 1]
    assert [entry.what for entry in store.history(key)][:2] == ["Undid: Seed 2", "Undid: Seed 4"]
    with pytest.raises(StoreError, match="nothing to undo"):
        store.undo(key, 7)


def test_an_undone_change_can_be_restored_and_that_undone(store):
    key = with_seeds(store, 1, 2).key
    store.undo(key, 2)
    assert store.restore(key, 3, 2) == Saved(key, 4, Study(seed=2))
    assert store.undo(key, 4).study.seed == 1
    with pytest.raises(NotFound, match="no revision 99"):
        store.restore(key, 5, 99)


def test_listing_puts_the_last_changed_first(store, study):
    first = store.create(study, "Began")
    copy = store.duplicate(first.key)
    store.save(first.key, 1, study.changed(name="Renamed"), "Renamed")
    listed = [(entry.key, entry.name, entry.runs) for entry in store.listing()]
    assert listed == [(first.key, "Renamed", 6), (copy.key, "Crème (simulated) (copy)", 6)]


def test_erasing_leaves_no_trace_and_spares_a_copy(store, study):
    kept = store.create(study, "Began")
    secret = store.create(study.changed(name="Trade secret"), "Secret origin")
    store.save(secret.key, 1, study.changed(name="Trade secret 2"), "Secret change")
    store.upkeep()
    store.delete(secret.key)
    store.upkeep()
    for key in (secret.key, kept.key):
        store.erase(key)
    assert [backup.is_good() for backup in store.backups.listing()] == [True, True]
    content = b"".join(bytes(path) + path.read_bytes() for path in store.folder.rglob("*.*"))
    assert b"ecret" not in content and secret.key.encode() not in content
    assert store.open(kept.key) == kept


def test_a_deleted_study_comes_back_with_its_history(store):
    saved = with_seeds(store, 1, 2)
    store.delete(saved.key)
    assert (store.listing(), [entry.key for entry in store.deleted()]) == ([], [saved.key])
    with pytest.raises(Deleted, match="30 days"):
        store.save(saved.key, 2, Study(seed=3), "Seed 3")
    for _ in range(2):  # a double click
        store.undelete(saved.key)
    assert (store.open(saved.key), store.deleted()) == (saved, [])
    assert store.undo(saved.key, 2).study.seed == 1


@pytest.mark.parametrize(("days", "kept"), [(29.9, 1), (30.1, 0)])
def test_a_deleted_study_is_erased_after_thirty_days(store, monkeypatch, days, kept):
    with monkeypatch.context() as patch:
        patch.setattr(revisions, "now", lambda: (datetime.now(UTC) - timedelta(days)).isoformat())
        spared, doomed = with_seeds(store, 1), with_seeds(store, 2)
        store.delete(doomed.key)
    store.upkeep()
    assert (len(store.deleted()), store.open(spared.key)) == (kept, spared)


def test_a_change_of_settings_does_not_store_the_runs_again(store):
    study = Study(runs=tuple(Run(id=str(i), values={"x": i**0.5, "y": i**0.3}) for i in range(2000)))
    key = store.create(study, "Began").key
    before = (store.folder / FILE_NAME).stat().st_size
    for number in range(1, 11):
        store.save(key, number, study.changed(seed=number + 1), "Moved a slider")
    assert (store.folder / FILE_NAME).stat().st_size - before < 10 * 2000


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")
@pytest.mark.parametrize(("contents", "mode"), [(None, 0o700), ([], 0o700), (["other.txt"], 0o755)])
def test_the_store_is_private_but_a_shared_folder_is_left_alone(store, contents, mode):
    if contents is not None:
        store.folder.mkdir(parents=True)
        store.folder.chmod(0o755)
        for name in contents:
            (store.folder / name).touch()
    with_seeds(store, 1)
    assert stat.S_IMODE(store.folder.stat().st_mode) == mode
    assert stat.S_IMODE((store.folder / FILE_NAME).stat().st_mode) == 0o600


def test_threads_may_begin_an_empty_store_together(store):
    with ThreadPoolExecutor(8) as pool:
        keys = set(pool.map(lambda seed: with_seeds(Store(store.folder), seed).key, range(8)))
    assert {entry.key for entry in store.listing()} == keys and len(keys) == 8


def count_up(folder, key, times=8):
    store = Store(folder)
    while times:
        saved = store.open(key)
        with suppress(Conflict):
            store.save(key, saved.revision, Study(seed=saved.study.seed + 1), "Counted")
            times -= 1


def test_threads_and_processes_lose_none_of_each_others_changes(store):
    key = with_seeds(store, 0).key
    others = [kill_writes.PROCESSES.Process(target=count_up, args=(store.folder, key)) for _ in range(2)]
    for process in others:
        process.start()
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(count_up, [store.folder] * 3, [key] * 3))
    for process in others:
        process.join()
    assert store.open(key).study.seed == 5 * 8


def test_a_killed_writer_loses_no_confirmed_change(tmp_path):
    tally = kill_writes.measure(tmp_path, kills=8)
    assert tally.confirmed >= 8
    assert (tally.lost, tally.damaged, tally.bad_backups, tally.bad_recoveries) == (0, 0, 0, 0)
