import pytest

from sample_data import SAMPLES
from tests.study.example import example


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    """No test touches the user's saved studies."""
    monkeypatch.setenv("SVEMLAB_HOME", str(tmp_path / "home"))


@pytest.fixture
def study():
    return example()


def small(key, **changes):
    """A simulated sample on a small budget."""
    study = SAMPLES[key].study()
    budgets = {"search": {"candidates": 1500}, "model": study.model.changed(members=40), "test": None}
    return study.changed(**budgets | changes)


QUICK_TEST = {"permutations": 30, "refits": 3, "points": 100}
