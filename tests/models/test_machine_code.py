"""Compiled kernels are kept between starts, and a cache that is damaged or cannot be written does no harm."""

import subprocess
import sys
from itertools import product
from pathlib import Path

import numba
import numpy as np
import pytest

from engine.models.kernels import helper
from engine.models.kernels.jit import kernel
from engine.models.kernels.linalg import drop_row, factor_rows, sum_rows
from engine.models.kernels.logarithm import log
from engine.runtime import turns

compiled_only = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def double(x):
    return 2 * x


def start():
    """As a new process would. Returns whether the kept code was used."""
    fresh = kernel(double)
    assert fresh(21.0) == 42
    return bool(fresh.stats.cache_hits)


@compiled_only
@pytest.mark.parametrize(
    "damage",
    [lambda code: b"", lambda code: code[:500], lambda code: code[:900] + bytes(64) + code[964:]],
    ids=["emptied", "cut short", "overwritten"],
)
def test_damaged_code_is_replaced(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert [start(), start()] == [False, True]
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [False, True]


@compiled_only
def test_without_a_folder_to_write_in_each_start_compiles(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert [start(), start()] == [False, False]


@pytest.mark.parametrize("laid_out", [np.ascontiguousarray, np.asfortranarray, lambda table: table.astype(np.uint8)])
def test_elements_are_read_and_written_as_numpy_does(laid_out):
    def copy(table, row, i, j):
        row[j] = table[i, j]
        table[i, j] = row[j - 1 if j > 0 else -1] + 100

    compiled = kernel(copy)
    for i, j in product(range(-3, 3), range(-5, 5)):
        ours, numpys = ([laid_out(np.arange(15.0).reshape(3, 5)), np.arange(5)] for _ in range(2))
        compiled(*ours, i, j)
        copy(*numpys, i, j)
        assert [it.tolist() for it in ours] == [it.tolist() for it in numpys]


def test_sums_of_rows_of_every_width():
    summed, rng = (
        kernel(lambda out, rows, weights, count: sum_rows(out, rows, weights, count)),
        np.random.default_rng(0),
    )
    for width in range(80):
        rows, weights, out = rng.normal(size=(5, width + 3)), rng.normal(size=5), np.full(width + 1, np.nan)
        count = width % 6
        summed(out[:-1], rows, weights, count)
        assert out[:-1] == pytest.approx(weights[:count] @ rows[:count, :width])
        assert np.isnan(out[-1])


def test_dropping_a_row_leaves_the_factor_of_the_rest():
    @kernel
    def dropped(gram, factor, slot):
        factor_rows(gram, 0.0, factor, 0, len(gram))
        drop_row(factor, len(gram), slot)

    gram, factor = np.cov(np.random.default_rng(0).normal(size=(6, 20))), np.zeros((6, 6))
    for slot in range(6):
        dropped(gram, factor, slot)
        expected = np.linalg.cholesky(np.delete(np.delete(gram, slot, 0), slot, 1))
        np.fill_diagonal(expected, 1 / expected.diagonal())
        assert np.tril(factor[:5, :5]) == pytest.approx(expected)


FIRST_FIT = """
import sys
from engine.models.kernels import helper
from engine.runtime import turns
turns.cores = lambda: 2
{before}
import numpy as np
from engine.models import coding, learner, svem
from engine.models.kernels import gaussian
from engine.study import ModelSettings
x = np.linspace(0, 1, 8)
runs = learner.Training((coding.Axis("x", block=False, high=1.0),), x[:, None], x, False)
svem.fit_svem(runs, ModelSettings(members=2), 0)
print(bool(gaussian._elastic_members.stats.cache_hits))
"""


@compiled_only
@pytest.mark.parametrize(
    ("before", "helped"), [("", True), ("helper.start_early()", True), ("sys.executable = 'missing'", False)]
)
def test_a_second_process_compiles_the_elastic_net_if_it_can(before, helped, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    program = FIRST_FIT.format(before=before)
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=Path(__file__).parents[2], text=True)
    assert printed.split() == [str(helped)]


@pytest.mark.parametrize(("limit", "compiled", "starts"), [(None, False, 1), (1, False, 0), (None, True, 0)])
def test_the_second_process_needs_a_core_and_an_empty_cache(limit, compiled, starts, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(turns, "cores", lambda: 2)
    monkeypatch.setattr(turns.turns, "limit", limit)
    if compiled:
        (tmp_path / "kernel.nbc").touch()
    helper.start_early()
    started = list(helper._started)
    helper._stop()
    assert [it.poll() is not None for it in started] == [True] * starts


def test_the_quick_logarithm_agrees_with_numpys():
    @kernel
    def logs(values, out):
        for i in range(len(values)):
            out[i] = log(values[i])

    rng = np.random.default_rng(0)
    values = np.concatenate([10 ** rng.uniform(-300, 300, 500), rng.uniform(0.5, 2, 500), [1, 0.5**0.5, 2**0.5]])
    logs(values, out := np.empty(len(values)))
    assert out == pytest.approx(np.log(values), rel=2e-15, abs=0)
