"""What was saved in format 1 must open for good. The fixtures are never regenerated."""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from engine.store.studies import Store
from engine.study import Dataset, Study, dump_study, parse_study
from engine.study.value import Value

ROOT = Path(__file__).parents[2]
FILE = (ROOT / "tests/fixtures/study_format_1.json").read_bytes()
MANUAL = (ROOT / "docs/studies.md").read_text(encoding="utf-8")


def without_later_keys(written, original):
    if isinstance(original, dict):
        return {key: without_later_keys(written[key], original[key]) for key in original}
    if isinstance(original, list):
        return [without_later_keys(*pair) for pair in zip(written, original, strict=True)]
    return written


def test_a_file_of_format_1_opens_whole():
    study, original = parse_study(FILE), json.loads(FILE)
    assert without_later_keys(json.loads(dump_study(study)), original) == original
    assert len(Dataset.of(study).measured) == 4


def test_a_store_of_format_1_opens_whole_and_carries_on(tmp_path):
    with closing(sqlite3.connect(tmp_path / "studies.sqlite")) as connection:
        connection.executescript((ROOT / "tests/fixtures/store_format_1.sql").read_text(encoding="utf-8"))
    store = Store(tmp_path)
    [entry] = store.listing()
    assert (entry.name, entry.runs) == ("Crème (simulated)", 6)
    assert store.open(entry.key).study == parse_study(FILE)
    assert [revision.what for revision in store.history(entry.key)][:2] == [
        "Undid: Changed a weight",
        "Changed a weight",
    ]
    assert store.undo(entry.key, 4).study.round_factor is None
    assert store.restore(entry.key, 5, 3).study.response("Viscosity").weight == 3
    assert store.save(entry.key, 6, Study(), "Began again").revision == 7


def test_the_manual_names_every_key():
    keys = {
        key
        for kind in Value.__subclasses__()
        if kind.__module__.startswith("engine.study")
        for key in kind.model_fields
    }
    assert keys - set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", MANUAL)))) == set()
