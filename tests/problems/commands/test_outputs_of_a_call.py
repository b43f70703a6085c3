"""What becomes of a point, and of its run, for each thing that a real program prints."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from feasilab.algorithms import solve
from feasilab.problems import EvaluationError
from support.programs import once

WAYS = {"name": ["y"], "label": {"y": "y ="}, "group": {"y": r"y = ([-+.\deE]+)"}}


@pytest.fixture
def printing(program, tmp_path):
    def printing(text, way):
        (tmp_path / "text").write_text(f"{text}\n", "utf-8")
        return once(program(f"cat '{tmp_path}/text'", outputs=WAYS[way]))

    return printing


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("text", "number"), [("2.0000-3", 0.002), ("3.28559+12", 3.28559e12)])
def test_an_exponent_needs_no_letter(printing, text, number, way):
    assert printing(f"y = {text}", way).f == number


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "text",
    [
        *("1 234,5", "1'234.5", "1.5 E+03", "1.0E 05", "1.5×10^3", "1/3", "1.0E+", "2*0.5"),
        *("2.73e-02,-1.63e-01", "inf", "1e999", "1.#INF", "diverged", ""),
    ],
)
def test_a_point_fails_with_the_text_that_is_no_whole_number(printing, text, way):
    failure = printing(f"y = 0.0\ny = {text}", way).failure
    assert failure and (text.split() or ["no value"])[0] in failure


def test_a_formula_with_no_value_gives_a_reason_too(program):
    assert "NaN or infinite" in str(once(program("echo y = -1", minimize="log(y)")).failure)


def in_units(low, high):
    return f"case $1 in 0.[0-4]*) echo 'y = {low}';; *) echo 'y = {high}';; esac"


@pytest.mark.parametrize(
    ("low", "high", "table", "named"),
    [
        ("600.0ns", "1.5000µs", {}, ["600 ns", "1.5 µs"]),
        ("600.0ns", "1.5000µs", {"outputs": {"y": r"y = ([\d.]+)"}}, ["600 ns", "1.5 µs"]),
        ("900 mW", "2 MW", {"outputs": {"y": "y"}}, ["900 mW", "2 MW"]),
        ("50 seconds", "2 minutes", {}, ["50 seconds", "2 minutes"]),
        ("900", "1.5 k", {}, ["900 with no unit", "1.5 k"]),
    ],
)
@pytest.mark.parametrize("parallel", [1, 4])
def test_a_unit_that_changes_stops_the_run(program, low, high, table, named, parallel):
    with pytest.raises(EvaluationError, match='output "y"') as error:
        solve(program(in_units(low, high), **table), "de+feasibility", budget=6, parallel=parallel)
    assert all(each in str(error.value) for each in named)


def test_a_unit_that_changes_between_processes_stops_the_run(program):
    problem = program(in_units("600ns", "1.5us"))
    executor = ProcessPoolExecutor(2, get_context("fork"))
    with executor, pytest.raises(EvaluationError, match="600 ns"):
        solve(problem, "de+feasibility", budget=6, parallel=executor)


@pytest.mark.parametrize(
    ("low", "high", "table"),
    [
        ("1 MPa", "212 MPa", {}),
        ("1 us", "2µs", {}),
        ("1 second", "2 seconds", {}),
        ("1 converged", "2 (stalled)", {}),
        ("1 A", "2 B", {"outputs": {"y": {"unit": False}}}),
        ("0", "2 ms", {"minimize": "y + 1"}),
    ],
)
def test_a_steady_unit_or_a_remark_is_ignored(program, low, high, table):
    assert solve(program(in_units(low, high), **table), "de+feasibility", budget=6).f == 1
