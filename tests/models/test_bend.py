"""The bend between the process and the result: its algebra, and what it does for floors, ceilings and skewed noise."""

import numpy as np
import pytest

from engine.models import untidiness
from engine.models.process import blind_score, fit_process
from engine.models.process.bend import Tangent, bent
from engine.study import ModelSettings
from tests.models.simulated import training

GP = ModelSettings(kind="gp")
NEW = np.random.default_rng(9).uniform(-1, 1, (300, 4))


def peak(points):
    return 10 * np.exp(-(((points - 0.3) / [0.8, 1, 1.2, 3]) ** 2).sum(axis=1))


def runs_of(truth, seed, count=30):
    rng = np.random.default_rng(seed)
    points = rng.uniform(-1, 1, (count, 4))
    return training(points, truth(points) + rng.normal(0, 0.2, count))


@pytest.mark.parametrize("bend", [-0.9, -0.3, 0, 0.6])
def test_a_tangent_touches_the_bend_and_has_its_slope(bend):
    results = np.array([-40, -2, -0.5, 0, 1, 3, 1000.0])
    straight, line = results - bend * (np.hypot(results, 1) - 1), Tangent.of(bend, results)
    assert bent(straight, bend) == pytest.approx(results)
    assert line.intercept + line.steepness * straight == pytest.approx(results)
    assert line.steepness == pytest.approx((bent(straight + 1e-5, bend) - bent(straight - 1e-5, bend)) / 2e-5, rel=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_forecast_is_surer_along_a_floor_or_a_ceiling_than_far_from_it(sign):
    heights, ratios = peak(NEW), []
    for seed in range(5):
        fit = fit_process(runs_of(lambda at: sign * peak(at), seed), GP, 0)
        found = fit.posterior(NEW)
        ratios.append(np.median(found.variance[heights < 1]) / np.median(found.variance[heights > 5]))
        assert sign * fit.surfaces.bends.mean() > 0.2
        assert np.mean(np.abs(found.mean - sign * heights) < 2.5 * np.sqrt(found.variance)) > 0.9
        assert not untidiness.slips(fit.evidence).any()
    assert np.median(ratios) < 0.8


def test_a_plane_is_left_straight():
    bends = [fit_process(runs_of(lambda at: at @ [3, 2, 1, 0], seed), GP, 0).surfaces.bends for seed in range(3)]
    assert np.abs(bends).mean() < 0.1


def test_skewed_noise_is_no_signal():
    def odds(seed):
        rng = np.random.default_rng(seed)
        runs = training(rng.uniform(-1, 1, (30, 4)), rng.exponential(size=30))
        return fit_process(runs, GP, 0).evidence.log_score - blind_score(runs, GP, 0)

    assert sum(odds(seed) > 3 for seed in range(20)) <= 1
