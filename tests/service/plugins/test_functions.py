import pytest

from feasilab.algorithms import solve
from feasilab.problems import EvaluationError, InputError, from_definition
from feasilab.service.plugins.loading import unload_plugins
from feasilab.service.studies.study_file import read_study_file
from support import stored
from support.programs import once

STUDY = """
seeds = 1
budget = 30
methods = ["de+feasibility[population=10]"]
[problem.beam]
function = "beam.py:simulate"
outputs = ["sag"]
variables.h = [1, 2]
variables.n = { range = [1, 3], integer = true }
variables.wood = { choices = ["oak", "fir"] }
minimize = "h * n"
subject_to = ["sag <= 0.5"]
"""
SIMULATE = "def simulate(h, n, wood):\n    "


@pytest.fixture
def study(tmp_path):
    def study(code, more=""):
        (tmp_path / "beam.py").write_text(code)
        (tmp_path / "study.toml").write_text(STUDY + more)
        return tmp_path / "study.toml"

    yield study
    unload_plugins()


def problem(file):
    return read_study_file(file, trust=True).definitions["beam"]


def test_it_gets_texts_and_whole_numbers_by_name(study):
    code = "def simulate(wood, n, h):\n    return {'sag': h * len(wood[:n]), 'note': 'ignored'}"
    found = once(problem(study(code)), 1.5, 2, 1)
    assert (found.outputs.tolist(), found.f, found.g.tolist()) == ([3.0], 3.0, [2.5])


def test_none_of_it_runs_without_trust(study, lab, tmp_path):
    file = study(f"open({str(tmp_path / 'ran')!r}, 'w')\n{SIMULATE}return {{'sag': 0}}")
    for command in (lambda: lab.enqueue(file=file), lambda: lab.evaluate(file)):
        with pytest.raises(InputError, match=r"the function simulate of beam\.py\n.*--trust"):
            command()
    with pytest.raises(InputError, match="only from a trusted study file"):
        from_definition("beam", {"function": "beam.py:simulate", "outputs": ["sag"]})
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("return {'sag': 1 / 0}", "the function raised ZeroDivisionError in beam.py, line 2: div"),
        ("raise SystemExit(3)", "the function raised SystemExit in beam.py, line 2: 3"),
        ("return 0.5", "the function returned 0.5, not a dict of outputs"),
        ("return {'Sag': 1}", 'output "sag" is missing'),
        *(
            (f"return {{'sag': {value}}}", f'output "sag": {value} is not a finite number')
            for value in ("'1.5'", "None", "True", "[1, 2]", "1j")
        ),
        ("return {'sag': 1e999}", 'output "sag": inf is not a finite number'),
    ],
)
def test_a_bad_call_fails_its_point_and_says_why(study, body, reason):
    assert once(problem(study(SIMULATE + body)), 1, 1, 0).failure.startswith(reason)


@pytest.mark.parametrize(
    ("code", "more", "said"),
    [
        ("def simulat(h, n, wood): pass", "", r'line 6.*Did you mean "simulat"'),
        ("def simulate(height=1, n=1, wood=1): pass", "", r"as in \(h, n, wood\), but it takes"),
        ("import no_such_module", "", r"beam\.py, line 1: ModuleNotFoundError"),
        ("def simulate(:", "", r"beam\.py, line 1"),
        (SIMULATE + "pass", "timeout = 5", "timeout: this belongs to a command"),
        (SIMULATE + "pass", 'command = ["sim"]', "either command or function"),
    ],
)
def test_a_mistake_shows_before_the_first_call(study, code, more, said):
    with pytest.raises(InputError, match=said):
        problem(study(code, more))


def test_a_run_whose_first_points_all_raise_ends_early(study):
    beam = problem(study(SIMULATE + "raise ValueError(f'no mesh at {h}')"))
    with pytest.raises(EvaluationError, match=r"each of the first 10 points failed: .*no mesh at"):
        solve(beam, "de+feasibility", budget=500)


def test_its_modules_and_files_are_digested_and_watched(study, tmp_path):
    file = study(SIMULATE + "import law\n    return {'sag': law.K}", 'files = ["data.txt"]')
    (tmp_path / "data.txt").write_text("1")
    (tmp_path / "law.py").write_text("K = 1")
    old = problem(file)
    (tmp_path / "law.py").write_text("K = 22")
    with pytest.raises(EvaluationError, match=r"law\.py has changed since the run was queued"):
        once(old, 1, 1, 0)
    (tmp_path / "data.txt").write_text("2")
    new = problem(file)
    assert once(new, 1, 1, 0).outputs.tolist() == [22]
    assert new.fingerprint != old.fingerprint
    said = ['the file "data.txt" changed', 'the module "law.py" changed']
    assert new._identity.changes_since(old._identity) == said


def test_its_calls_run_side_by_side_in_processes(study):
    beam = problem(study("import os\n" + SIMULATE + "return {'sag': -os.getpid()}"))
    pids = [solve(beam, "de+feasibility", budget=20, parallel=n).outputs["sag"] for n in (1, 2)]
    assert pids[0] != pids[1]


def test_it_is_never_stored_and_waits_for_a_worker_that_names_it(study, lab):
    file = study(SIMULATE + "return {'sag': 1 / (h * n)}  # a trade secret")
    lab.enqueue(file=file, trust=True)
    unload_plugins()
    stored.compute(lab)
    assert lab.show(1)["status"] == "queued"
    lab.load(file)
    stored.compute(lab)
    assert lab.show(1)["evaluations"] == 30
    assert "secret" not in lab.sql("SELECT * FROM run_groups").to_csv()


def test_an_edited_module_of_a_package_is_imported_anew(study, tmp_path):
    file = study("from beam_laws import hooke\n" + SIMULATE + "return {'sag': hooke.K}")
    (tmp_path / "beam_laws").mkdir()
    (tmp_path / "beam_laws" / "__init__.py").touch()
    for value in (1, 22):
        (tmp_path / "beam_laws" / "hooke.py").write_text(f"K = {value}")
        assert once(problem(file), 1, 1, 0).outputs.tolist() == [value]
