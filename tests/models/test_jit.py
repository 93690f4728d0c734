"""Compiled kernels are kept between starts, and a cache that is damaged or cannot be written does no harm."""

from pathlib import Path

import numba
import numpy as np
import pytest

from engine.models.kernels import jit
from engine.models.kernels.jit import kernel
from engine.models.kernels.linalg import drop_row, factor_rows, sum_rows
from engine.models.kernels.logarithm import log
from engine.models.kernels.matern import decay

compiled_only = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def double(x):
    return 2 * x


def start():
    """As a new process would. Returns whether the kept code was used."""
    fresh = kernel(double)
    assert fresh(21.0) == 42
    return bool(fresh.compiled.stats.cache_hits)


@compiled_only
@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize(
    "damage",
    [lambda code: b"", lambda code: code[:100], lambda code: code[:-90] + bytes(64) + code[-26:]],
    ids=["emptied", "cut short", "overwritten"],
)
def test_damaged_code_is_replaced(damage, suffix, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert [start(), start()] == [False, True]
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [False, True]


@compiled_only
def test_without_a_folder_to_write_in_each_start_compiles(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert [start(), start()] == [False, False]
    assert not list(Path(__file__).parent.rglob("*.nbi"))


@compiled_only
def test_other_sources_get_another_folder_and_a_programs_own_setting_stays(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert [start(), start()] == [False, True]
    monkeypatch.setattr(jit, "_sources_checksum", lambda: "edited")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "the program's")
    assert not start()
    assert numba.config.CACHE_DIR == "the program's"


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


def test_the_quick_decay_agrees_with_numpys():
    values = np.r_[0, np.geomspace(1e-12, 700, 2000)]
    assert numba.vectorize(lambda x: decay(x))(values) == pytest.approx(np.exp(-values), rel=1e-12, abs=0)


def test_the_quick_logarithm_agrees_with_numpys():
    @kernel
    def logs(values, out):
        for i in range(len(values)):
            out[i] = log(values[i])

    rng = np.random.default_rng(0)
    values = np.concatenate([10 ** rng.uniform(-300, 300, 500), rng.uniform(0.5, 2, 500), [1, 0.5**0.5, 2**0.5]])
    logs(values, out := np.empty(len(values)))
    assert out == pytest.approx(np.log(values), rel=2e-15, abs=0)


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="only for the run with NUMBA_BOUNDSCHECK=1")
def test_bounds_are_really_checked_within_the_kernels():
    @kernel
    def dropped(factor):
        drop_row(factor, 3, 0)

    with pytest.raises(IndexError):
        dropped(np.eye(2))
