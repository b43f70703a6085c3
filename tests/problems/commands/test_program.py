"""Real programs as problems."""

import json
import tracemalloc

import pytest

from feasilab.algorithms import solve
from feasilab.problems import EvaluationError, InputError, from_definition
from support.commands import wait_for
from support.programs import calls, is_gone, once


def test_each_point_is_one_call_however_many_formulas_read_it(program, tmp_path):
    rules = ["y >= 0.25", {"rule": "y <= 0.2", "weight": 1}]
    problem = program("echo y = $1", subject_to=rules, let={"z": "2 * y"})
    result = solve(problem, "de+feasibility", budget=30, parallel=3)
    point = problem.describe(result.x, outputs=result.outputs)
    assert calls(tmp_path) == 30 and result.feasible
    assert (point["outputs"]["y"], point["terms"]["z"]) == (result.x[0], 2 * result.x[0])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_a_template_keeps_its_bytes_and_gets_every_digit(program, tmp_path, encoding):
    text = "µ {w*2} {{x}} {{ x:.2e }} {{n}} {{wood}} {{{half}}}\r\n"
    (tmp_path / "in put.txt").write_bytes(text.encode(encoding))
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/a.bin").write_bytes(b"\0{{x}}\xff")
    variables = {"x": [0, 1], "n": {"choices": [8, 16]}, "wood": {"choices": ["oak", "$(ash); é"]}}
    script = f"cp -r . '{tmp_path}/seen'; echo y = 1"
    once(
        program(
            script,
            variables=variables,
            templates=["in put.txt"],
            files=["lib"],
            let={"half": "n / 2"},
        ),
        1 / 3,
        16,
        1,
    )
    filled = "µ {w*2} 0.3333333333333333 3.33e-01 16 $(ash); é {8.0}\r\n"
    assert (tmp_path / "seen/in put.txt").read_bytes() == filled.encode(encoding)
    assert (tmp_path / "seen/lib/a.bin").read_bytes() == b"\0{{x}}\xff"
    assert json.loads((tmp_path / "seen/variables.json").read_text()) == {
        "x": 1 / 3,
        "n": 16,
        "wood": "$(ash); é",
    }


def test_outputs_come_from_files_by_pattern(program):
    outputs = {
        "y": {"file": "o.txt", "pattern": r"node 9 +\S+ +(\S+)"},
        "z": {"file": "o.txt", "pattern": "total mass"},
        "w": {},
    }
    script = "printf 'node 9 1 2\\r\\nnode 9 3 0.4D1\\r\\ntotal mass: 7 kg' > o.txt; echo w = 5"
    assert once(program(script, outputs=outputs)).outputs.tolist() == [4, 7, 5]


@pytest.mark.parametrize(
    ("script", "failure"),
    [
        ("echo y = 1; exit 3", "the program exited with code 3"),
        ("kill -SEGV $$", "the program was killed by SIGSEGV"),
        ("echo z = 1", 'output "y" is missing'),
        ("echo y = nan", 'output "y": it is NaN ("nan")'),
    ],
)
def test_a_failure_has_its_reason_and_costs_one_point(program, script, failure):
    problem = program(f"case $1 in 0.[0-4]*) {script};; *) echo y = $1;; esac")
    assert once(problem, 0.25).failure == failure
    result = solve(problem, "de+feasibility", budget=20)
    assert result.feasible and result.evaluations == 20


@pytest.mark.parametrize(
    ("then", "failure"), [("wait", "timed out after 2 s"), ("echo y = 1", None)]
)
def test_a_programs_children_end_with_it(program, tmp_path, then, failure):
    problem = program(
        f"sleep 600 & echo $! > '{tmp_path}/pid'; {then}", timeout=2 if failure else 60
    )
    assert once(problem).failure == failure
    wait_for(lambda: is_gone(int((tmp_path / "pid").read_text())))


def test_a_flood_takes_little_memory(program):
    problem = program(
        "echo y = 2; head -c 60000000 /dev/zero | tr '\\0' x; yes | head -c 9000000 >&2"
    )
    tracemalloc.start()
    point, peak = once(problem), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert point.f == 2 and peak < 10e6


@pytest.mark.parametrize(("budget", "paid"), [(500, 10), (4, 4)])
def test_a_misspelt_output_stops_the_run_at_once(program, tmp_path, budget, paid):
    with pytest.raises(EvaluationError, match='output "y" is missing') as error:
        solve(program("echo z = 1"), "de+feasibility", budget=budget)
    assert calls(tmp_path) == paid
    assert budget == 4 or all(
        each in str(error.value) for each in ("sh 'my sim.sh'", "folder:", "z = 1")
    )


def test_a_missing_program_stops_the_run_at_its_first_point(program):
    with pytest.raises(
        EvaluationError, match=r"(?s)the first point failed.*No such file.*no-such-sim"
    ):
        solve(program("", command=["no-such-sim"]), budget=500)


def test_a_changed_script_template_or_file_is_a_changed_problem(program, tmp_path):
    def fingerprint(script="a", template="b", file="c"):
        (tmp_path / "t").write_text(template)
        (tmp_path / "f").write_text(file)
        return program(script, templates="t", files="f").fingerprint

    changed = [fingerprint(**{name: "x"}) for name in ("script", "template", "file")]
    assert len({fingerprint(), fingerprint(), *changed}) == 4
    problem = program("echo y = 1", files="f")
    (tmp_path / "f").write_text("edited during the run")
    with pytest.raises(EvaluationError, match="has changed since"):
        once(problem)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"command": "sim -b in"}, r'command = \["sim", "-b", "in"\]'),
        ({"command": ["sim", "{{xx}}"]}, r'command\[1\]: .*Did you mean "x"'),
        ({"command": ["bash", "-lc", "sim {{x}}"]}, "never goes into a shell"),
        ({"command": ["sim", "{{x:q}}"]}, "no format"),
        ({"templates": ["absent.cir"]}, r"templates\[0\]: .*No such file"),
        ({"outputs": []}, "name what the program prints"),
        ({"outputs": ["x"]}, "already the name"),
        ({"outputs": {"y": {"file": "../o"}}}, "must lie in the folder"),
        ({"outputs": {"y": "("}}, "no regular expression"),
        ({"timeout": 0}, "more than 0"),
        ({"exit_codes": [0, "1"]}, "exit_codes: list the codes"),
        ({"command": ["sim", "{{x:99999999999}}"]}, "no format"),
    ],
)
def test_a_bad_table_is_refused_with_its_key(program, table, message):
    with pytest.raises(InputError, match=message):
        program("", **table)


def test_a_definition_as_the_database_holds_it_can_run_no_command():
    with pytest.raises(InputError, match="only from a trusted study file"):
        from_definition("p", {"variables": {"x": [0, 1]}, "command": ["true"], "minimize": "x"})
