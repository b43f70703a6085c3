"""`propose` is a pure function of what is known and pending, and its points can be tried."""

import numpy as np
import pytest

from feasilab.algorithms import Adviser
from feasilab.algorithms.local.models.radial_basis import fit
from feasilab.algorithms.run.proposals import Proposer
from feasilab.problems.past.evaluations import PastEvaluations
from feasilab.problems.variables.box import make_box
from feasilab.problems.variables.settable import Habit, Settable, Step, habit_of
from support.models import beam, lightest, modelled


def past_of(problem, x):
    outputs = [each.outputs for each in problem.evaluator.each(x)]
    width = len(problem.evaluator.outputs)
    values = [each if len(each) else [np.nan] * width for each in outputs]
    return PastEvaluations(
        x=x, values=np.reshape(values, (len(x), width)), only_guides=np.zeros(len(x), bool)
    )


def campaign(problem, rounds, count=4, by_hand=True):
    proposer, rng = (
        Proposer(problem, 1, 1e-4, Settable(problem.box) if by_hand else None),
        np.random.default_rng(1),
    )
    x = np.empty((0, problem.dimension))
    for _ in range(rounds):
        x = np.concatenate((x, proposer.propose(past_of(problem, x), x[:0], count, rng)))
    return x


def test_the_same_history_gives_the_same_points_whatever_was_asked_before():
    problem, _ = beam()
    past, used = (
        past_of(problem, campaign(problem, 2)),
        Proposer(problem, 1, 1e-4, Settable(problem.box)),
    )
    used.propose(past, past.x[:0], 3, np.random.default_rng(9))
    first, second = (
        each.propose(past, past.x[:0], 4, np.random.default_rng(2))
        for each in (used, Proposer(problem, 1, 1e-4, Settable(problem.box)))
    )
    assert first.tolist() == second.tolist()


@pytest.mark.parametrize(("by_hand", "within"), [(True, 1e-2), (False, 1e-5)])
def test_batches_reach_the_optimum(by_hand, within):
    problem, _ = beam()
    f, g, _ = problem.evaluate(campaign(problem, 10, by_hand=by_hand))
    assert f[g.max(axis=1) <= 0].min() == pytest.approx(lightest(2), rel=within)


def test_by_hand_all_points_pass_and_differ_by_what_a_person_can_set():
    problem, _ = beam()
    x = campaign(problem, 12)
    pending = Proposer(problem, 1, 1e-4, Settable(problem.box)).propose
    for _ in range(3):
        x = np.concatenate(
            (x, pending(past_of(problem, x[:48]), x[48:], 4, np.random.default_rng(1)))
        )

    assert len(x) == 60 and (x[:, 1] <= 2 * x[:, 0]).all()
    assert x * 200 == pytest.approx((x * 200).round())  # a thousandth of 3.8 is nearest to 0.005
    assert len(np.unique((x * 200).round(), axis=0)) == 60


def test_it_gives_every_point_of_a_small_space_and_then_none():
    variables = {"n": {"range": [1, 3], "integer": True}, "metal": {"choices": ["a", "b"]}}
    problem, _ = modelled(lambda n, metal: {"y": n}, ["y"], variables=variables, minimize="y")
    assert sorted(campaign(problem, 3).tolist()) == [[n, m] for n in (1, 2, 3) for m in (0, 1)]


def test_it_keeps_away_from_where_the_model_fails():
    def cliff(x, y):
        return None if x + y < 1 else {"z": (x + y) + (x - y) ** 2}

    problem, _ = modelled(cliff, ["z"], variables={"x": [0, 2], "y": [0, 2]}, minimize="z")
    assert np.nanmin(past_of(problem, campaign(problem, 12)).values) < 1.05


def test_it_leaves_a_basin_that_it_has_finished():
    def two_wells(x):
        return {"y": min((x - 1) ** 2, 3 * (x - 8) ** 2 - 1)}

    problem, _ = modelled(two_wells, ["y"], variables={"x": [0, 10]}, minimize="y")
    proposer, x = (
        Proposer(problem, 1, 1e-4, Settable(problem.box)),
        np.array([[0.0], [0.5], [1.0], [1.5], [2.0]]),
    )
    for seed in range(25):
        rng = np.random.default_rng(seed)
        x = np.concatenate((x, proposer.propose(past_of(problem, x), x[:0], 1, rng)))
    assert past_of(problem, x).values.min() < -0.9


def test_a_models_doubt_is_nil_at_its_points_and_of_the_size_of_its_errors_between_them():
    rng = np.random.default_rng(1)
    z, others = rng.uniform(-1, 1, (18, 2)), rng.uniform(-0.7, 0.7, (50, 2))
    z = np.concatenate(([[0, 0]], z[np.argsort((z**2).sum(axis=1))]))

    def truth(z):
        return np.sin(3 * z[:, :1]) * np.cos(2 * z[:, 1:])

    models = fit(z, truth(z), np.array([True]))
    errors = np.abs([models.at(each)[0] for each in others] - truth(others))
    assert models.doubts(z).max() < 1e-3 * models.doubts(others).mean()
    assert 0.2 < errors.mean() / models.doubts(others).mean() < 5


def test_settable_values_are_round_and_stay_within_the_bounds():
    box = make_box(
        {"a": (13, 100), "b": (1e-6, 1e-3), "c": (0.1234, 0.9), "n": (0, 1e4)},
        log=["b"],
        integer=["n"],
    )
    points = np.array([[14.0949, 4.56789e-5, 0.12345, 1237], [100, 1e-3, 0.30004, 1]])
    assert Settable(box)(points).tolist() == [[14.1, 4.56e-5, 0.1234, 1237], [100, 1e-3, 0.3, 1]]


@pytest.mark.parametrize(
    ("pairs", "habit"),
    [
        ([(173.9, 174), (143.7, 144), (147.3, 147)], Habit(Step(1, 0))),
        ([(173.9, 175), (143.7, 145), (147.3, 145), (150, 190)], Habit(Step(5, 0))),
        ([(173.4, 173), (43.77, 43.8), (47.32, 47.3), (120.4, 120)], Habit(digits=3)),
        ([(173.9, 174), (143.7, 144), (147.3, 147), (150.2, 150.2)], None),
        ([(173.9, 174), (143.7, 144)], None),
        ([(173.9, 120), (143.7, 180), (147.3, 60)], None),
    ],
)
def test_a_habit_is_the_coarsest_rounding_that_explains_the_changes(pairs, habit):
    assert habit_of(make_box([(20, 220)]), 0, pairs) == habit


def test_a_person_who_rounds_is_not_given_one_trial_over_and_over():
    problem, _ = beam()
    adviser, made = Adviser(problem), []
    for _ in range(8):
        trials = adviser.ask(4).round(1)
        made += zip(trials.w, trials.h, strict=True)
        adviser.tell(trials.assign(mass=trials.w * trials.h, sag=16 / trials.w / trials.h**3))
    assert len(set(made)) == len(made) and adviser.result().f == 2


def test_if_no_trial_can_pass_the_error_names_the_constraint():
    with pytest.raises(ValueError, match='break "wide"'):
        Adviser(beam(subject_to={"wide": "w + h >= 9"})[0]).ask()
