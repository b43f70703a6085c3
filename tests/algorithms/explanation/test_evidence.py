"""Explanations of a costly model, from its paid evaluations.

The beam's least mass is 2·√(2 / limit), so the price of the sag at a limit of 2 is 0.5.
"""

import numpy as np
import pytest
from pytest import approx

from feasilab.algorithms import solve
from feasilab.algorithms.explanation.explain import explain_costly
from feasilab.algorithms.explanation.findings import Doubt
from feasilab.algorithms.explanation.of_problem import evidence_of
from feasilab.problems.past.evaluations import PastEvaluations
from support.explained import by_name, subject_at
from support.models import beam, points_of

OPTIMUM = [1.0, 2.0]


def outputs_at(points):
    w, h = np.array(points, float, ndmin=2).T
    return np.column_stack([w * h, 16 / (w * h**3)])


def known(problem, x, points, outputs=None, feasible=True):
    own = dict(zip(("mass", "sag"), outputs_at(x)[0], strict=True))
    subject = subject_at(problem, x, feasible, own)
    values = outputs_at(points) if outputs is None else outputs
    paid = PastEvaluations(x=np.array(points, float), values=values, only_guides=None)
    return subject, evidence_of(problem, subject, paid)


def about(x, count, reach, seed=1):
    return np.vstack([x, x * (1 + np.random.default_rng(seed).uniform(-reach, reach, (count, 2)))])


@pytest.mark.parametrize("digits", [17, 4])
def test_a_runs_own_calls_give_the_price_with_no_new_one(digits):
    problem, calls = beam()
    result = solve(problem, budget=100)
    paid, points = len(calls), points_of(calls)
    printed = np.vectorize(lambda value: float(f"{value:.{digits}g}"))(outputs_at(points))
    found = explain_costly(*known(problem, result.x, points, printed))
    assert by_name(found, "price")["stiff"] == approx(0.5, rel=0.01)
    assert len(calls) == paid and found.is_fitted


def test_under_noise_the_errors_cover_the_true_price():
    problem, scores = beam()[0], []
    for seed in range(12):
        points = about(OPTIMUM, 60, 0.15, seed)
        noise = np.random.default_rng([seed, 1]).normal(1, 0.003, (61, 2))
        subject, evidence = known(problem, OPTIMUM, points, outputs_at(points) * noise)
        evidence.is_noisy = True
        stiff = next(e for e in explain_costly(subject, evidence).limits if e.name == "stiff")
        assert 0.0005 < stiff.price_error < 0.03
        scores.append(abs(stiff.price - 0.5) / stiff.price_error)
    assert np.median(scores) < 1.5 and max(scores) < 4


@pytest.mark.parametrize(
    "points",
    [about(OPTIMUM, 2, 0.1), [[1, 2 + k / 50] for k in range(12)]],
    ids=["few", "in a line"],
)
def test_thin_data_give_no_price(points):
    found = explain_costly(*known(beam()[0], OPTIMUM, points))
    assert by_name(found, "price")["stiff"] is None
    assert by_name(found, "doubt")["stiff"] is Doubt.THIN


def test_a_point_far_from_the_optimum_gets_no_price():
    found = explain_costly(*known(beam()[0], [2, 2], about([2, 2], 30, 0.2)))
    assert found.doubt is Doubt.NOT_CONVERGED


@pytest.mark.parametrize("allowed", [2, 40])
def test_it_pays_only_while_in_doubt_and_never_for_a_screened_point(allowed):
    subject, evidence = known(beam()[0], OPTIMUM, [OPTIMUM])
    asked = []
    evidence.calls_left, evidence.call = allowed, lambda x: asked.append(x) or outputs_at(x)[0]
    price = by_name(explain_costly(subject, evidence), "price")["stiff"]
    assert 0 < len(asked) <= min(allowed, 12) and all(h <= 2 * w for w, h in asked)
    assert price == (approx(0.5, rel=0.01) if allowed == 40 else None)


def test_a_conflict_is_found_on_the_fitted_models():
    rules = {"stiff": "sag <= 2", "slender": "h <= 2 * w", "light": "mass <= 1.5", "low": "h <= 9"}
    problem = beam(subject_to=rules)[0]
    found = explain_costly(*known(problem, [1, 1.7], about([1, 1.7], 20, 0.5), feasible=False))
    members = {name for name, is_in in by_name(found, "in_conflict").items() if is_in}
    assert members == {"stiff", "slender", "light"}
    assert by_name(found, "ease_by")["light"] == approx(0.5, rel=0.01)


def test_a_range_that_is_far_too_wide_does_no_harm():
    problem = beam(variables={"w": [0, 1e5], "h": [0, 1e5]})[0]
    found = explain_costly(*known(problem, OPTIMUM, about(OPTIMUM, 30, 0.1)))
    assert by_name(found, "price")["stiff"] == approx(0.5, rel=0.01)
