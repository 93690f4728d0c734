"""The files in sample_data are what the simulators write, and they open."""

import pytest

from engine.intake.loading import study_from
from engine.study import Dataset
from engine.tables import ReadOptions, read_table
from sample_data import SAMPLES, TEMPLATE
from sample_data.files import sample_files


def content(name, written):
    return read_table(written, name, ReadOptions()).rows if name.endswith(".xlsx") else written.splitlines()


def test_the_files_are_what_the_simulators_write():
    for name, written in sample_files().items():
        stored = TEMPLATE.with_name(name).read_bytes()
        assert content(name, stored) == content(name, written), "Run python -m sample_data.files"


@pytest.mark.parametrize("name", [*(f"{key}.csv" for key in SAMPLES), TEMPLATE.name])
def test_a_table_gives_its_study_the_same_runs(name):
    table = TEMPLATE.with_name(name)
    study = study_from(table.with_suffix(".json"), table, ReadOptions())
    assert Dataset.of(study).measured.equals(Dataset.of(SAMPLES[table.stem].study()).measured)
