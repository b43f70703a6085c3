import shlex

import pytest

from feasilab.problems import FeasilabError, InputError, Problem
from support import stored
from support.in_process import said
from support.learning import PROBLEM

ROWS = "wood,height,width,area,sag\noak,2,1,2,1\nfir,3,1,3,0.4444\noak,1,3.9,,\n"


def count(lab, table):
    return lab.sql(f"SELECT count(*) AS n FROM {table}")["n"][0]


def best_area(calls, limit):
    softness = {"oak": 8, "fir": 12}
    return min(w * h for w, h, wood in calls if w <= 3.8 and softness[wood] / (w * h**3) <= limit)


def test_a_tighter_limit_judges_the_past_anew_and_pays_only_for_new_points(any_beam):
    beam, lab = any_beam, any_beam.lab
    beam.run("first", seeds="1..2")
    paid = beam.new_calls()
    beam.write(subject_to=["sag <= 0.6"])
    run = beam.run("second", learn_from="first", budget=10)
    new = beam.new_calls()
    assert (run["past_evaluations"], run["evaluations"], len(new)) == (40, 10, 10)
    assert not {each for each in paid if each[0] <= 3.8} & set(new)
    assert run["best_f"] == best_area(paid + new, 0.6)
    assert run["is_from_past"] == (run["best_f"] == best_area(paid, 0.6))

    lab.delete("first")
    assert lab.verify(run["run_id"])["same"].all()
    assert beam.run("third", learn_from=run["run_id"], budget=1)["past_evaluations"] == 50
    lab.delete("second")
    assert count(lab, "past_sets") == 1


def test_the_same_request_keeps_its_set_until_it_is_told_to_relearn(any_beam):
    beam, lab = any_beam, any_beam.lab
    beam.run("s")
    first = beam.run("s", learn_from="s")
    again = beam.enqueue("s", learn_from=["s"], seeds="1..2")
    assert again[["method", "new", "held"]].values.tolist() == [[first["method"], 1, 1]]
    stored.compute(lab)
    second = beam.run("s", learn_from="s", relearn=True)
    assert (first["past_evaluations"], second["past_evaluations"]) == (20, 60)
    again = beam.enqueue("s", learn_from="s")
    assert again[["method", "new"]].values.tolist() == [[second["method"], 0]]
    assert sorted(lab.sql("SELECT runs FROM method_summary")["runs"]) == [1, 1, 2]

    lab.delete(runs=second["run_id"])
    assert count(lab, "past_sets") == 1
    assert beam.enqueue("s", learn_from="s")["method"][0] == first["method"]


def test_a_file_beside_the_study_is_frozen_too(beam, tmp_path, caplog):
    (tmp_path / "rows.csv").write_text(ROWS)
    beam.write('learn_from = "rows.csv"')
    run = beam.run("s", budget=2)
    assert (run["past_evaluations"], run["best_f"], run["is_from_past"]) == (3, 2, True)
    (tmp_path / "rows.csv").unlink()
    assert beam.enqueue("s", budget=2)["new"][0] == 0
    assert 'keeps its 3 past evaluations from file "rows.csv"' in caplog.text
    with pytest.raises(InputError, match=r"beam\.toml, line 4: learn_from: .*rows\.csv"):
        beam.enqueue("s", budget=2, relearn=True)
    assert beam.run("cold", learn_from="")["past_evaluations"] == 0


def test_runs_that_learnt_otherwise_are_never_pooled_across_studies(beam):
    beam.run("cold", seeds="1..2")
    labels = {beam.run(f"of{run}", learn_from=run)["method"] for run in (1, 2)}
    assert len(labels) == 2
    assert len(beam.lab.compare(["cold", "of1", "of2"])) == 3


def test_names_and_texts_match_whatever_their_order(beam, caplog):
    beam.run("first")
    oak = [each for each in beam.new_calls() if each[2] == "oak"]
    variables = {"wood": {"choices": ["ash", "oak"]}, "height": [0.5, 9], "width": [1, 4]}
    beam.write(name="other", variables=variables, outputs=["area", "sag"])
    run = beam.run("second", learn_from="first", budget=1)
    assert run["past_evaluations"] == len(oak) < 20
    assert f'Left out {20 - len(oak)} past evaluations where wood is "fir"' in caplog.text
    assert run["best_f"] <= best_area(oak, 1)
    width, height, wood = (run["point"]["variables"][k] for k in ("width", "height", "wood"))
    assert run["point"]["outputs"]["sag"] == {"oak": 8, "ash": 9}[wood] / (width * height**3)


