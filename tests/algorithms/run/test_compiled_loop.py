"""Compiled loops give the bits of single steps, which a callback makes the engine take."""

import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.run.gate import Gate
from feasilab.problems import from_definition

HILL = {
    "variables": {"a": [-1, 2], "b": [0, 2]},
    "maximize": "sqrt(a) + b",
    "subject_to": ["a + b^2 <= 2", "a * b == 0.5"],
}


def everything(result):
    marks = [
        (m.evaluations, m.f, m.x.tolist(), m.g.tolist(), m.h.tolist()) for m in result.checkpoints
    ]
    return (
        marks,
        result.curve.tobytes(),
        result.evaluations_to_target,
        result.evaluations_to_feasible,
    )


@pytest.mark.parametrize("problem", ["g01", "g02", "g08", "g13", from_definition("hill", HILL)])
@pytest.mark.parametrize(
    "terms",
    [
        {"budget": 60_000},
        {"budget": 5_013, "settings": {"population": 7, "variant": "rand/1/exp"}},
        {"budget": 60_000, "stop_on_success": True, "settings": {"population": 10}},
    ],
)
def test_the_same_bits(problem, terms, monkeypatch):
    ended, end_loop = [], Gate.end_loop
    monkeypatch.setattr(Gate, "end_loop", lambda *given: ended.append(end_loop(*given)))
    plain = solve(problem, "de+feasibility", callback=lambda _: False, **terms)
    assert not ended
    assert everything(solve(problem, "de+feasibility", **terms)) == everything(plain)
    assert ended
