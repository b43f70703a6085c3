"""Differential evolution on a compiled problem, with as few calls from Python as can be."""

from typing import Any

from feasilab.algorithms.interface.compiled import CompiledLoop, admit
from feasilab.algorithms.interface.population import Arrays, keep_no_worse
from feasilab.algorithms.kernels.draws import State
from feasilab.algorithms.operators.differential import rand_1
from feasilab.problems.arrays import Matrix
from feasilab.problems.jit import jit_in_place


@jit_in_place
def generations(
    fields: tuple[Any, ...],
    parents: Arrays,
    trials: Arrays,
    lower: Matrix,
    upper: Matrix,
    f: float,
    cr: float,
    exponential: bool,
    state: State,
    by_rules: bool,
) -> bool:
    """Make and evaluate trials. False if the gate must look at them, which ends the loop.

    `by_rules` it selects by the feasibility rules, and goes on until then. `fields` are those of a
    `CompiledLoop`: Numba takes a plain tuple from Python three times as fast.
    """
    loop = CompiledLoop(*fields)
    while True:
        rand_1(parents[0], lower, upper, f, cr, exponential, state, trials[0])
        is_admitted = admit(loop, *trials)
        if not (is_admitted and by_rules):
            return is_admitted
        keep_no_worse(parents[2], parents[1], trials[2], trials[1], *parents, *trials)
