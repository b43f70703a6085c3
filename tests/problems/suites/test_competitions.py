"""CEC 2020 and CEC 2017. The figures in competition_points.jsonl are from the organisers' C++."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from feasilab.algorithms import solve
from feasilab.problems import SUITES, get_problem
from support.organisers import ready

LINES = Path(__file__).with_name("competition_points.jsonl").read_text().splitlines()
POINTS = [json.loads(line) for line in LINES]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [*SUITES["cec2020"], *SUITES["cec2017-d10"], *SUITES["cec2017-d30"]]
)
def test_values_are_the_organisers_whether_alone_or_in_a_batch(name):
    problem, rows = ready(name), [row for row in POINTS if row["problem"] == name]
    points = np.array([row["x"] for row in rows])
    together = problem.evaluate(points)

    assert ((problem.lower <= points) & (points <= problem.upper)).all()
    for ours, key in zip(together, "fgh", strict=True):
        assert_allclose(ours, [row[key] for row in rows], rtol=1e-9, atol=1e-11, err_msg=key)
    for ours, alone in zip(together, problem.evaluate(points[-1]), strict=True):
        assert_array_equal(ours[-1:], alone)


@pytest.mark.slow
@pytest.mark.parametrize("name", SUITES["cec2020"])
def test_the_corners_and_the_centre_of_the_box_raise_nothing(name):
    problem = ready(name)
    centre = np.where(problem.steps > 0, problem.lower, (problem.lower + problem.upper) / 2)
    assert problem.evaluate([problem.lower, centre, problem.upper])[0].shape == (3,)


@pytest.mark.parametrize("size", [50, 100])
def test_the_larger_sizes_take_their_own_shift_and_rotation(size):
    from scipy.io import loadmat

    from feasilab.problems.suites.data_files import data_folder

    problem = ready(f"c21-d{size}")
    arrays = loadmat(data_folder() / "cec2017" / "ShiftAndRotation.mat")
    x = np.random.default_rng(1).uniform(-100, 100, (3, size))
    z = (x - arrays["o"][0, :size]) @ arrays[f"M_{size}"].T
    f, g, _ = problem.evaluate(x)

    assert_allclose(f, (z**2 - 10 * np.cos(2 * np.pi * z) + 10).sum(axis=1), rtol=1e-12)
    assert_allclose(g.T, [4 - abs(z).sum(axis=1), (z**2).sum(axis=1) - 4], rtol=1e-12)


def test_the_gripper_has_the_spread_of_force_that_scipys_bounded_search_finds():
    from scipy.optimize import fminbound

    def force(z, a, b, c, e, length, sign):
        span = np.hypot(e, length - z)
        alpha = np.arccos((a * a + span**2 - b * b) / (2 * a * span))
        beta = np.arccos((b * b + span**2 - a * a) / (2 * b * span))
        tilt = np.arctan(e / (length - z))
        return sign * 100 * b * np.sin(alpha + beta) / (2 * c * np.cos(alpha + tilt))

    problem = get_problem("rc24")
    points = np.random.default_rng(1).uniform(problem.lower, problem.upper, (300, 7))
    f, g, _ = problem.evaluate(points)
    closes = (g[:, :4] != 1e4).all(axis=1) & (abs(f) < 1e4)  # and meets no pole of the force
    assert 20 < closes.sum() < 280
    for x, ours in zip(points[closes], f[closes], strict=True):
        ends = [
            fminbound(force, 0, 99.9999, (*x[:4], x[5], sign), xtol=1e-4, full_output=True)[1]
            for sign in (1, -1)
        ]
        assert ours == pytest.approx(-sum(ends), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "budget"),
    [("rc14", 1e5), ("rc02", 2e5), ("rc07", 4e5), ("rc37", 8e5), ("rc35", 1e6), ("c05-d50", 1e6)],
)
def test_budgets_are_the_competitions(name, budget):
    assert get_problem(name).official_budget == budget


def test_the_official_budget_yields_only_to_what_the_user_says(lab):
    lab.enqueue("official", "rc02", ["de+feasibility", "runarsson-sr"], seeds=1)
    lab.enqueue("given", "rc02", "de+feasibility", seeds=1, budget=500)
    lab.enqueue("counted", "rc02", "de+feasibility[population=20,generations=10]", seeds=1)
    budgets = lab.sql("select study, budget from run_results order by run_id")

    assert budgets["budget"].tolist() == [200_000, 200_000, 500, 200]


def test_whole_numbers_are_declared_as_such():
    problem = get_problem("rc14")
    assert problem.steps.tolist() == [1] * 3 + [0] * 7
    assert (problem.lower[0], problem.upper[0]) == (1, 3)
    assert not get_problem("rc31").steps.any()


def test_the_bearings_best_known_value_is_that_with_whole_balls():
    result = solve("rc28", "de+feasibility", budget=30_000)
    assert result.f == pytest.approx(16958.20, abs=0.01) == get_problem("rc28").best_known


def test_without_data_problems_are_listed_and_only_those_that_need_it_are_refused(
    feasilab, tmp_path
):
    feasilab.environment["FEASILAB_DATA"] = str(tmp_path / "nowhere")
    listed = feasilab.json("problems", "cec2020,cec2017-d100")
    refused = feasilab("enqueue", "-s", "s", "-p", "rc33..rc34", code=2)

    assert len(listed) == 57 + 28
    assert "rc34 needs" in refused.stderr and "feasilab data" in refused.stderr
    feasilab("enqueue", "-s", "s", "-p", "rc33,rc44..rc50")


@pytest.mark.parametrize(("content", "fault"), [(None, "is missing"), ("1 2 3", "differs from")])
def test_evaluating_with_absent_or_altered_data_names_the_command(tmp_path, content, fault):
    if content:
        (tmp_path / "cec2020").mkdir()
        (tmp_path / "cec2020" / "FunctionRM_feed.txt").write_text(content)
    code = (
        "from feasilab.algorithms import solve\nfrom feasilab.problems import InputError\n"
        "try: solve('rc51', 'de+feasibility')\nexcept InputError as error: print(error)"
    )
    environment = {**os.environ, "FEASILAB_DATA": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert fault in said and "`feasilab data`" in said
