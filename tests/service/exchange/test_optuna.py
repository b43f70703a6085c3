"""`import` gives the trial that Optuna itself calls the best, or says why it may not."""

import pytest

from feasilab.service.plugins.loading import unload_plugins

optuna = pytest.importorskip("optuna")
pytestmark = pytest.mark.filterwarnings("ignore")


def g24(trial, names=("x1", "x2")):
    x, y = trial.suggest_float(names[0], 0, 3), trial.suggest_float(names[1], 0, 4)
    return -x - y, (y - 2 * x**2 * (x - 2) ** 2 - 2, y - 4 * ((x - 1) * (x - 3)) ** 2)


def studied(objective, direction="minimize", trials=15, **sampling):
    """The study, and its table as text."""
    sampler = optuna.samplers.TPESampler(seed=1, **sampling)
    study = optuna.create_study(direction=direction, sampler=sampler)
    study.optimize(objective, n_trials=trials)
    return study, study.trials_dataframe().to_csv()


def constrained(sign=1, names=("x1", "x2"), **attributes):
    def objective(trial):
        f, g = g24(trial, names)
        for k, value in enumerate(g):
            trial.set_constraint(f"g{k}", value)
        for name, value in attributes.items():
            trial.set_user_attr(name, value)
        return sign * f

    return objective


def test_a_constraint_that_is_set_only_where_it_is_broken_holds_elsewhere(imported):
    def objective(trial):
        f, g = g24(trial)
        for k, value in enumerate(g):
            if value > 0:
                trial.set_constraint(f"g{k}", value)
        return f

    study, table = studied(objective)
    assert study.best_value > min(trial.value for trial in study.trials)
    assert imported(table, problem="g24")[0] == [[1, study.best_value, 0]]


def test_a_trial_that_the_samplers_function_never_judged_is_named(imported):
    table = 'number,value,state,system_attrs_constraints\n0,-5,COMPLETE,\n1,-1,COMPLETE,"[-1, 0]"'
    runs, notes = imported(table, problem="g24")
    assert runs == [[1, -1, 0]] and "line 2: a complete trial has no values" in notes


@pytest.mark.parametrize("attribute", [{"cv": 0.93}, {"violation": 0}, {"feasible": True}])
def test_optunas_own_constraints_go_before_a_users_attribute(imported, attribute):
    study, table = studied(constrained(**attribute))
    runs, notes = imported(table, problem="g24")
    assert runs == [[1, study.best_value, 0]]
    assert f"and not from user_attrs_{next(iter(attribute))}" in notes


def test_where_there_is_only_cv_the_user_is_told_how_it_was_read(imported):
    runs, notes = imported("number,value,user_attrs_cv,state\n0,-5,0.9,COMPLETE", problem="g24")
    assert runs == [[1, -5, 0.9]] and "user_attrs_cv is read as the violation" in notes


def test_the_user_may_still_name_the_attribute(imported):
    study, table = studied(constrained(cv=0))
    runs, notes = imported(table, problem="g24", columns="violation=user_attrs_cv")
    assert runs == [[1, min(trial.value for trial in study.trials), 0]]
    assert "not from Optuna's own constraints" in notes


@pytest.mark.parametrize("names", [("x1", "x2"), ("width", "height")])
def test_a_study_that_maximised_the_negative_is_told_so_in_its_tables_too(lab, imported, names):
    _, notes = imported(studied(constrained(1, names))[1], problem="g24", method="right")
    assert "sign" not in notes
    _, notes = imported(studied(constrained(-1, names), "maximize")[1], problem="g24")
    warning = "The values of optuna on g24 have the wrong sign for their points"
    assert warning in notes and warning in " ".join(lab.compare("s").attrs["warnings"])


def test_where_the_points_cannot_be_evaluated_the_trend_gives_it_away(imported):
    def table(sign, direction):
        study, _ = studied(lambda trial: sign * g24(trial)[0], direction, trials=40)
        return study.trials_dataframe(attrs=("number", "value", "state")).to_csv()

    given = {"problem": "g24", "assume_feasible": True}
    assert "wrong sign" not in imported(table(1, "minimize"), method="right", **given)[1]
    assert "may have the wrong sign" in imported(table(-1, "maximize"), **given)[1]


def test_a_table_of_results_with_points_is_checked_too(imported):
    table = "problem,method,best_f,violation,budget,best_x\ng24,a,3,0,9,[2 1]"
    assert "wrong sign for their points" in imported(table)[1]


@pytest.mark.parametrize(("duration", "is_called"), [("00:00:00.02", True), ("00:41:00", False)])
def test_a_users_function_is_called_only_if_its_trials_were_quick(
    lab, imported, tmp_path, request, duration, is_called
):
    request.addfinalizer(unload_plugins)
    (plugin := tmp_path / "hill.py").write_text(
        "from pathlib import Path\nfrom feasilab.problems import Problem\n"
        f"def height(x):\n    Path({str(tmp_path / 'called')!r}).touch()\n    return x[0]\n"
        "HILL = Problem('optunas-hill', [(0, 1)], height, maximize=True)\n"
    )
    lab.load(plugin)
    table = f"number,value,duration,params_x1,state\n0,-0.5,0 days {duration},0.5,COMPLETE"
    _, notes = imported(table, problem="optunas-hill", assume_feasible=True)
    assert ("wrong sign" in notes, (tmp_path / "called").exists()) == (is_called, is_called)
