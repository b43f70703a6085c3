import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems import from_definition
from support.outages import bits

HANDLERS = sorted(name for kind, name in catalogue().built_in if kind == "handler")


@pytest.fixture(scope="module")
def cliff():
    """The optimum lies beside points that have no value."""
    variables = {"x": [-1, 1], "y": [0, 2]}
    table = {"variables": variables, "minimize": "sqrt(x) + y / 9", "subject_to": ["x + y >= 1"]}
    return from_definition("cliff", table)


@pytest.mark.parametrize("handler", HANDLERS)
def test_an_open_loop_gives_the_run_that_the_gate_gives_batch_by_batch(handler, cliff):
    for problem in ("g07", cliff):
        run = problem, f"de+{handler}", 1, 1500, {"population": 10}
        # A callback must see each batch, so no loop is opened.
        assert bits(solve(*run)) == bits(solve(*run, callback=lambda _: None))