def test_another_model_is_refused_or_left_out_with_what_differs(beam, caplog):
    beam.run("s")
    beam.write(revision=2)
    with pytest.raises(InputError, match=r'"beam" in study "s" are of .*the revision was added'):
        beam.enqueue("t", learn_from="s")
    assert count(beam.lab, "studies") == 1
    beam.run("s", budget=5)
    assert beam.run("t", learn_from="s")["past_evaluations"] == 5
    assert 'Left out, since the evaluations of "beam" in study "s" are of another' in caplog.text
    with pytest.raises(InputError, match="in run 1 are of another model"):
        beam.enqueue("t", learn_from="1,2")
    with pytest.raises(InputError, match='problem "g06" has nothing to learn'):
        beam.enqueue("t", learn_from="s", problems="beam,g06", budget=7)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("frist", 'Did you mean "first"'),
        (99, "there is no run 99"),
        ("1", "Write study:1 or run:1"),
        ("study:1", "no evaluations on record"),
        ("nothing.csv", "nothing.csv"),
        (1.5, "give a study, a run's id, or a CSV"),
        ("9" * 30, "a run's id must be a whole number"),
    ],
)
def test_a_source_that_gives_nothing_is_an_error(beam, source, message):
    beam.enqueue("first"), beam.enqueue("1")
    with pytest.raises(InputError, match=message):
        beam.enqueue("s", learn_from=source)


def test_unfinished_runs_and_probes_count(beam):
    beam.run("s", methods="de+decoder[population=4]", budget=4)
    calls = beam.new_calls()
    with beam.lab.database.write() as connection:
        connection.exec_driver_sql("DELETE FROM results")
        connection.exec_driver_sql("UPDATE runs SET status = 'cancelled'")
    assert beam.run("t", learn_from="s")["past_evaluations"] >= len(calls) > 4
    assert not {each for each in calls if each[0] <= 3.8} & set(beam.new_calls())


def test_a_point_at_which_only_a_formula_failed_is_known(beam):
    beam.write(minimize="area + sqrt(2 - height)")
    beam.run("s")
    beam.write(variables=PROBLEM["variables"] | {"height": [2.001, 3]})
    tall = [each for each in beam.new_calls() if each[1] >= 2.001]
    assert beam.run("t", learn_from="s", budget=1)["best_f"] <= best_area(tall, 1)


def test_a_run_that_learns_resumes_and_ends_as_it_would_have(beam):
    beam.run("s")
    beam.new_calls()
    whole, calls = beam.run("t", learn_from="s"), beam.new_calls()
    with beam.lab.database.write() as connection:
        for table in ("curve_points", "result_details", "results"):
            connection.exec_driver_sql(f"DELETE FROM {table} WHERE run_id = 2")
        connection.exec_driver_sql("DELETE FROM evaluations WHERE run_id = 2 AND number > 12")
        connection.exec_driver_sql("UPDATE runs SET status = 'queued' WHERE id = 2")
    assert beam.run("t", learn_from="s")["best_x"] == whole["best_x"]
    assert beam.new_calls() == calls[12:]


def test_an_export_reads_back_exactly(beam, tmp_path):
    beam.run("s", seeds="1..2")
    said(beam.lab, "export", "s", "--evaluations", "-o", file := tmp_path / "all.csv")
    of_runs = beam.enqueue("t", learn_from="s", dry_run=True)["method"][0]
    assert beam.enqueue("t", learn_from=file, dry_run=True)["method"][0] == of_runs
    assert beam.run("t", learn_from=["s", file, 1])["past_evaluations"] == 40


def test_an_export_of_two_versions_reads_back_with_its_failures(lab, tmp_path, caplog):
    script = """'echo "y = $1"; case $1 in 1.[0-4]*) exit 3;; esac'"""
    table = f'[problem.p]\ncommand = ["sh", "-c", {script}, "sh", "{{{{x}}}}"]\noutputs = ["y"]\n'
    file, options = tmp_path / "p.toml", {"seeds": 1, "budget": 6, "trust": True}
    for upper in (2, 3):
        file.write_text(f'{table}variables.x = [1, {upper}]\nminimize = "y"\nstart.x = 1.6')
        lab.enqueue("s", methods="de+feasibility", file=file, **options)
        stored.compute(lab)
    assert lab.results("s")["failed_evaluations"].sum() > 0
    said(lab, "export", "s", "--evaluations", "-o", sheet := tmp_path / "all.csv")
    plans = [lab.enqueue(file=file, learn_from=s, dry_run=True, **options) for s in ("s", sheet)]
    assert plans[0]["method"][0] == plans[1]["method"][0]
    assert "all taken for this model" in caplog.text


@pytest.mark.parametrize(
    "problem",
    ["g06", Problem("own", [(0, 1), (0, 2)], lambda x: -x[0] - x[1], lambda x: [x @ x - 1])],
)
def test_a_problem_without_outputs_learns_from_its_journals_and_their_export(
    lab, tmp_path, problem
):
    options = {"problems": problem, "methods": "de+feasibility", "seeds": 1}
    lab.enqueue("s", **options, budget=300, keep_evaluations=True)
    stored.compute(lab) if problem == "g06" else lab.work(1, mlflow=False)
    said(lab, "export", "s", "--evaluations", "-o", tmp_path / "all.csv")
    labels = {
        lab.enqueue("t", **options, budget=1, learn_from=source)["method"][0]
        for source in ("s", tmp_path / "all.csv")
    }
    stored.compute(lab) if problem == "g06" else lab.work(1, mlflow=False)
    assert len(labels) == 1
    old, new = lab.show(1), lab.show(2)
    assert (new["past_evaluations"], new["best_x"]) == (300, old["best_x"])
    with pytest.raises(InputError, match="are of another model"):
        lab.enqueue("t", "g08", learn_from="s")


