"""The variables reach the program, as the numbers that are on record."""

import shutil

import pytest

from feasilab.algorithms import solve
from feasilab.problems import InputError
from support.programs import once

THROW = {"variables": {"speed": [1, 30], "angle": [0, 1.5]}, "command": ["sh", "my sim.sh"]}


@pytest.fixture
def throw(program, tmp_path):
    def throw(text, script="echo y = 1", **table):
        (tmp_path / "in.txt").write_text(text)
        problem = program(script, **THROW | table)
        problem.check_ready()
        return problem

    return throw


@pytest.mark.parametrize(
    "place", ["{speed}", "{speed:.3f}", "${speed}", "$speed", "%speed%", "{{speed}", "{{2*speed}}"]
)
def test_a_place_in_another_notation_is_refused_before_any_call(throw, place):
    with pytest.raises(InputError, match=r'no place names "speed".*in.txt.*Write \{\{speed\}\}'):
        throw(f"speed {place}\nangle {{{{angle}}}}", templates=["in.txt"])


@pytest.mark.parametrize("text", ["speed=$speed", "speed=${speed}", "speed=3\nv {speed}"])
def test_a_key_with_the_variables_name_is_no_variable_of_a_script(throw, text):
    with pytest.raises(InputError, match='no place names "speed"'):
        throw(f"{text}\nangle={{{{angle}}}}", templates=["in.txt"])


def test_single_braces_in_the_command_are_refused(throw):
    with pytest.raises(InputError, match=r"command\[2\] has \{angle\}"):
        throw("", command=["sim", "{{speed}}", "--angle={angle}"])


def test_a_template_with_a_bare_name_and_no_place_is_refused(throw):
    with pytest.raises(InputError, match=r"Write \{\{speed\}\}.*under files"):
        throw("speed SPEED", templates=["in.txt"])


@pytest.mark.parametrize("table", [{"files": ["in.txt"]}, {"command": ["sim", "in.txt"]}])
def test_a_copied_file_with_the_only_place_is_refused(throw, table):
    with pytest.raises(InputError, match=r'"speed".*"in.txt".*list it under templates'):
        throw("{{speed}} {{angle}}", **table)


def test_a_copied_file_with_a_further_place_is_warned_of(throw, caplog):
    throw("{{speed}}", command=["sim", "in.txt", "{{speed}}", "{{angle}}"])
    assert '"in.txt" holds {{speed}}' in caplog.text and "under templates" in caplog.text


@pytest.mark.parametrize(("text", "idle"), [("{{speed}}", "angle"), ("gravity 9.81", "speed")])
def test_a_variable_that_nothing_uses_is_warned_of(throw, caplog, text, idle):
    throw(text, templates=["in.txt"])
    assert f'no place names "{idle}"' in caplog.text


@pytest.mark.parametrize(
    ("text", "table"),
    [
        (".param speed={{speed}} angle={{angle}}\nv1 1 0 {speed}", {}),
        ("{{up}} ${speed}", {"let": {"up": "speed * sin(angle)"}}),
        ("{{speed}}", {"minimize": "y + angle"}),
        ("for angle in 0 5; do sim {{speed}} $angle; done", {"minimize": "y + angle"}),
        ("read('variables.json'); print(f'{speed}')", {}),
    ],
)
def test_each_sound_way_to_the_program_passes_in_silence(throw, caplog, text, table):
    throw(text, templates=["in.txt"], **table)
    assert not caplog.text


def test_a_run_whose_outputs_never_change_says_so(throw):
    def warnings(script):
        return " ".join(solve(throw("", script), "de+feasibility", budget=8).warnings)

    assert "never changed" in warnings("echo y = 0")
    assert "never changed" not in warnings("sed 's/speed/y/' variables.json")


@pytest.mark.parametrize(("place", "width"), [("{{x}}", 20), ("{{x:.3e}}", 9)])
def test_the_point_on_record_is_the_one_that_was_written(program, tmp_path, place, width):
    lower, upper = 1.2345678901234549e-09, 7.856789012345679e-09
    table = {"command": ["sh", "my sim.sh", place], "variables": {"x": [lower, upper]}}
    problem = program("echo y = $1", **table, start=[{"x": lower}, {"x": upper}], minimize="-y")
    result = solve(problem, "de+feasibility", budget=12)
    written = (tmp_path / "calls").read_text().split()
    assert all(len(each) <= width and lower <= float(each) <= upper for each in written)
    assert result.x[0] == result.outputs["y"] == float(written[1])


def test_a_format_that_can_write_no_number_in_the_range_is_refused(program):
    with pytest.raises(InputError, match=r"\{\{x:.3f\}\} can write no number from 1e-09"):
        program("", command=["sim", "{{x:.3f}}"], variables={"x": [1e-9, 1e-6]})


@pytest.mark.parametrize("x", [{"range": [0, 1], "step": 0.25}, {"choices": [0.25, 1]}])
def test_a_format_too_short_for_a_step_or_a_choice_is_warned_of(program, caplog, x):
    program("", command=["sim", "{{x:.2f}}"], variables={"x": x}).check_ready()
    assert not caplog.text
    program("", command=["sim", "{{x:.1f}}"], variables={"x": x}).check_ready()
    assert "{{x:.1f}} writes 0.25 as 0.2" in caplog.text


@pytest.mark.slow
def test_a_copied_binary_starts_every_time_beside_others(program, tmp_path):
    shutil.copy(shutil.which("echo"), tmp_path / "echo")
    with (tmp_path / "echo").open("ab") as binary:
        binary.write(bytes(3 << 20))
    problem = program("", command=["./echo", "y = {{x}}"])
    result = solve(problem, "de+feasibility", budget=300, parallel=8)
    assert (result.evaluations, result.failures) == (300, {})
    assert result.f == solve(problem, "de+feasibility", budget=300, parallel=2).f


def test_listed_exit_codes_are_good_and_no_others(program):
    assert once(program("echo y = 2; exit 4", exit_codes=[0, 4])).f == 2
    assert "code 0" in once(program("echo y = 2", exit_codes=4)).failure
    assert program("", exit_codes=[0]).fingerprint == program("").fingerprint
    assert program("", exit_codes=[0, 4]).fingerprint != program("").fingerprint
