"""The statistics under noise and scatter, against NumPy, SciPy and known functions."""

import numpy as np
import pytest
from scipy import stats

from feasilab.algorithms import Population
from feasilab.algorithms.local.reliability import Sample, axes, design_points
from feasilab.algorithms.local.smoothing.regression import regress
from feasilab.algorithms.local.smoothing.sites import Sites
from feasilab.algorithms.trackers.verdict import verdict_on

NONE = np.empty(0)


def test_sites_gather_draws_however_those_arrive():
    rng = np.random.default_rng(0)
    x, f = rng.integers(0, 3, (60, 1)), rng.normal(1e8, 1, 60)
    f[::7] = np.nan
    draws = Population.of(x, f, np.full((60, 1), 0.1), np.empty((60, 0)))
    sites = Sites.of(draws.take(np.arange(25))).merged(Sites.of(draws.take(np.arange(25, 60))))
    for point, count, mean, squares in zip(*list(vars(sites).values())[:4], strict=True):
        own = f[(x[:, 0] == point[0]) & ~np.isnan(f)]
        assert (count, mean[1], squares[1]) == (len(own), 0.1, 0)
        assert (mean[0], squares[0]) == pytest.approx((own.mean(), own.var() * len(own)), rel=1e-6)


def test_a_regression_smooths_the_noise_and_narrows_where_the_output_bends():
    rng = np.random.default_rng(0)
    z = rng.uniform(-0.5, 0.5, (400, 2))
    y = np.sin(6 * z[:, 0]) + 3 * z[:, 1] + 0.05 * rng.standard_normal(400)
    model = regress(z, y, np.ones(400), (0.0, 0.0), None)
    (mean,), (variance,) = model.at(np.zeros((1, 2)))
    assert abs(mean) < 3 * variance**0.5 < 0.05
    assert model.shape.radii[0] < model.shape.radii[1] / 3


@pytest.mark.parametrize("count", [10, 100])
@pytest.mark.parametrize("noise", [stats.norm(), stats.expon(-1)])
def test_a_mean_just_on_its_limit_is_rarely_shown_to_hold(noise, count):
    draws = noise.rvs((2000, count, 2), random_state=0)
    shown = np.mean([not verdict_on(each, 1, NONE)[1].shortfalls.any() for each in draws])
    assert 0.02 < shown < (0.065 if count > 10 or noise.dist.name == "norm" else 0.11)


@pytest.mark.parametrize("index", [1.5, 3, 6])
def test_weighted_samples_give_a_tail_to_a_few_per_cent(index):
    def limits(z):
        return z @ np.array([[0.6], [0.0], [-0.8]]) - index

    points = design_points(limits, limits(axes(3, index)), np.array([0]), index)
    assert points[0] == pytest.approx(np.array([0.6, 0, -0.8]) * index)
    sample = Sample.drawn(limits, points, index, 50_000, np.random.default_rng(0))
    assert sample.chances(np.zeros(1)) == pytest.approx([stats.norm.sf(index)], rel=0.05)
    assert sample.levels(stats.norm.sf(index), (0,))[0] == pytest.approx([0], abs=0.02)
