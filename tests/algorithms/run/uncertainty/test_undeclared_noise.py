"""Noise that nobody declared does not pass unseen."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation import outages
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from feasilab.problems import Problem
from support.models import beam
from support.noise import LEAST, bowl, true_values
from support.outages import Licensed


def repeats_among(calls):
    return len(calls) - len({tuple(each[:2]) for each in calls})


@pytest.mark.parametrize("start", [None, [0, 0]])
@pytest.mark.parametrize("asynchronous", [False, True])
def test_auto_warns_and_goes_on_as_noisy(start, asynchronous):
    problem, calls = bowl(start=start)
    with ThreadPoolExecutor(2) as threads:
        result = solve(problem, budget=120, parallel=threads, asynchronous=asynchronous)
    (warning,) = (each for each in result.warnings if "is noisy" in each)
    assert "goes on as noisy" in warning and len(calls) == result.evaluations == 120
    assert result.f_error == pytest.approx(0.1 / 30**0.5, rel=0.7)
    assert true_values(result.x)[0] < LEAST + 0.8


@pytest.mark.parametrize(("size", "is_noise"), [(0, False), (1e-9, False), (1e-2, True)])
def test_one_repeat_tells_noise_from_rounding(size, is_noise):
    problem, calls = bowl(size=size)
    result = solve(problem, budget=60)
    assert (result.f_error is not None) == bool(result.warnings) == is_noise
    assert is_noise or repeats_among(calls) == 1


def test_a_model_with_outputs_is_really_called_again():
    model = Licensed()
    solve(model.problem, budget=30)
    assert len(model.calls) == 30 and repeats_among(model.calls) == 1


def test_no_point_is_repeated_if_that_was_ruled_out():
    prior = [{"x1": 0.0, "x2": 0.0, "f": 2.0, "g1": -1.0}]
    for more, given in (({"noisy": False}, {}), ({}, {"prior": prior})):
        problem, calls = bowl(size=0, **more)
        solve(problem, budget=60, **given)
        assert repeats_among(calls) == 0
    problem, calls = bowl(size=0)
    older = RunPlan(problem=problem, method=Method.named("auto"), budget=60)
    run(replace(older, looks_for_noise=False))
    assert repeats_among(calls) == 0


def test_the_repeated_point_is_not_one_whose_noise_is_cut_off():
    rng = np.random.default_rng(0)
    wait = lambda x: max(x[0] - 0.7 + 0.01 * rng.standard_normal(), 0.0)  # noqa: E731
    starts = [[0.1], [0.2], [0.9], [0.3], [0.4]]
    assert solve(Problem("queue", [(0, 1)], wait, start=starts), budget=40).warnings


@pytest.mark.parametrize("noisy", [None, False])
def test_any_method_that_sees_a_difference_warns(noisy):
    problem, _ = bowl(integer=True, noisy=noisy)
    result = solve(problem, "de+feasibility", budget=200)
    assert result.f_error is None and "may be a lucky draw" in result.warnings[0]
    assert solve(bowl(size=0, integer=True)[0], "de+feasibility", budget=200).warnings == ()


def test_past_evaluations_that_differ_at_one_point_are_pointed_out():
    prior = [{"w": 1, "h": 1, "mass": 1, "sag": sag} for sag in (16, 16.5)]
    result = solve(beam()[0], budget=10, prior=prior)
    assert "sag gave different values" in result.warnings[0]


def test_the_check_for_an_outage_shows_noise_too(monkeypatch):
    monkeypatch.setattr(outages, "FIRST_PAUSE", 0)
    model, rng = Licensed(breaks=lambda a, b: a < 0), np.random.default_rng(0)
    exact = model.problem.evaluator._function
    model.problem.evaluator._function = lambda a, b: exact(a, b) | {"mass": rng.normal()}
    result = solve(model.problem, "de+feasibility", budget=60)
    assert any("mass gave different values" in each for each in result.warnings)