def test_whoever_is_about_to_pay_is_given_the_flag(beam):
    def enqueue(*flags):
        return said(beam.lab, "enqueue", beam.file, "--trust", *flags)

    beam.lab.upgrade()
    assert "--learn-from" not in enqueue("-s", "my 1st")
    stored.compute(beam.lab)
    beam.run("7", budget=5)
    assert "--learn-from" not in enqueue("-s", "my 1st")
    beam.write(subject_to=["sag <= 0.6"])
    offer = enqueue("--dry-run")
    assert "holds 25 evaluations" in offer
    flags = shlex.split(offer.partition("add: ")[2].partition("Problem")[0])[:4]
    assert flags == ["--learn-from", "my 1st", "--learn-from", "study:7"]
    assert "holds 5 evaluations" in enqueue(*flags[:2], "--dry-run")
    assert "holds" not in enqueue(*flags)
    beam.write(revision=2)
    assert "holds" not in enqueue()


def test_a_set_that_a_newer_release_froze_is_refused(beam, monkeypatch):
    beam.run("s")
    with monkeypatch.context() as newer:
        newer.setattr("feasilab.service.studies.frozen_past.FORMAT", 2)
        beam.enqueue("t", learn_from="s")
    with pytest.raises(FeasilabError, match=r"newer release.*past evaluations in format 2"):
        beam.enqueue("u", learn_from="t")


@pytest.fixture
def printing(lab, tmp_path, monkeypatch):
    """Runs a program whose unit is that of the environment."""
    table = """command = ["sh", "-c", 'echo "y = $1 $UNIT"', "sh", "{{x}}"]\noutputs = ["y"]"""
    file = tmp_path / "units.toml"
    file.write_text(f'[problem.p]\n{table}\nvariables = {{ x = [1, 2] }}\nminimize = "y"')

    def run(study, unit, **options):
        monkeypatch.setenv("UNIT", unit)
        options |= {"file": file, "trust": True, "budget": 3}
        lab.enqueue(study, methods="de+feasibility", seeds=1, **options)
        stored.compute(lab)
        return lab.show(int(lab.sql("SELECT max(id) AS id FROM runs")["id"][0]))

    return run


def test_units_that_differ_never_pass(printing, beam, tmp_path):
    printing("a", "mm"), printing("b", "m")
    with pytest.raises(InputError, match=r'"mm" in study "a", and the unit "m" in study "b"'):
        printing("c", "m", learn_from="a,b")
    assert "Units are never converted" in printing("c", "m", learn_from="a")["failure"]
    (sheet := tmp_path / "rows.csv").write_text("x,y [mm]\n1.5,1.5\n")
    with pytest.raises(InputError, match=r'"m" in study "b", and the unit "mm" in file'):
        printing("d", "m", learn_from=["b", sheet])
    assert (
        "heading of its past evaluations says mm" in printing("d", "m", learn_from=sheet)["failure"]
    )
    assert printing("e", "mm", learn_from=sheet)["status"] == "done"
    sheet.write_text("x,y\n,m\n1.5,1.5\n")
    assert "evaluations says m." in printing("g", "mm", learn_from=sheet)["failure"]
    assert printing("f", "", learn_from=sheet)["status"] == "done"


def test_a_plugin_with_other_bounds_has_the_same_model_until_its_code_changes(lab, tmp_path):
    def run(study, upper=1, power=2, **options):
        (tmp_path / "bowl_law.py").write_text(f"POWER = {power}")
        (tmp_path / "bowl.py").write_text(
            "from feasilab.problems import Problem\n"
            "def cost(x):\n    import bowl_law\n    return x[0] ** bowl_law.POWER\n"
            f"bowl = Problem('bowl', [(0, {upper})], cost)"
        )
        lab.load(tmp_path / "bowl.py")
        lab.enqueue(study, "bowl", "de+feasibility", 1, budget=9, keep_evaluations=True, **options)
        stored.compute(lab)

    run("s")
    with lab.database.write() as connection:  # as in a group of 0.2.0, which is asked for again
        connection.exec_driver_sql("UPDATE run_groups SET model = NULL, model_digest = NULL")
    run("s"), run("t", upper=5, learn_from="s")
    assert lab.show(2)["past_evaluations"] == 9
    with pytest.raises(InputError, match="a module that it imports changed"):
        run("u", power=4, learn_from="s")


def test_a_run_whose_few_calls_all_fail_still_ends_with_what_it_learnt(beam, tmp_path):
    (tmp_path / "rows.csv").write_text(ROWS)
    beam.write(start={"width": 3.95, "height": 2, "wood": "oak"})
    run = beam.run("s", learn_from=tmp_path / "rows.csv", budget=1)
    assert (run["status"], run["failed_evaluations"], run["best_f"]) == ("done", 1, 2)
