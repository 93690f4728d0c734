import pytest

from engine.errors import InputError
from engine.study import Dataset, Study, edits, outcome, runs_table, sorted_levels


def dataset(factor, cells, response=None, results=None):
    """Of a study with the factor X, beside a plain one, and the response Y."""
    pairs = zip(cells, results or [1] * len(cells), strict=True)
    fields = {
        "factors": [{"name": "X", "kind": "continuous", **factor}, {"name": "Z", "kind": "discrete", "levels": [0]}],
        "responses": [{"name": "Y", **(response or {})}],
        "runs": [{"id": f"r{i + 1}", "values": {"X": x, "Z": 0, "Y": y}} for i, (x, y) in enumerate(pairs)],
    }
    return Dataset.of(Study.build(fields))


def test_runs_are_sorted_by_state_under_their_positions(study):
    found = Dataset.of(edits.set_status(study, "B2", "failed", "split"))
    assert [list(table.index) for table in (found.measured, found.pending, found.failed)] == [[0, 2, 4], [5], [1]]
    assert found.measured["Stable"].fillna(-1).tolist() == [1, 1, -1]
    assert found.failed["Viscosity"].isna().all()


def test_a_run_without_a_setting_is_left_out_with_a_warning(study):
    found = Dataset.of(edits.set_cells(study, {"B2": {"Operator": None}}))
    assert 1 not in found.measured.index
    [warning] = (it.message for it in found.warnings)
    assert "Operator in run B2" in warning


RESOLVED = {
    "range from the runs": ({}, [3, 1, 2], {"low": 1, "high": 3}),
    "a given end wins": ({"low": 2}, [3, 1], {"low": 2, "high": 3}),
    "no runs": ({"low": 0, "high": 1}, [], {"low": 0, "high": 1}),
    "levels from the runs": ({"kind": "discrete"}, [0.3, 2, 0.1 + 0.2], {"levels": (0.3, 2), "high": 2}),
    "levels within the range": ({"kind": "discrete", "high": 2.5}, [1, 2, 3], {"levels": (1, 2), "high": 2}),
    "one spelling a level": ({"kind": "categorical"}, ["b", "A", "a "], {"levels": ("A", "b")}),
    "numbers as levels": ({"kind": "categorical"}, [10, 9], {"levels": ("9", "10")}),
    "the commonest level": ({"kind": "categorical", "block": True}, ["a", "b", "b"], {"reference": "b"}),
    "the middle, at a step": ({"block": True, "step": 1}, [1, 4.4], {"reference": 3}),
    "the middle of a log scale": ({"block": True, "scale": "log"}, [1, 100], {"reference": 10}),
}


@pytest.mark.parametrize(("factor", "cells", "expected"), RESOLVED.values(), ids=RESOLVED)
def test_blanks_are_filled_from_the_runs(factor, cells, expected):
    resolved = dataset(factor, cells).factors[0]
    assert {field: getattr(resolved, field) for field in expected} == expected


def test_levels_take_the_studys_spelling_and_retired_ones_stay():
    assert list(dataset({"kind": "categorical", "levels": ["PEG"]}, ["peg", "old"]).measured["X"]) == ["PEG", "old"]


BAD = {
    "text for a setting": (({}, [1, "2O"]), r"X in run r2 is “2O”"),
    "text for a result": (({}, [1], {}, ["high"]), "Y in run r1.*not a number"),
    "too large": (({}, [1e60]), "too large"),
    "log of a setting": (({"scale": "log"}, [0]), "no logarithm"),
    "log of a result": (({}, [1], {"transform": "log"}, [-1]), "no logarithm"),
    "not an outcome": (({}, [1], {"family": "binomial"}, [2]), "not a pass/fail"),
    "no range": (({"low": 0}, []), "X has no range"),
    "no levels": (({"kind": "categorical"}, []), "X has no levels"),
    "low above the runs": (({"low": 5}, [1, 2]), "from 5 down to 2"),
    "no level in range": (({"kind": "discrete", "low": 5}, [1, 2]), "No level of X"),
}


@pytest.mark.parametrize(("arguments", "message"), BAD.values(), ids=BAD)
def test_bad_data_is_refused_by_place(arguments, message):
    with pytest.raises(InputError, match=message):
        dataset(*arguments)


def test_a_study_needs_a_factor():
    with pytest.raises(InputError, match="no factor to vary"):
        Dataset.of(Study())


def test_a_study_without_responses_has_only_pending_runs(study):
    found = Dataset.of(study.changed(responses=[]))
    assert (len(found.measured), len(found.pending)) == (0, 5)


def test_an_excluded_run_may_hold_anything(study):
    spoilt = study.runs[3].changed(values={"Oil": "spilt"})
    assert len(Dataset.of(study.changed(runs=[*study.runs[:3], spoilt])).measured) == 3


@pytest.mark.parametrize(
    ("cell", "value"),
    [(" Pass", 1), ("+", 1), (1.0, 1), ("NO", 0), ("y", 1), ("−", 0), (0.0, 0), (0.5, None)],
)
def test_outcomes_have_many_spellings(cell, value):
    assert outcome(cell) == value


def test_levels_that_tie_as_numbers_keep_a_fixed_order():
    assert sorted_levels(["2", "1.0", "1", "10"]) == ["1", "1.0", "2", "10"]


def test_the_runs_table_shows_cells_as_stored(study):
    table = runs_table(study)
    assert list(table.columns) == ["Batch", *study.columns]
    assert list(table["Stable"]) == ["pass", "fail", 1, None, None, None]
