"""The commands as a user types them."""

import csv
import io
import json
import subprocess
import sys
from importlib import metadata

import pytest

from feasilab.algorithms import solve
from feasilab.service.cli.app import COMMANDS
from support.commands import Command
from support.postgres import PASSWORD, free_port
from support.stored import finish, record

STUDY = ("-s", "s", "-p", "g06,g11", "-m", "de+feasibility", "--seeds", "1..2", "--budget", "6e3")


def test_a_study_is_run_stored_and_verified_and_never_computed_twice(any_feasilab, any_lab):
    first = any_feasilab("run", *STUDY, "-j", 1, "--no-mlflow", "--format", "json")
    assert "4 runs finished" in first.stderr
    assert [(row["problem"], row["runs"]) for row in json.loads(first.stdout)] == [
        ("g06", 2),
        ("g11", 2),
    ]

    (run,) = any_feasilab.json("show", 4)
    expected = solve("g11", "de+feasibility", seed=2, budget=6000)
    assert (run["best_f"], run["best_x"]) == (expected.f, expected.x.tolist())
    assert (run["version"], run["libraries"]["numba"]) == tuple(
        map(metadata.version, ("feasilab", "numba"))
    )
    assert run["spec"]["settings"]["tolerance"] == 1e-4
    curve = any_lab.sql("SELECT * FROM run_curves WHERE run_id = 4 ORDER BY evaluations")
    assert curve["best_f"].tolist() == expected.curve.best_f.tolist()
    assert {5000, 6000} <= set(curve["evaluations"])

    again = any_feasilab("run", *STUDY, "--no-mlflow", "--format", "json")
    assert (again.stdout, "nothing to compute" in again.stderr) == (first.stdout, True)
    assert len(any_lab.sql("SELECT * FROM run_attempts")) == 4

    assert any_lab.verify(4)["same"].all()
    with any_lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE curve_points SET diversity = 0.5 WHERE evaluations = 1")
    checked = json.loads(any_feasilab("verify", 4, "--format", "json", code=1).stdout)
    assert [row["value"] for row in checked if not row["same"]] == ["curve"]


def test_an_equality_at_its_tolerance_is_stored_as_the_handler_saw_it(feasilab, lab):
    def problem(name, off):
        return f"[problem.{name}]\nvariables = {{ x = [0, 0] }}\nminimize = 'x'\n" + (
            f"subject_to = [{{ rule = 'x + {off!r} == 0', tolerance = 1e-4 }}]\n"
        )

    text = problem("on", 1e-4) + problem("past", 0.00010000000000000002)
    (feasilab.folder / "edge.toml").write_text(text)
    lab.run(
        None,
        None,
        "de+feasibility",
        1,
        file=feasilab.folder / "edge.toml",
        budget=9,
        jobs=1,
        mlflow=False,
    )
    stored = lab.sql("SELECT feasible, violation > 0 FROM run_results ORDER BY run_id")
    assert stored.values.tolist() == [[1, 0], [0, 1]]


def test_run_exits_with_1_when_a_run_fails_and_says_where_to_look(feasilab):
    (feasilab.folder / "bad.py").write_text(
        "from feasilab.problems import Problem\n"
        "bad = Problem('bad', [(0, 1)], lambda x: print('chatter') or 1 / 0)\n"
    )
    arguments = ("-p", "bad", "-m", "de+feasibility", "--seeds", 1, "--plugin", "bad.py")
    done = feasilab("run", *arguments, "--no-mlflow", "--format", "json", code=1)
    assert json.loads(done.stdout) == []
    assert "feasilab retry default" in done.stderr
    assert "run 1: " in feasilab("status").stdout
    assert "ZeroDivisionError" in feasilab("show", 1).stdout
    assert feasilab("retry", 1).stderr == "Queued 1 run again.\n"


def test_delete_needs_a_yes_and_prefers_a_study_to_a_run_of_that_name(feasilab, lab):
    finish(lab, "first", [record()])
    finish(lab, "1", [record()] * 2)
    assert "would delete 2 runs" in feasilab("delete", 1, code=2).stderr
    feasilab("delete", 1, "--yes")
    listed = feasilab("sql", "SELECT run_id, study FROM run_results", "--format", "csv").stdout
    assert list(csv.reader(io.StringIO(listed))) == [["run_id", "study"], ["1", "first"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ("enqueue", "-p", "g06", "-m", "runarson-sr"),
            '--method: unknown method "runarson-sr". Did',
        ),
        (("run", "-p", "g06", "--seeds", "9..1"), '--seeds: "9..1" runs backward'),
        (("run", "-p", "g06", "-j", "0"), "jobs must be a whole number from 1"),
        (("enqueue", "-p", "g06", "-s", " "), "cannot name a study"),
        (("worker", "--lease", "nan"), "lease must be at least"),
        (("show", "seven"), "a run's id must be a whole number"),
        (("cancel",), "name either a study"),
        (("status", "--db", "mysql://me:hunter2@host/lab"), '"mysql" is not a database'),
        (("status", "--db", "sqlite:///absent/lab.db"), "cannot open database"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(feasilab, lab, arguments, message):
    done = feasilab(*arguments, code=2)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert message in done.stderr
    assert lab.snapshot().studies == []


def test_a_database_out_of_reach_is_named_without_its_password(tmp_path, postgres):
    closed = f"postgresql://tester:{PASSWORD}@127.0.0.1:{free_port()}/lab"
    wrong = postgres.url().replace(PASSWORD, f"not-{PASSWORD}")
    for url, cause in ((closed, "refused"), (wrong, "authentication failed")):
        message = Command(tmp_path, url)("status", code=2).stderr
        assert "tester:***@127.0.0.1" in message
        assert cause in message
        assert PASSWORD not in message


@pytest.mark.parametrize("argument", ["--help", "status"])
def test_quick_commands_import_nothing_heavy(feasilab, lab, argument):
    finish(lab, "s", [record()])
    code = "from feasilab.service.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", code, argument],
        cwd=feasilab.folder,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "mlflow", "pandas", "scipy", "matplotlib", "alembic"}


def test_every_command_has_an_example_in_its_help():
    commands = {name: each for group in COMMANDS.values() for name, each in group.items()}
    assert [name for name, each in commands.items() if f"feasilab {name}" not in each.__doc__] == []


def test_listings_give_each_setting_with_its_default_and_source(feasilab, lab):
    assert feasilab("--version").stdout == f"feasilab {metadata.version('feasilab')}\n"
    (pf,) = (row for row in feasilab.json("methods", "runarsson-sr") if row["setting"] == "pf")
    assert (pf["default"], pf["allowed"]) == (0.45, "≥ 0, ≤ 1")
    assert pf["source"].startswith("Runarsson and Yao")
    for name in lab.methods()["name"]:
        assert all(row["meaning"] and row["source"] for row in lab.methods(name).to_dict("records"))
    assert lab.problems("g05").values.tolist()[0][:4] == ["g05", 4, 2, 3]


def test_methods_says_what_is_our_own_choice(feasilab):
    printed = feasilab("methods", "ga+segregated").stdout
    assert "The engine ga" in printed
    assert "Our own choice: The weights." in printed.partition("The handler segregated")[2]
